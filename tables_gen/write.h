/* Writes a file so that its path shows the old contents or the new, whatever happens meanwhile. */
#ifndef TABLES_GEN_WRITE_H
#define TABLES_GEN_WRITE_H

#include "tables/file.h"

fep3m_code write_atomically(const char *path, const TableBytes *bytes, Status *status);

#endif
