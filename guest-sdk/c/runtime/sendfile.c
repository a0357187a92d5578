/*
 * The C library declares this, and WASI has nothing like it. With this answer the C++ library
 * copies a file by itself.
 */

#include "library.h"

#include <errno.h>
#include <sys/sendfile.h>

REPLACEMENT ssize_t sendfile(int to, int from, off_t *offset, size_t length) {
    (void)to, (void)from, (void)offset, (void)length;
    errno = EINVAL;
    return -1;
}
