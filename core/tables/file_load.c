/* From a path to a table on every rank. */
#include "tables/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static fep3m_code unreadable(const char *path, const char *cause, Status *status) {
    return FAIL(status, FEP3M_ERROR_FILE,
                "the table file '%.256s' cannot be read (%s): check the path, or make the file "
                "with fep3m-tables",
                path, cause);
}

static fep3m_code read_open_file(int file, const char *path, TableBytes *bytes, Status *status) {
    struct stat kind;
    if (fstat(file, &kind) != 0 || !S_ISREG(kind.st_mode))
        return unreadable(path, "it is not a regular file", status);
    for (bytes->size = 0; bytes->size < TABLE_ROOM;) {
        const ssize_t count = read(file, bytes->byte + bytes->size, TABLE_ROOM - bytes->size);
        if (count == 0)
            break;
        if (count > 0)
            bytes->size += (size_t)count;
        else if (errno != EINTR)
            return unreadable(path, strerror(errno), status);
    }
    return FEP3M_OK;
}

fep3m_code table_read(const char *path, TableBytes *bytes, Status *status) {
    /* Opening a pipe would otherwise wait for a writer. */
    const int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0)
        return unreadable(path, strerror(errno), status);
    const fep3m_code code = read_open_file(file, path, bytes, status);
    close(file);
    return code;
}

static fep3m_code load_here(const char *path, HeatKernel *heat, Status *status) {
    TableBytes bytes;
    TRY(table_read(path, &bytes, status));
    TRY(table_decode(&bytes, path, heat, status));
    return table_verify(heat, path, status);
}

fep3m_code table_load(const char *path, MPI_Comm comm, HeatKernel *heat, Status *status) {
    int rank;
    MPI_Comm_rank(comm, &rank);
    if (rank == 0 && status->code == FEP3M_OK)
        load_here(path, heat, status);
    TRY(status_agree(status, comm));
    MPI_Bcast(heat, sizeof *heat, MPI_BYTE, 0, comm);
    return FEP3M_OK;
}
