/* Between a table and the bytes of its file. */
#include "tables/file.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <zlib.h>

static const char magic[] = "FEP3MTAB";

/* The header is the magic and then these 32-bit words. */
enum { VERSION, ORDER, REACH, WIDE, WAVES, BLOCKS, NUMBERS, HEADER_CRC, WORDS };
enum { MAGIC = sizeof magic - 1, WORD = 4, NUMBER = 8, HEADER = MAGIC + WORDS * WORD };
enum { MOST_NUMBERS = (TABLE_ROOM - 1 - HEADER - WORD) / NUMBER };

_Static_assert(sizeof(double) == NUMBER, "table files hold IEEE 754 doubles");
_Static_assert(HEAT_WAVES == 48, "files in use hold 48 waves, and must stay readable");

static void put(TableBytes *bytes, uint64_t value, int width) {
    for (int i = 0; i < width; i++)
        bytes->byte[bytes->size++] = (unsigned char)(value >> 8 * i);
}

static uint64_t get(const TableBytes *bytes, size_t at, int width) {
    uint64_t value = 0;
    for (int i = 0; i < width; i++)
        value |= (uint64_t)bytes->byte[at + i] << 8 * i;
    return value;
}

static uint32_t checksum(const TableBytes *bytes, size_t count) {
    return (uint32_t)crc32(0, bytes->byte, (uInt)count);
}

static bool checksum_holds(const TableBytes *bytes, size_t at) {
    return get(bytes, at, WORD) == checksum(bytes, at);
}

static int screen_blocks(int wide) {
    return wide ? 2 : 0;
}

/* Where each of the file's numbers lies in a Heat, in bytes. Returns how many there are. */
static size_t list_numbers(int order, int wide, uint32_t place[MOST_NUMBERS]) {
    size_t count = 0;
    for (int j = 0; j < HEAT_WAVES; j++)
        for (int band = 0; band < order; band++) {
            place[count++] = offsetof(HeatKernel, wave[j].lambda[band]);
            for (int a = 0; a <= order; a++)
                place[count++] = offsetof(HeatKernel, wave[j].amplitude[band][a]);
        }
    for (int d = 0; d < screen_blocks(wide); d++)
        for (int out = 0; out <= wide; out++)
            for (int in = 0; in <= wide; in++)
                place[count++] = offsetof(HeatKernel, screen.block[d][out][in]);
    return count;
}

void table_encode(const HeatKernel *heat, TableBytes *bytes) {
    uint32_t place[MOST_NUMBERS];
    const size_t count = list_numbers(heat->basis.order, heat->wide, place);
    const uint32_t word[HEADER_CRC] = {
        [VERSION] = TABLE_VERSION,  [ORDER] = heat->basis.order,
        [REACH] = heat->reach,      [WIDE] = heat->wide,
        [WAVES] = HEAT_WAVES,       [BLOCKS] = screen_blocks(heat->wide),
        [NUMBERS] = (uint32_t)count};
    memcpy(bytes->byte, magic, MAGIC);
    bytes->size = MAGIC;
    for (int i = 0; i < HEADER_CRC; i++)
        put(bytes, word[i], WORD);
    put(bytes, checksum(bytes, bytes->size), WORD);
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, (const char *)heat + place[i], NUMBER);
        put(bytes, bits, NUMBER);
    }
    put(bytes, checksum(bytes, bytes->size), WORD);
}

/* Later versions share only the magic and the version's place with this one. */
static fep3m_code read_header(const TableBytes *bytes, const char *path, uint32_t word[WORDS],
                              Status *status) {
    if (memcmp(bytes->byte, magic, bytes->size < MAGIC ? bytes->size : MAGIC) != 0)
        return TABLE_FAIL(status, path, "is not a table file, since it does not start with %s",
                          magic);
    for (size_t i = 0, at = MAGIC; i < WORDS && at + WORD <= bytes->size; i++, at += WORD)
        word[i] = (uint32_t)get(bytes, at, WORD);
    if (word[VERSION] > TABLE_VERSION)
        return FAIL(status, FEP3M_ERROR_FILE,
                    "the table file '%.256s' has format version %" PRIu32 ", newer than the "
                    "version %d that fep3m %s reads: use a later release, or make the file again "
                    "with this one's fep3m-tables",
                    path, word[VERSION], TABLE_VERSION, FEP3M_VERSION);
    if (bytes->size < HEADER)
        return TABLE_FAIL(status, path, "is truncated, with %zu bytes of a header of %d",
                          bytes->size, HEADER);
    if (!checksum_holds(bytes, HEADER - WORD))
        return TABLE_FAIL(status, path, "is corrupt, since the checksum of its %s is wrong",
                          "header");
    return FEP3M_OK;
}

static fep3m_code check_word(const char *name, uint32_t value, uint32_t least, uint32_t most,
                             const char *path, Status *status) {
    if (value >= least && value <= most)
        return FEP3M_OK;
    if (least == most)
        return TABLE_FAIL(status, path, "is invalid, since its %s is %" PRIu32 ", not %" PRIu32,
                          name, value, least);
    return TABLE_FAIL(status, path,
                      "is invalid, since its %s is %" PRIu32 ", not %" PRIu32 " to %" PRIu32, name,
                      value, least, most);
}

static fep3m_code check_header(const uint32_t word[WORDS], const char *path, Status *status) {
    const uint32_t wide = word[WIDE], blocks = screen_blocks(wide != 0);
    TRY(check_word("format version", word[VERSION], 1, TABLE_VERSION, path, status));
    TRY(check_word("wide screen order", wide, 0, TABLE_MOST_WIDE, path, status));
    TRY(check_word("order", word[ORDER], wide ? wide + 2 : TABLE_LEAST_ORDER,
                   wide ? wide + 2 : TABLE_MOST_ORDER, path, status));
    TRY(check_word("reach", word[REACH], 1, MAX_REACH, path, status));
    TRY(check_word("count of waves", word[WAVES], HEAT_WAVES, HEAT_WAVES, path, status));
    return check_word("count of screen blocks", word[BLOCKS], blocks, blocks, path, status);
}

static fep3m_code check_body(const TableBytes *bytes, size_t count, const char *path,
                             Status *status) {
    const size_t size = HEADER + count * NUMBER + WORD;
    if (bytes->size < size)
        return TABLE_FAIL(status, path, "is truncated, with %zu of its %zu bytes", bytes->size,
                          size);
    if (bytes->size > size)
        return TABLE_FAIL(status, path, "is corrupt, since it goes on beyond its %zu bytes", size);
    if (!checksum_holds(bytes, size - WORD))
        return TABLE_FAIL(status, path, "is corrupt, since the checksum of its %s is wrong",
                          "numbers");
    return FEP3M_OK;
}

fep3m_code table_decode(const TableBytes *bytes, const char *path, HeatKernel *heat,
                        Status *status) {
    uint32_t word[WORDS] = {0}, place[MOST_NUMBERS];
    TRY(read_header(bytes, path, word, status));
    TRY(check_header(word, path, status));
    const size_t count = list_numbers((int)word[ORDER], (int)word[WIDE], place);
    TRY(check_word("count of numbers", word[NUMBERS], count, count, path, status));
    TRY(check_body(bytes, count, path, status));

    *heat = (HeatKernel){.reach = (int)word[REACH], .wide = (int)word[WIDE]};
    heat->screen.reach = heat->wide ? 1 : 0;
    basis_init(&heat->basis, (int)word[ORDER]);
    for (size_t i = 0; i < count; i++) {
        const uint64_t bits = get(bytes, HEADER + i * NUMBER, NUMBER);
        double number;
        memcpy(&number, &bits, NUMBER);
        if (!isfinite(number))
            return TABLE_FAIL(status, path, "is invalid, since its number %zu is %g", i, number);
        memcpy((char *)heat + place[i], &number, NUMBER);
    }
    return FEP3M_OK;
}
