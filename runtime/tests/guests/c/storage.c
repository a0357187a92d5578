/* Calls every service of wasm653/storage.h. Prints each failed check, and then "done". */

#include <wasm653/storage.h>

#include "check.h"
#include "start.h"

#include <errno.h>
#include <stdio.h> /* IWYU pragma: keep */
#include <string.h>

#define FAILS(expected, number, service, ...)                                                      \
    do {                                                                                           \
        RETURN_CODE_TYPE code = TIMED_OUT;                                                         \
        FILE_ERRNO_TYPE error = -1;                                                                \
        service(__VA_ARGS__, &code, &error);                                                       \
        check(code == (expected) && error == (number), #service " gives " #number, __LINE__);      \
    } while (0)
#define WORKS(service, ...) FAILS(NO_ERROR, 0, service, __VA_ARGS__)

static APEX_BYTE room[16];
static MESSAGE_SIZE_TYPE length;

static void use_logbook(void) {
    LOGBOOK_ID_TYPE book;
    LOGBOOK_STATUS_TYPE status;
    WRITE_STATUS_TYPE state;
    OK(GET_LOGBOOK_ID, "faults", &book);
    OK(WRITE_LOGBOOK, book, TEXT("one"));
    OK(OVERWRITE_LOGBOOK, book, TEXT("two"));
    OK(READ_LOGBOOK, book, 0, room, &length, &state);
    CHECK(IS_MESSAGE("two") && state == IN_PROGRESS);
    OK(TIMED_WAIT, 20000000);
    OK(READ_LOGBOOK, book, 1, room, &length, &state);
    CHECK(IS_MESSAGE("one") && state == COMPLETE);
    OK(GET_LOGBOOK_STATUS, book, &status);
    CHECK(status.MAX_NB_LOGGED_MESSAGES == 3 && status.NB_LOGGED_MESSAGES == 2);
    OK(CLEAR_LOGBOOK, book);
    GIVES(NO_ACTION, READ_LOGBOOK, book, 0, room, &length, &state);
    CHECK(length == 0 && state == ABORTED);
}

static void use_file(void) {
    FILE_ID_TYPE file, untouched = 77;
    FILE_SIZE_TYPE position;
    FILE_STATUS_TYPE status;
    SYSTEM_TIME_TYPE before, after;
    WORKS(OPEN_NEW_FILE, "/data/a", &file);
    FAILS(INVALID_PARAM, EEXIST, OPEN_NEW_FILE, "/data/a", &untouched);
    CHECK(untouched == 77);
    WORKS(WRITE_FILE, file, TEXT("abcdef"));
    WORKS(RESIZE_FILE, file, 5);
    WORKS(SEEK_FILE, file, -4, SEEK_END, &position);
    WORKS(READ_FILE, file, room, 3, &length);
    CHECK(position == 1 && IS_MESSAGE("bcd"));
    FAILS(INVALID_PARAM, EINVAL, READ_FILE, file, room, 0, &length);
    CHECK(length == 0);
    memset(&status, 1, sizeof status);
    WORKS(GET_FILE_STATUS, file, &status);
    CHECK(status.POSITION == 4 && status.SIZE == 5 && status.NB_OF_CHANGES == 2);
    CHECK(status.LAST_UPDATE.TM_IS_SET == UNSET && sizeof status == 104);
    OK(GET_TIME, &before);
    WORKS(SYNC_FILE, file);
    OK(GET_TIME, &after);
    CHECK(after - before >= 500000 && after - before < 600000);
    WORKS(CLOSE_FILE, file);
    FAILS(INVALID_CONFIG, EACCES, OPEN_FILE, "/maps/map", READ_WRITE, &file);
}

static void use_directory(void) {
    DIRECTORY_ID_TYPE directory;
    DIRECTORY_ENTRY_TYPE entry;
    ENTRY_KIND_TYPE kind;
    VOLUME_STATUS_TYPE status;
    WORKS(MAKE_DIRECTORY, "/data/old");
    WORKS(RENAME_FILE, "/data/a", "/data/old/a name of more than thirty-two bytes");
    WORKS(RENAME_DIRECTORY, "/data/old", "/data/new");
    WORKS(OPEN_DIRECTORY, "/data/new", &directory);
    WORKS(READ_DIRECTORY, directory, &entry, &kind);
    CHECK(!strcmp(entry, "a name of more than thirty-two bytes") && kind == FILE_ENTRY);
    WORKS(READ_DIRECTORY, directory, &entry, &kind);
    CHECK(!entry[0] && kind == END_OF_DIRECTORY);
    WORKS(REWIND_DIRECTORY, directory);
    WORKS(SYNC_DIRECTORY, directory);
    WORKS(CLOSE_DIRECTORY, directory);
    WORKS(GET_VOLUME_STATUS, "/data", &status);
    CHECK(status.TOTAL_BYTES == 1 << 18 && status.USED_BYTES == 1024 && status.BLOCK_SIZE == 512);
    CHECK(status.ACCESS_RIGHTS == READ_WRITE && status.MEDIA == NONVOLATILE);
    WORKS(REMOVE_FILE, "/data/new/a name of more than thirty-two bytes");
    WORKS(REMOVE_DIRECTORY, "/data/new");
}

static void use_block(void) {
    MEMORY_BLOCK_STATUS_TYPE status;
    GIVES(INVALID_CONFIG, GET_MEMORY_BLOCK_STATUS, "other", &status);
    OK(GET_MEMORY_BLOCK_STATUS, "table", &status);
    status.ADDR[5] = '!';
    CHECK(status.MODE == READ_WRITE && status.SIZE == 100 && !memcmp(status.ADDR, "north!", 7));
}

static void drive(void) {
    use_block();
    use_logbook();
    use_file();
    use_directory();
    OK(REPORT_APPLICATION_MESSAGE, TEXT("done"));
}

int main(void) {
    LOGBOOK_ID_TYPE book;
    OK(CREATE_LOGBOOK, "faults", 8, 3, 2, &book);
    start("driver", drive, 10);
    OK(SET_PARTITION_MODE, NORMAL);
}
