/* The format of table files, and what its reader refuses. */
#include "support/system.h"
#include "test_table.h"

#include <sys/stat.h>

/* Offsets from docs/tables.md. */
enum { VERSION = 8, ORDER = 12, REACH = 16, WIDE = 20, WAVES = 24, BLOCKS = 28, NUMBERS = 32 };
enum { HEADER_CRC = 36, BODY = 40 };

static TableBytes version_1_bytes(void) {
    TableBytes bytes;
    assert_int_equal(table_read(VERSION_1_FILE, &bytes, &(Status){0}), FEP3M_OK);
    return bytes;
}

static Status accept_bytes(const TableBytes *bytes, HeatKernel *heat) {
    Status status = {0};
    if (table_decode(bytes, "name", heat, &status) == FEP3M_OK)
        table_verify(heat, "name", &status);
    return status;
}

static void assert_refused(const TableBytes *bytes, const char *cause) {
    HeatKernel heat;
    const Status status = accept_bytes(bytes, &heat);
    assert_int_equal(status.code, FEP3M_ERROR_FILE);
    assert_contains(status.message, "'name'");
    assert_contains(status.message, cause);
}

static void set_word(TableBytes *bytes, size_t at, uint32_t value) {
    for (int i = 0; i < 4; i++)
        bytes->byte[at + i] = (unsigned char)(value >> 8 * i);
}

/* CRC-32 from its definition. */
static void set_checksum(TableBytes *bytes, size_t at) {
    uint32_t crc = UINT32_MAX;
    for (size_t bit = 0; bit < 8 * at; bit++)
        crc = crc >> 1 ^ ((crc ^ bytes->byte[bit / 8] >> bit % 8) & 1 ? 0xEDB88320 : 0);
    set_word(bytes, at, ~crc);
}

static void update_checksums(TableBytes *bytes) {
    set_checksum(bytes, HEADER_CRC);
    set_checksum(bytes, bytes->size - 4);
}

/* An IEEE 754 double that is neither zero nor special, from its little-endian bytes. */
static double number_at(const TableBytes *bytes, int index) {
    const unsigned char *byte = bytes->byte + BODY + 8 * index;
    double fraction = 0;
    for (int i = 0; i < 6; i++)
        fraction = (fraction + byte[i]) / 256;
    fraction = (fraction + byte[6] % 16) / 16;
    return ldexp(byte[7] >= 128 ? -1 - fraction : 1 + fraction,
                 byte[7] % 128 * 16 + byte[6] / 16 - 1023);
}

/* The largest difference between two tables' kernels, which do not depend on the waves' signs. */
static double kernel_difference(const HeatKernel *left, const HeatKernel *right) {
    double largest = 0;
    for (int k = 0; k < 4; k++) {
        Stencil a, b;
        heat_stencil(left, 0.01 * pow(10, k), 1, false, &a);
        heat_stencil(right, 0.01 * pow(10, k), 1, false, &b);
        for (int d = 0; d <= a.reach; d++)
            for (int out = 0; out <= left->basis.order; out++)
                for (int in = 0; in <= left->basis.order; in++)
                    largest = fmax(largest, fabs(a.block[d][out][in] - b.block[d][out][in]));
    }
    return largest;
}

TEST(every_table_comes_back_bit_for_bit) {
    for (int kind = 0; kind < 10; kind++) {
        const int wide = kind < 6 ? 0 : kind - 5;
        const HeatKernel heat =
            computed_table(wide ? wide + 2 : 3 + kind, 1 + kind % MAX_REACH, wide);
        TableBytes bytes;
        HeatKernel read;
        table_encode(&heat, &bytes);
        assert_int_equal(accept_bytes(&bytes, &read).code, FEP3M_OK);
        assert_true(read.basis.order == heat.basis.order && read.reach == heat.reach);
        assert_true(read.wide == wide && read.screen.reach == heat.screen.reach);
        assert_memory_equal(read.wave, heat.wave, sizeof heat.wave);
        assert_memory_equal(read.screen.block, heat.screen.block, sizeof heat.screen.block);
    }
}

TEST(the_layout_is_the_documented_one) {
    const HeatKernel heat = computed_table(4, 3, 2);
    TableBytes bytes;
    table_encode(&heat, &bytes);
    const int count = 48 * 4 * 6 + 2 * 3 * 3;
    assert_int_equal(bytes.size, BODY + 8 * count + 4);
    TableBytes expected = bytes;
    memcpy(expected.byte, (char[]){'F', 'E', 'P', '3', 'M', 'T', 'A', 'B'}, 8);
    const uint32_t words[] = {1, 4, 3, 2, 48, 2, count};
    for (int i = 0; i < COUNT_OF(words); i++)
        set_word(&expected, VERSION + 4 * i, words[i]);
    update_checksums(&expected);
    assert_memory_equal(bytes.byte, expected.byte, bytes.size);

    assert_near(number_at(&bytes, 0), pow(M_PI / 96, 2), 1e-13); /* lambda = theta^2 */
    assert_true(number_at(&bytes, (7 * 4 + 2) * 6 + 1 + 3) == heat.wave[7].amplitude[2][3]);
    assert_true(number_at(&bytes, 48 * 4 * 6 + 9 + 3 + 2) == heat.screen.block[1][1][2]);
}

TEST(a_file_of_version_1_still_opens) {
    const TableBytes bytes = version_1_bytes();
    const HeatKernel computed = computed_table(3, 2, 1);
    HeatKernel heat;
    assert_int_equal(accept_bytes(&bytes, &heat).code, FEP3M_OK);
    assert_true(heat.basis.order == 3 && heat.reach == 2 && heat.wide == 1);
    assert_at_most(kernel_difference(&heat, &computed), 1e-11);
}

TEST(every_truncation_is_named) {
    TableBytes bytes = version_1_bytes();
    while (bytes.size--)
        assert_refused(&bytes, "truncated");
}

TEST(every_damaged_byte_is_named) {
    TableBytes bytes = version_1_bytes();
    for (size_t at = 0; at < bytes.size; at++) {
        bytes.byte[at] ^= 1 << at % 8;
        assert_refused(&bytes, at < VERSION                 ? "not a table file"
                               : at > VERSION && at < ORDER ? "newer"
                                                            : "corrupt");
        bytes.byte[at] ^= 1 << at % 8;
    }
    bytes.byte[bytes.size++] = 0;
    assert_refused(&bytes, "goes on beyond");
}

TEST(nonsense_under_a_valid_checksum_is_named) {
    const struct {
        size_t at;
        uint32_t value;
        const char *cause;
    } cases[] = {{VERSION, 2, "version 2, newer"}, {VERSION, 0, "version is 0"},
                 {ORDER, 4, "order is 4, not 3"},  {ORDER, UINT32_MAX, "order is 4294967295"},
                 {REACH, 0, "reach is 0"},         {REACH, 5, "reach is 5"},
                 {WIDE, 5, "screen order is 5"},   {WIDE, 0, "screen blocks is 2"},
                 {WAVES, 1U << 31, "waves"},       {BLOCKS, 3, "screen blocks is 3"},
                 {NUMBERS, 1U << 29, "numbers"},   {BODY + 4, 0x7FF80000, "number 0 is nan"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        TableBytes bytes = version_1_bytes();
        set_word(&bytes, cases[i].at, cases[i].value);
        update_checksums(&bytes);
        assert_refused(&bytes, cases[i].cause);
    }
}

TEST(wrong_numbers_under_a_valid_checksum_are_named) {
    const HeatKernel right = computed_table(4, 2, 2);
    for (int fault = 0; fault < 7; fault++) {
        HeatKernel heat = right;
        Bloch *wave = &heat.wave[9];
        if (fault == 0)
            wave->lambda[3] *= 1 + 1e-9;
        for (int a = 0; a <= 4 && fault == 1; a++) /* still a solution, but of the wrong size */
            wave->amplitude[1][a] *= 1 + 1e-9;
        if (fault == 2)
            *wave = heat.wave[10];
        if (fault == 3)
            *wave = (Bloch){0};
        for (int band = 0; band < 4 && (fault == 4 || fault == 5); band++) {
            const int other = fault == 4 ? 3 - band : band / 2 * 2; /* reversed, or repeated */
            wave->lambda[band] = right.wave[9].lambda[other];
            memcpy(wave->amplitude[band], right.wave[9].amplitude[other], sizeof *wave->amplitude);
        }
        if (fault == 6)
            heat.screen.block[1][2][0] += 1e-9;
        TableBytes bytes;
        table_encode(&heat, &bytes);
        assert_refused(&bytes, fault == 6 ? "its screen" : "wave 9");
    }
}

static size_t random_below(size_t limit, uint64_t *seed) {
    return (size_t)(random_next(seed) * (double)limit);
}

static void mutate(TableBytes *bytes, uint64_t *seed) {
    const size_t kind = random_below(8, seed), at = random_below(bytes->size - 8, seed);
    if (kind < 2)
        set_word(bytes, VERSION + 4 * random_below(7, seed), random_below(7, seed));
    else if (kind == 2)
        bytes->byte[at % BODY] = random_below(256, seed);
    else if (kind < 6)
        bytes->byte[at] = random_below(256, seed);
    else if (kind == 6)
        memmove(bytes->byte + at, bytes->byte + random_below(bytes->size - 8, seed), 8);
    else
        bytes->size = BODY + 4 + random_below(2 * bytes->size, seed) % (TABLE_ROOM - BODY - 3);
}

/* Most mutants get good checksums, so that they reach the deeper checks. One that changes only the
 * reach, or the last bits of a number, is a good table. */
TEST(a_mutant_is_refused_or_right) {
    const TableBytes original = version_1_bytes();
    uint64_t seed = 2016;
    int accepted = 0, invalid = 0;
    HeatKernel heat, right = computed_table(3, 2, 1);
    for (int round = 0; round < 3000; round++) {
        TableBytes bytes = {.size = original.size};
        memcpy(bytes.byte, original.byte, original.size);
        for (int change = 0; change <= round % 3; change++)
            mutate(&bytes, &seed);
        if (round % 4)
            update_checksums(&bytes);
        const Status status = accept_bytes(&bytes, &heat);
        invalid += strstr(status.message, "invalid") != NULL;
        if (status.code != FEP3M_OK) {
            assert_int_equal(status.code, FEP3M_ERROR_FILE);
            assert_contains(status.message, "fep3m-tables");
            continue;
        }
        accepted++;
        right.reach = heat.reach;
        assert_true(heat.basis.order == 3 && heat.wide == 1);
        assert_in_range(heat.reach, 1, MAX_REACH);
        assert_at_most(kernel_difference(&heat, &right), 1e-9);
    }
    assert_true(accepted > 50 && invalid > 500);
}

static void assert_not_loaded(const char *path, const char *cause) {
    Status status = {0};
    HeatKernel heat;
    assert_int_equal(table_load(path, MPI_COMM_SELF, &heat, &status), FEP3M_ERROR_FILE);
    assert_contains(status.message, cause);
}

TEST(what_is_no_table_file_is_refused_at_once) {
    const Scratch scratch = scratch_new();
    assert_not_loaded(scratch.path, "No such file");
    assert_not_loaded("", "No such file");
    assert_not_loaded(scratch.folder, "not a regular file");
    assert_not_loaded("Makefile", "not a table file");
    assert_int_equal(mkfifo(scratch.path, 0600), 0);
    assert_not_loaded(scratch.path, "not a regular file");
    unlink(scratch.path);
    const TableBytes bytes = version_1_bytes();
    save_bytes(scratch.path, &bytes);
    assert_int_equal(truncate(scratch.path, 1 << 24), 0);
    assert_not_loaded(scratch.path, "goes on beyond");
    scratch_remove(&scratch);
}

SUITE(cmocka_unit_test(every_table_comes_back_bit_for_bit),
      cmocka_unit_test(the_layout_is_the_documented_one),
      cmocka_unit_test(a_file_of_version_1_still_opens),
      cmocka_unit_test(every_truncation_is_named), cmocka_unit_test(every_damaged_byte_is_named),
      cmocka_unit_test(nonsense_under_a_valid_checksum_is_named),
      cmocka_unit_test(wrong_numbers_under_a_valid_checksum_are_named),
      cmocka_unit_test(a_mutant_is_refused_or_right),
      cmocka_unit_test(what_is_no_table_file_is_refused_at_once))
