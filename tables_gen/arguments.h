/* The command line of fep3m-tables. */
#ifndef TABLES_GEN_ARGUMENTS_H
#define TABLES_GEN_ARGUMENTS_H

#include "shared/status.h"

typedef enum { ACTION_NONE, ACTION_WRITE, ACTION_INFO, ACTION_CHECK, ACTION_HELP } Action;

typedef struct {
    Action action;
    const char *path;
    int order, reach, wide; /* for ACTION_WRITE, with the defaults filled in */
} Arguments;

extern const char usage[];

fep3m_code read_arguments(int count, char **words, Arguments *arguments, Status *status);

#endif
