#include "write.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static fep3m_code unwritable(const char *path, const char *cause, Status *status) {
    return FAIL(status, FEP3M_ERROR_FILE,
                "the table file '%.256s' cannot be written (%s): choose another path", path, cause);
}

static mode_t new_file_mode(void) {
    const mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

/* Returns 0 or an errno value. */
static int fill(int file, const TableBytes *bytes, mode_t mode) {
    for (size_t done = 0; done < bytes->size;) {
        const ssize_t count = write(file, bytes->byte + done, bytes->size - done);
        if (count < 0)
            return errno;
        done += (size_t)count;
    }
    fchmod(file, mode); /* some file systems have no modes, and the table is as good without */
    return fsync(file) == 0 ? 0 : errno;
}

/* Writes beside the target first, since a rename is atomic only within one file system. */
static int replace(const char *target, const TableBytes *bytes, mode_t mode) {
    const char *slash = strrchr(target, '/');
    const int folder = slash ? (int)(slash - target) + 1 : 0;
    char temporary[PATH_MAX];
    if (snprintf(temporary, sizeof temporary, "%.*s.fep3m-tables.XXXXXX", folder, target) >=
        PATH_MAX)
        return ENAMETOOLONG;
    const int file = mkstemp(temporary);
    if (file < 0)
        return errno;
    int error = fill(file, bytes, mode);
    if (close(file) != 0 && !error)
        error = errno;
    if (!error && rename(temporary, target) != 0)
        error = errno;
    if (error)
        unlink(temporary);
    return error;
}

fep3m_code write_atomically(const char *path, const TableBytes *bytes, Status *status) {
    struct stat old;
    char target[PATH_MAX]; /* where a link leads, so that it stays a link */
    const bool exists = lstat(path, &old) == 0;
    if (exists && (!realpath(path, target) || stat(target, &old) != 0 || access(target, W_OK) != 0))
        return unwritable(path, strerror(errno), status);
    if (exists && !S_ISREG(old.st_mode))
        return unwritable(path, "it is not a regular file", status);
    const int error =
        exists ? replace(target, bytes, old.st_mode & 0777) : replace(path, bytes, new_file_mode());
    return error ? unwritable(path, strerror(error), status) : FEP3M_OK;
}
