/* Writing a file so that a crash or a full disk leaves either the old one or the new, and never a part. */
#include "sandbox.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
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

/* A rename outlasts a power cut only once its folder is written. Some file systems cannot, which is no
 * failure. */
static void sync_folder_of(char *path) {
    char *slash = strrchr(path, '/');
    if (slash) {
        slash[1] = '\0';
    }
    int descriptor = open(slash ? path : ".", O_RDONLY | O_CLOEXEC);
    if (descriptor >= 0) {
        fsync(descriptor);
        close(descriptor);
    }
}

/* `old` is the file that is there, if any. */
static int replace(const char *path, const struct stat *old, const char *bytes, size_t size) {
    char draft[PATH_MAX];
    int descriptor = -1;
    /* Another thread or process may be saving to the same place. */
    for (int attempt = 0; descriptor < 0; attempt++) {
        if (snprintf(draft, sizeof draft, "%s.%d.part", path, attempt) >= (int)sizeof draft) {
            return ENAMETOOLONG;
        }
        descriptor = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor < 0 && (errno != EEXIST || attempt == 1000)) {
            return errno == EEXIST ? EBUSY : errno;
        }
    }
    if (old) {
        fchmod(descriptor, old->st_mode & 0777U);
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
    } else {
        sync_folder_of(draft);
    }
    return failure;
}

static int check_signature(const char *path, const char *signature, size_t size) {
    char found[TWR_LONGEST_SIGNATURE];
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) {
        return errno;
    }
    ssize_t count = read(descriptor, found, size < sizeof found ? size : sizeof found);
    int failure = count < 0 ? errno : 0;
    close(descriptor);
    return count > 0 && ((size_t)count != size || memcmp(found, signature, size) != 0) ? EEXIST : failure;
}

int twr_replace_file(const char *path, const char *bytes, size_t size, size_t signature_size) {
    char target[PATH_MAX];
    struct stat old;
    if (!realpath(path, target) || stat(target, &old) != 0) {
        return errno == ENOENT ? replace(path, NULL, bytes, size) : errno;
    }
    int failure = S_ISREG(old.st_mode) ? check_signature(target, bytes, signature_size) : EEXIST;
    return failure ? failure : replace(target, &old, bytes, size);
}
