/* What the tests of table files share. They run from the top of the checkout. */
#ifndef FEP3M_TEST_TABLE_H
#define FEP3M_TEST_TABLE_H

#include "screens/screens.h"
#include "support/suite.h"
#include "tables/file.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Made by release 0.1.0 with `--wide 1 --reach 2`. Never make it again: it stands for the files
 * that users have. */
#define VERSION_1_FILE "tests/core/data/version-1.tables"

#define assert_contains(text, part)                                                                \
    do {                                                                                           \
        if (!strstr(text, part))                                                                   \
            fail_msg("\"%s\" lacks \"%s\"", text, part);                                           \
    } while (0)

static inline HeatKernel computed_table(int order, int reach, int wide) {
    HeatKernel heat = {.reach = reach, .wide = wide};
    basis_init(&heat.basis, order);
    heat_solve_waves(&heat);
    if (wide)
        screens_wide_stencil(wide, &heat.screen);
    return heat;
}

static inline void save_bytes(const char *path, const TableBytes *bytes) {
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes->byte, 1, bytes->size, file), bytes->size);
    assert_int_equal(fclose(file), 0);
}

static inline void save_table(const char *path, const HeatKernel *heat) {
    TableBytes bytes;
    table_encode(heat, &bytes);
    save_bytes(path, &bytes);
}

/* A new folder, and the path of a file in it that does not exist yet. */
typedef struct {
    char folder[PATH_MAX / 2], path[PATH_MAX];
} Scratch;

static inline Scratch scratch_new(void) {
    Scratch scratch;
    const char *base = getenv("TMPDIR");
    snprintf(scratch.folder, sizeof scratch.folder, "%s/fep3m-XXXXXX", base ? base : "/tmp");
    assert_non_null(mkdtemp(scratch.folder));
    snprintf(scratch.path, sizeof scratch.path, "%s/table", scratch.folder);
    return scratch;
}

/* Fails if anything but that file is left. */
static inline void scratch_remove(const Scratch *scratch) {
    unlink(scratch->path);
    assert_int_equal(rmdir(scratch->folder), 0);
}

#endif
