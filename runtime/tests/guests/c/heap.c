/*
 * Two processes that allocate, free and print, one of which preempts the other at arbitrary points.
 *
 * The first argument is how often. With a second argument, it also stops and starts the other.
 * If the partition has two cores, each process has its own.
 */

#include "start.h"

#include <ARINC653.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCKS = 16 };

typedef struct {
    const char *name;
    unsigned random;
    /* Each holds its length, and then that many copies of the first letter of the name. */
    unsigned char *volatile blocks[BLOCKS];
} Worker;

static Worker low = {"low", 1, {0}}, high = {"high", 2, {0}};
static PROCESS_ID_TYPE low_process;
static long preemptions;
static int stops;

static unsigned below(Worker *worker, unsigned limit) {
    worker->random = worker->random * 1664525U + 1013904223U;
    return (worker->random >> 16) % limit;
}

static void work(Worker *worker) {
    /* The block leaves its place meanwhile, so a stop can leak it but not free it twice. */
    const unsigned place = below(worker, BLOCKS);
    unsigned char *old = worker->blocks[place];
    worker->blocks[place] = NULL;
    for (int i = 1; old && i <= old[0]; i++) {
        if (old[i] != (unsigned char)worker->name[0])
            abort();
    }

    const unsigned length = 1 + below(worker, 48);
    unsigned char *block;
    if (length % 3 == 0) {
        block = realloc(old, 1 + length);
    } else {
        free(old);
        block = length % 3 == 1 ? malloc(1 + length) : calloc(1 + length, 1);
    }
    if (!block)
        abort();
    block[0] = length;
    memset(block + 1, worker->name[0], length);
    worker->blocks[place] = block;

    if (below(worker, 8) == 0)
        printf("%s %u %.*s\n", worker->name, length, (int)length, block + 1);
}

static void run_low(void) {
    for (;;)
        work(&low);
}

static void run_high(void) {
    RETURN_CODE_TYPE code;
    for (long i = 0; i < preemptions; i++) {
        /* After a start, the other needs longer to get well under way and to finish a line. */
        TIMED_WAIT(stops ? 6000 + below(&high, 60000) : 1000 + below(&high, 8000), &code);
        if (stops)
            STOP(low_process, &code);
        work(&high);
        if (stops)
            START(low_process, &code);
    }
    puts("done");
    SET_PARTITION_MODE(IDLE, &code);
}

int main(int argc, char **argv) {
    preemptions = strtol(argv[1], NULL, 10);
    stops = argc > 2;
    low_process = start("low", run_low, 10);
    RETURN_CODE_TYPE code;
    INITIALIZE_PROCESS_CORE_AFFINITY(start("high", run_high, 20), 1, &code);
    SET_PARTITION_MODE(NORMAL, &code);
}
