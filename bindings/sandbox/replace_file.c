/* Writing a file so that a crash or a full disk leaves either the old one or the new, and never a part. */
#include "sandbox.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

static int write_all(int descriptor, const char *bytes, size_t size) {
    while (size > 0) {
        ssize_t count = write(descriptor, bytes, size);
        if (count < 0 && errno != EINTR) {
            return errno;
        }
        bytes += count > 0 ? count : 0;
        size -= count > 0 ? (size_t)count : 0;
    }
    return fsync(descriptor) == 0 ? 0 : errno;
}

int twr_replace_file(const char *path, const char *bytes, size_t size) {
    char draft[PATH_MAX];
    int descriptor = -1;
    /* Another thread or process may be saving to the same place. */
    for (int attempt = 0; descriptor < 0; attempt++) {
        if (snprintf(draft, sizeof draft, "%s.%d.part", path, attempt) >= (int)sizeof draft) {
            return ENAMETOOLONG;
        }
        descriptor = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor < 0 && (errno != EEXIST || attempt == 1000)) {
            return errno;
        }
    }
    int failure = write_all(descriptor, bytes, size);
    if (close(descriptor) != 0 && !failure) {
        failure = errno;
    }
    if (!failure && rename(draft, path) != 0) {
        failure = errno;
    }
    if (failure) {
        unlink(draft);
    }
    return failure;
}
