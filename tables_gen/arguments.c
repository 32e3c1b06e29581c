#include "arguments.h"

#include "tables/file.h"

#include <stdlib.h>
#include <string.h>

const char usage[] =
    "Usage: fep3m-tables -o FILE --order P --reach M    write tables for compact screens\n"
    "       fep3m-tables -o FILE --wide Q [--reach M]   write tables for wide screens\n"
    "       fep3m-tables --info FILE                    describe a table file\n"
    "       fep3m-tables --check FILE                   compare it with a direct solve\n"
    "       fep3m-tables --help\n"
    "\n"
    "  --order P   polynomial order of the elements, 3 to 8\n"
    "  --reach M   half-width of the near field in elements, 1 to 4\n"
    "  --wide Q    order of the wide screens, 1 to 4; it implies order Q + 2 and, by\n"
    "              default, reach 3\n"
    "\n"
    "A run uses a file through `kspace_style fep3m ACCURACY tables FILE`.\n"
    "Exit status: 0 for success, 1 for a bad file or a failed check, 2 for bad arguments.\n";

#define MISUSE(status, ...) FAIL(status, FEP3M_ERROR_ARGUMENT, __VA_ARGS__)

static fep3m_code read_number(const char *option, const char *text, int least, int most,
                              int *number, Status *status) {
    char *end;
    const long value = strtol(text, &end, 10);
    if (*number)
        return MISUSE(status, "%s is given twice: give it once", option);
    if (*end || value < least || value > most)
        return MISUSE(status, "%s '%.64s' is out of range: use a whole number from %d to %d",
                      option, text, least, most);
    *number = (int)value;
    return FEP3M_OK;
}

static fep3m_code read_action(Action action, const char *path, Arguments *arguments,
                              Status *status) {
    if (arguments->action != ACTION_NONE)
        return MISUSE(status, "there is more than one of -o, --info and --check: give one");
    arguments->action = action;
    arguments->path = path;
    return FEP3M_OK;
}

static fep3m_code read_option(const char *option, const char *value, Arguments *arguments,
                              Status *status) {
    enum { OUTPUT, INFO, CHECK, ORDER, REACH, WIDE, OPTIONS };
    static const char *const names[OPTIONS] = {"-o",      "--info",  "--check",
                                               "--order", "--reach", "--wide"};
    int which = 0;
    while (which < OPTIONS && strcmp(option, names[which]) != 0)
        which++;
    if (which == OPTIONS)
        return MISUSE(status, "'%.64s' is not an option", option);
    if (!value || !*value || strncmp(value, "--", 2) == 0)
        return MISUSE(status, "%s has no value: give it %s", option,
                      which < ORDER ? "a file" : "a number");
    switch (which) {
    case ORDER:
        return read_number(option, value, TABLE_LEAST_ORDER, TABLE_MOST_ORDER, &arguments->order,
                           status);
    case REACH:
        return read_number(option, value, 1, MAX_REACH, &arguments->reach, status);
    case WIDE:
        return read_number(option, value, 1, TABLE_MOST_WIDE, &arguments->wide, status);
    default:
        return read_action(ACTION_WRITE + which - OUTPUT, value, arguments, status);
    }
}

static fep3m_code complete_parameters(Arguments *arguments, Status *status) {
    const int wide = arguments->wide;
    if (!wide && (!arguments->order || !arguments->reach))
        return MISUSE(status, "%s is missing: give --order and --reach, or --wide",
                      arguments->order ? "--reach" : "--order");
    if (wide && arguments->order && arguments->order != wide + 2)
        return MISUSE(status, "--wide %d needs order %d, not %d: leave --order out", wide, wide + 2,
                      arguments->order);
    if (wide)
        arguments->order = wide + 2;
    if (!arguments->reach)
        arguments->reach = 3;
    return FEP3M_OK;
}

fep3m_code read_arguments(int count, char **words, Arguments *arguments, Status *status) {
    *arguments = (Arguments){0};
    for (int i = 1; i < count; i++)
        if (strcmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0) {
            arguments->action = ACTION_HELP;
            return FEP3M_OK;
        }
    for (int i = 1; i < count; i += 2)
        TRY(read_option(words[i], i + 1 < count ? words[i + 1] : NULL, arguments, status));
    if (arguments->action == ACTION_NONE)
        return MISUSE(status, "there is nothing to do: give -o, --info or --check, and a file");
    if (arguments->action == ACTION_WRITE)
        return complete_parameters(arguments, status);
    if (arguments->order || arguments->reach || arguments->wide)
        return MISUSE(status, "--order, --reach and --wide go only with -o: leave them out");
    return FEP3M_OK;
}
