/*
 * A flight recorder that finds its place again after a power failure.
 *
 * In each period it appends a numbered sample to a file, and it syncs the file after every fourth.
 * At each start it counts the samples that have survived, and notes that in a logbook. It also
 * keeps its latest number in a memory block, which other partitions could read.
 */

#include <wasm653/storage.h>
#include <stdio.h>

#define PERIOD 20000000LL
#define SAMPLES "/data/samples"
#define NOTE_SIZE 32

typedef int SAMPLE_TYPE;

static FILE_ID_TYPE file;
static SAMPLE_TYPE next;

static void record(void) {
    RETURN_CODE_TYPE code;
    FILE_ERRNO_TYPE error;
    MEMORY_BLOCK_STATUS_TYPE latest;
    GET_MEMORY_BLOCK_STATUS("latest", &latest, &code);
    for (;;) {
        *(volatile SAMPLE_TYPE *)latest.ADDR = next;
        WRITE_FILE(file, (MESSAGE_ADDR_TYPE)&next, sizeof next, &code, &error);
        if (code == NO_ERROR && ++next % 4 == 0) {
            SYNC_FILE(file, &code, &error);
            if (code == NO_ERROR)
                printf("%d samples are safe\n", next);
        }
        PERIODIC_WAIT(&code);
    }
}

/* Opens the file at the end of its last whole sample. */
static void recover(void) {
    RETURN_CODE_TYPE code;
    FILE_ERRNO_TYPE error;
    FILE_STATUS_TYPE status;
    FILE_SIZE_TYPE position;
    OPEN_FILE(SAMPLES, READ_WRITE, &file, &code, &error);
    if (error == ENOENT)
        OPEN_NEW_FILE(SAMPLES, &file, &code, &error);
    GET_FILE_STATUS(file, &status, &code, &error);
    next = (SAMPLE_TYPE)(status.SIZE / (FILE_SIZE_TYPE)sizeof next);
    SEEK_FILE(file, next * (FILE_SIZE_TYPE)sizeof next, SEEK_SET, &position, &code, &error);
}

static void note_the_start(void) {
    RETURN_CODE_TYPE code;
    LOGBOOK_ID_TYPE logbook;
    WRITE_STATUS_TYPE status;
    MESSAGE_SIZE_TYPE length;
    char note[NOTE_SIZE];
    CREATE_LOGBOOK("starts", NOTE_SIZE, 100, 2, &logbook, &code);
    READ_LOGBOOK(logbook, 0, (MESSAGE_ADDR_TYPE)note, &length, &status, &code);
    if (status == COMPLETE)
        printf("last time: %.*s\n", length, note);
    length = snprintf(note, sizeof note, "started at sample %d", next);
    WRITE_LOGBOOK(logbook, (MESSAGE_ADDR_TYPE)note, length, &code);
    puts(note);
}

int main(void) {
    RETURN_CODE_TYPE code;
    PROCESS_ID_TYPE process;
    PROCESS_ATTRIBUTE_TYPE attributes = {
        PERIOD, INFINITE_TIME_VALUE, (SYSTEM_ADDRESS_TYPE)record, 8192, 10, SOFT, "record",
    };
    recover();
    note_the_start();
    CREATE_PROCESS(&attributes, &process, &code);
    START(process, &code);
    SET_PARTITION_MODE(NORMAL, &code);
}
