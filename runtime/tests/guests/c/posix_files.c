/* Uses volumes through the C library. Prints each failed check, and then "done". */

/* WASI's C library defines much in headers of its own, which a program does not include. */
/* NOLINTBEGIN(misc-include-cleaner) */

#include "check.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <wasi/api.h>

#include <wasm653/storage.h>

#define REFUSED(call, number) CHECK((errno = 0, (call), errno == (number)))

static char big[100000], copy[sizeof big];

static void use_streams(void) {
    char line[16] = "";
    FILE *file = fopen("/data/log", "w");
    if (file) {
        CHECK(fprintf(file, "first %d\n", 1) == 8);
        CHECK(fclose(file) == 0);
    }
    file = fopen("/data/log", "a+");
    if (file) {
        CHECK(fputs("second\n", file) >= 0 && fseek(file, 6, SEEK_SET) == 0 &&
              fgets(line, sizeof line, file) && fseek(file, 0, SEEK_END) == 0 && ftell(file) == 15);
        CHECK(fclose(file) == 0);
    }
    CHECK(!strcmp(line, "1\n"));

    FILE_ID_TYPE id;
    RETURN_CODE_TYPE code;
    FILE_ERRNO_TYPE error;
    MESSAGE_SIZE_TYPE length;
    APEX_BYTE room[16];
    OPEN_FILE("/data/log", READ_WRITE, &id, &code, &error);
    READ_FILE(id, room, sizeof room, &length, &code, &error);
    CHECK(IS_MESSAGE("first 1\nsecond\n"));
    REFUSED(remove("/data/log"), EBUSY);
    REFUSED(open("/data/log", O_WRONLY), EACCES);
    CLOSE_FILE(id, &code, &error);
}

static void use_descriptors(void) {
    struct stat status;
    for (size_t i = 0; i < sizeof big; i++)
        big[i] = (char)(i % 251);
    int file = open("/data/big", O_RDWR | O_CREAT | O_EXCL, 0644);
    CHECK(write(file, big, sizeof big) == sizeof big && fsync(file) == 0);
    CHECK(pread(file, copy, sizeof copy, 0) == sizeof big && !memcmp(big, copy, sizeof big));
    CHECK(ftruncate(file, 2) == 0 && pwrite(file, "x", 1, 4) == 1);
    CHECK(pread(file, copy, 9, 0) == 5 && !memcmp(copy, "\0\1\0\0x", 5));
    CHECK(fstat(file, &status) == 0 && S_ISREG(status.st_mode) && status.st_size == 5);
    REFUSED(pwrite(file, "x", 1, 1 << 18), ENOSPC);
    REFUSED(pwrite(file, "x", 1, INT64_MAX), ENOSPC);
    REFUSED(lseek(file, -1, SEEK_SET), EINVAL);
    struct pollfd ready = {file, POLLIN, 0};
    CHECK(poll(&ready, 1, -1) == 1 && ready.revents == POLLIN);
    CHECK(close(file) == 0);
    REFUSED(close(file), EBADF);
    REFUSED(open("/data/big", O_WRONLY | O_SYNC), ENOTSUP);
    CHECK(isatty(1));
}

static void use_directories(void) {
    char names[32] = "";
    CHECK(mkdir("/data/dir", 0755) == 0 && rename("/data/big", "/data/dir/../log") == 0);
    DIR *directory = opendir("/data");
    for (const struct dirent *it; directory && (it = readdir(directory));) {
        size_t used = strlen(names);
        (void)snprintf(names + used, sizeof names - used, "%s%c", it->d_name,
                       it->d_type == DT_DIR ? '/' : ' ');
    }
    CHECK(!strcmp(names, "dir/log ") && directory && closedir(directory) == 0);
    REFUSED(unlink("/data/log/"), ENOTDIR);
    REFUSED(rename("/data/log", "/maps/log"), EXDEV);
    CHECK(rmdir("/data/dir/") == 0 && unlink("/data/log") == 0);
}

static void stay_inside(void) {
    __wasi_fd_t opened;
    CHECK(access("/maps/map", R_OK) == 0);
    REFUSED(open("/maps/map", O_WRONLY), EACCES);
    REFUSED(open("/maps/map", O_RDONLY | O_TRUNC), EACCES);
    REFUSED(unlink("/maps/map"), EACCES);
    REFUSED(rename("/maps/map", "/data/map"), EACCES);
    REFUSED(symlink("/secret", "/data/link"), ENOTSUP);
    REFUSED(open("/data/a\\b", O_WRONLY | O_CREAT, 0644), EINVAL);
    CHECK(open("/secret/map", O_RDONLY) < 0 && open("/etc/passwd", O_RDONLY) < 0);
    const char *const paths[] = {"..", "../secret/map", "a/../../maps/map", "/secret/map"};
    for (size_t i = 0; i < sizeof paths / sizeof *paths; i++)
        CHECK(__wasi_path_open(3, 0, paths[i], 0, 0, 0, 0, &opened) == EPERM);
}

int main(void) {
    use_streams();
    use_descriptors();
    use_directories();
    stay_inside();
    puts("done");
    OK(SET_PARTITION_MODE, IDLE);
}

/* NOLINTEND(misc-include-cleaner) */
