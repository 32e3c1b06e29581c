#include "tables/tables.h"

static double no_bytes(const TableSpec *spec) {
    (void)spec;
    return 0;
}

const TableKind tables_tilted = {.bytes = no_bytes};
