/* fep3m-tables, as a user runs it. */
#include "test_table.h"

#include <libgen.h>
#include <sys/wait.h>

/* Runs shell commands in the scratch folder, with the tool on the PATH, and checks their exit
 * status and that they print `part`. */
static void expect(const Scratch *scratch, const char *commands, int status, const char *part) {
    char self[PATH_MAX], line[3 * PATH_MAX], output[4096] = "";
    assert_non_null(realpath("/proc/self/exe", self));
    snprintf(line, sizeof line, "exec 2>&1; PATH='%s/../..':$PATH; cd '%s' && %s", dirname(self),
             scratch->folder, commands);
    FILE *pipe = popen(line, "r");
    assert_non_null(pipe);
    output[fread(output, 1, sizeof output - 1, pipe)] = '\0';
    const int ending = pclose(pipe);
    assert_contains(output, part);
    assert_true(WIFEXITED(ending));
    assert_int_equal(WEXITSTATUS(ending), status);
}

TEST(it_writes_what_it_describes_and_passes) {
    const Scratch scratch = scratch_new();
    expect(&scratch, "fep3m-tables -o table --order 4 --reach 2", 0, "");
    expect(&scratch, "fep3m-tables --info table", 0, "compact\norder    4\nreach    2\n");
    expect(&scratch, "fep3m-tables --check table", 0, "table: ok");
    expect(&scratch, "fep3m-tables --wide 2 -o table", 0, "");
    expect(&scratch, "fep3m-tables --info table", 0, "wide 2\norder    4\nreach    3\n");
    expect(&scratch, "fep3m-tables --check table", 0, "table: ok");
    expect(&scratch, "truncate -s 99 table; fep3m-tables --info table", 1, "truncated");
    expect(&scratch, "fep3m-tables --check table", 1, "truncated");
    scratch_remove(&scratch);
}

/* The message shows that the direct solve found the fault, not the reader's own checks. High bands
 * count only at early times, which take the waves 1, 4, 7 and so on. */
TEST(the_direct_solve_fails_a_wrong_table) {
    const Scratch scratch = scratch_new();
    for (int fault = 0; fault < 4; fault++) {
        HeatKernel heat = computed_table(3, 1, fault == 0);
        if (fault == 0)
            heat.screen.block[1][1][1] += 1e-5;
        if (fault == 1)
            heat.wave[31].lambda[2] *= 1.001;
        if (fault == 2)
            heat.wave[5].amplitude[0][3] += 1e-4;
        if (fault == 3)
            heat.wave[0].lambda[0] = -1e300;
        save_table(scratch.path, &heat);
        expect(&scratch, "fep3m-tables --check table", 1, "differs from a direct solve");
    }
    scratch_remove(&scratch);
}

TEST(a_failed_write_leaves_the_old_file_and_nothing_else) {
    const Scratch scratch = scratch_new();
    expect(&scratch, "fep3m-tables -o table --wide 1", 0, "");
    expect(&scratch, "ulimit -f 4; fep3m-tables -o table --wide 4", 1, "File too large");
    expect(&scratch, "fep3m-tables -o table --wide 5", 2, "1 to 4");
    expect(&scratch, "fep3m-tables -o absent/table --wide 2", 1, "No such file");
    expect(&scratch, "fep3m-tables -o . --wide 2", 1, "not a regular file");
    expect(&scratch, "mkfifo pipe; fep3m-tables -o pipe --wide 2; test -p pipe && rm pipe", 0,
           "not a regular file");
    expect(&scratch, "fep3m-tables --info table", 0, "wide 1");
    scratch_remove(&scratch);
}

TEST(links_and_modes_are_kept) {
    const Scratch scratch = scratch_new();
    expect(&scratch, "umask 027; fep3m-tables -o table --wide 1; stat -c %a table", 0, "640");
    expect(&scratch, "ln -s table link; fep3m-tables -o link --wide 2; test -L link && rm link", 0,
           "");
    expect(&scratch, "fep3m-tables --info table", 0, "wide 2");
    expect(&scratch, "stat -c %a table", 0, "640");
    scratch_remove(&scratch);
}

TEST(bad_arguments_are_named) {
    const char *cases[][2] = {{"", "nothing to do"},
                              {"--fast", "'--fast' is not an option"},
                              {"-o", "-o has no value"},
                              {"-o --wide 2", "-o has no value"},
                              {"-o table", "--order is missing"},
                              {"-o table --order 4", "--reach is missing"},
                              {"-o table --order 9 --reach 2", "--order '9'"},
                              {"-o table --order 4.5 --reach 2", "--order '4.5'"},
                              {"-o table --order 4 --reach 0", "--reach '0'"},
                              {"-o table --wide 4294967297", "--wide '4294967297'"},
                              {"-o table --wide 1 --wide 2", "twice"},
                              {"-o table --wide 1 --order 4", "needs order 3"},
                              {"--info table --check table", "more than one"},
                              {"--info table --order 4", "only with -o"}};
    const Scratch scratch = scratch_new();
    for (int i = 0; i < COUNT_OF(cases); i++) {
        char command[128];
        snprintf(command, sizeof command, "fep3m-tables %s", cases[i][0]);
        expect(&scratch, command, 2, cases[i][1]);
    }
    expect(&scratch, "fep3m-tables --help", 0, "Usage");
    assert_int_not_equal(access(scratch.path, F_OK), 0);
    scratch_remove(&scratch);
}

SUITE(cmocka_unit_test(it_writes_what_it_describes_and_passes),
      cmocka_unit_test(the_direct_solve_fails_a_wrong_table),
      cmocka_unit_test(a_failed_write_leaves_the_old_file_and_nothing_else),
      cmocka_unit_test(links_and_modes_are_kept), cmocka_unit_test(bad_arguments_are_named))
