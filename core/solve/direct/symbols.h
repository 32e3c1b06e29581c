/* The table's terms, wave by wave. A band maps each wave to itself, so where there are no more
 * waves than elements the direct solver applies the table for a third of the cost of sweeps. */
#ifndef FEP3M_SYMBOLS_H
#define FEP3M_SYMBOLS_H

#include "shared/band.h"
#include "shared/isa.h"
#include "shared/modes.h"
#include "solve/direct/waves.h"

enum { SYMBOL_BLOCK = 8 }; /* waves along x that are stored side by side: the widest vector */

/* Along x a symbol is stored [block][term][out][in][wave in the block], along y and z
 * [wave][term][out][in]. Each includes its wave's weight. */
typedef struct {
    const Modes *modes;
    const Waves *waves; /* of the three axes */
    double *value[3];
    int terms;
} Symbols;

double symbols_bytes(const Modes *modes, const int owned_waves[3]);
bool symbols_init(Symbols *symbols, const Modes *modes, const Waves *waves, Arena *arena);
void symbols_set(Symbols *symbols, const Term *terms, int count);

/* result -= T load, for the row of waves (y, z); both have `stride` between modes. */
typedef void SymbolKernel(const Symbols *symbols, int y, int z, const double *load, double *result,
                          ptrdiff_t stride);
ISA_DECLARE(SymbolKernel, symbols_subtract);

#endif
