/*
 * The source of archivist.wasm. Main prints all that the volume and the logbook hold. A process then
 * adds to both in each period, without end.
 */

#include <wasm653/storage.h>

#include <stdio.h>
#include <string.h>

static LOGBOOK_ID_TYPE logbook;
static RETURN_CODE_TYPE code;
static FILE_ERRNO_TYPE error;

static void show_file(char *name) {
    char text[200] = "";
    FILE_ID_TYPE file;
    FILE_STATUS_TYPE status;
    MESSAGE_SIZE_TYPE length;
    OPEN_FILE(name, READ, &file, &code, &error);
    GET_FILE_STATUS(file, &status, &code, &error);
    READ_FILE(file, (APEX_BYTE *)text, sizeof text - 1, &length, &code, &error);
    CLOSE_FILE(file, &code, &error);
    printf("%s has %d bytes: %s\n", name, (int)status.SIZE, text);
}

static void show_directory(char *name) {
    DIRECTORY_ID_TYPE directory;
    OPEN_DIRECTORY(name, &directory, &code, &error);
    for (;;) {
        DIRECTORY_ENTRY_TYPE entry;
        ENTRY_KIND_TYPE kind;
        char path[200];
        READ_DIRECTORY(directory, &entry, &kind, &code, &error);
        if (kind == END_OF_DIRECTORY)
            break;
        snprintf(path, sizeof path, "%s/%s", name, entry);
        (kind == FILE_ENTRY ? show_file : show_directory)(path);
    }
    CLOSE_DIRECTORY(directory, &code, &error);
}

static void show_logbook(void) {
    for (int entry = 0;; entry++) {
        char text[16];
        MESSAGE_SIZE_TYPE length;
        WRITE_STATUS_TYPE status;
        READ_LOGBOOK(logbook, entry, (APEX_BYTE *)text, &length, &status, &code);
        if (code != NO_ERROR)
            return;
        printf("entry %d is %s: %.*s\n", entry, status == COMPLETE ? "complete" : "aborted",
               (int)length, text);
    }
}

static void put(const char *name, const char *mode, const char *text) {
    FILE *file = fopen(name, mode);
    fputs(text, file);
    fclose(file);
}

static void record(void) {
    MAKE_DIRECTORY("/archive/logs", &code, &error);
    put("/archive/empty", "w", "");
    for (int round = 1;; round++) {
        char text[16];
        const int length = snprintf(text, sizeof text, "round %d;", round);
        WRITE_LOGBOOK(logbook, (APEX_BYTE *)text, length, &code);
        put("/archive/logs/all rounds", "a", text);
        put("/archive/new", "w", text);
        rename("/archive/new", "/archive/Latest");
        PERIODIC_WAIT(&code);
    }
}

int main(void) {
    CREATE_LOGBOOK("Fault Log", 16, 4, 2, &logbook, &code);
    show_directory("/archive");
    show_logbook();
    PROCESS_ATTRIBUTE_TYPE it = {20000000, 20000000, (void *)record, 8192, 10, SOFT, "record"};
    PROCESS_ID_TYPE process;
    CREATE_PROCESS(&it, &process, &code);
    START(process, &code);
    SET_PARTITION_MODE(NORMAL, &code);
}
