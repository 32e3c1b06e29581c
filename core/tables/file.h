/* Table files (docs/tables.md, "File format"). Messages name the file by `path`. */
#ifndef FEP3M_TABLE_FILE_H
#define FEP3M_TABLE_FILE_H

#include "shared/status.h"
#include "tables/heat_kernel.h"

/* The largest table takes 31 kB. */
enum { TABLE_VERSION = 1, TABLE_ROOM = 1 << 15 };

/* What a file may hold: the ranges of fep3m_options. */
enum { TABLE_LEAST_ORDER = 3, TABLE_MOST_ORDER = 8, TABLE_MOST_WIDE = 4 };

typedef struct {
    size_t size;
    unsigned char byte[TABLE_ROOM];
} TableBytes;

void table_encode(const HeatKernel *heat, TableBytes *bytes);

/* Checks the form of the bytes, but not what their numbers mean. */
fep3m_code table_decode(const TableBytes *bytes, const char *path, HeatKernel *heat,
                        Status *status);

/* Checks that the numbers solve the equations that define them. */
fep3m_code table_verify(const HeatKernel *heat, const char *path, Status *status);

/* Stops when the room is full, which leaves more than table_decode accepts. */
fep3m_code table_read(const char *path, TableBytes *bytes, Status *status);

/* Collective. Rank 0 reads, decodes and verifies; all ranks get the table or the failure. */
fep3m_code table_load(const char *path, MPI_Comm comm, HeatKernel *heat, Status *status);

/* The remedy for a file that cannot be used, and the failure that ends with it. */
#define TABLE_REMEDY ": make it again with fep3m-tables"
#define TABLE_FAIL(status, path, cause, ...)                                                       \
    FAIL(status, FEP3M_ERROR_FILE, "the table file '%.256s' " cause TABLE_REMEDY, path, __VA_ARGS__)

#endif
