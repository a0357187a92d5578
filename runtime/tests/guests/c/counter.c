/*
 * Counts without end, in three places, and prints each number that it has been told is safe: a file
 * that APEX appends to, a file that the C library replaces, and a logbook.
 */

#include <wasm653/storage.h>

#include "start.h"

#include <stdio.h>

static LOGBOOK_ID_TYPE logbook;
static FILE_ID_TYPE file;
static int count;

static void go_on(void) {
    RETURN_CODE_TYPE code;
    FILE_ERRNO_TYPE error;
    for (;;) {
        count++;
        WRITE_FILE(file, (MESSAGE_ADDR_TYPE)&count, sizeof count, &code, &error);
        SYNC_FILE(file, &code, &error);
        printf("appended %d\n", count);

        FILE *latest = fopen("/data/latest", "w");
        if (!latest)
            return;
        const int is_written = fprintf(latest, "%d", count) > 0;
        if (fclose(latest) == 0 && is_written)
            printf("replaced %d\n", count);

        WRITE_LOGBOOK(logbook, (MESSAGE_ADDR_TYPE)&count, sizeof count, &code);
        WRITE_STATUS_TYPE status = IN_PROGRESS;
        MESSAGE_SIZE_TYPE length;
        int logged = 0;
        while (status != COMPLETE) {
            TIMED_WAIT(1000000, &code);
            READ_LOGBOOK(logbook, 0, (MESSAGE_ADDR_TYPE)&logged, &length, &status, &code);
        }
        printf("engraved %d\n", logged);
    }
}

int main(void) {
    RETURN_CODE_TYPE code;
    FILE_ERRNO_TYPE error;
    FILE_SIZE_TYPE size;
    OPEN_FILE("/data/all", READ_WRITE, &file, &code, &error);
    if (error == ENOENT)
        OPEN_NEW_FILE("/data/all", &file, &code, &error);
    SEEK_FILE(file, 0, SEEK_END, &size, &code, &error);
    count = (int)(size / (FILE_SIZE_TYPE)sizeof count);

    CREATE_LOGBOOK("counts", sizeof count, 3, 1, &logbook, &code);
    WRITE_STATUS_TYPE status = ABORTED;
    MESSAGE_SIZE_TYPE length;
    int logged = 0;
    for (int entry = 0; entry < 3 && status != COMPLETE; entry++)
        READ_LOGBOOK(logbook, entry, (MESSAGE_ADDR_TYPE)&logged, &length, &status, &code);
    printf("found %d %d\n", count, logged);
    start("counter", go_on, 10);
    SET_PARTITION_MODE(NORMAL, &code);
}
