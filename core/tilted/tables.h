/* What the direct solver for tilted elements needs of tables_tilted, whose state is `self`. */
#ifndef FEP3M_TILTED_TABLES_H
#define FEP3M_TILTED_TABLES_H

#include "shared/layers.h"
#include "shared/response.h"
#include "tilted/ring.h"

/* Makes room for these waves in one precision, and with `strained` for all forms. Fails on this
 * rank alone. */
bool tilted_tables_reserve(void *self, const Ring ring[3], bool single, bool strained);

typedef struct {
    const Ring *ring; /* of the three axes */
    const Layers *load, *result;
    Response response;
    bool strained; /* whether to make the forms of all strain responses too */
} TablePass;

/* result -= T load, in plane waves. Subtracts from the forms, without the waves' weight. */
void tilted_tables_subtract(void *self, const TablePass *pass, double form[TENSOR_FORMS]);

#endif
