/*
 * Two processes allocate, print and set errno, and one preempts the other at arbitrary points. It
 * is C and C++. The argument says how often. Any wrong byte aborts it, or shows in a line.
 */

#include "../c/start.h"

#include <ARINC653.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef __cplusplus
#include <iostream>
#include <string>
#endif

enum { BLOCKS = 16 };

/* Each process has its own of these. */
static __thread const char *name;
static __thread unsigned seed = 1;
static __thread unsigned char *blocks[BLOCKS];

static long preemptions;

static unsigned below(unsigned limit) {
    seed = seed * 1664525U + 1013904223U + name[0];
    return (seed >> 16) % limit;
}

static void print(unsigned length, const char *letters) {
#ifdef __cplusplus
    std::cout << name << ' ' << length << ' ' << std::string(letters, length) << std::endl;
#else
    printf("%s %u %.*s\n", name, length, (int)length, letters);
#endif
}

/* A block holds its length, and then that many copies of the first letter of the name. */
static void work(void) {
    const int error = name[0] == 'l' ? ERANGE : EINVAL;
    errno = error;
    unsigned char **const place = &blocks[below(BLOCKS)];
    for (int i = 1; *place && i <= **place; i++) {
        if ((*place)[i] != (unsigned char)name[0])
            abort();
    }
    const unsigned length = 1 + below(48);
    void *block;
    if (length % 3 == 0) {
        block = realloc(*place, 1 + length);
    } else {
        free(*place);
        block = length % 3 == 1 ? aligned_alloc(64, 64) : calloc(1 + length, 1);
    }
    if (!block || *(volatile int *)&errno != error)
        abort();
    *place = (unsigned char *)block;
    **place = length;
    memset(*place + 1, name[0], length);
    if (below(8) == 0)
        print(length, (const char *)*place + 1);
}

static void run_low(void) {
    for (name = "low";;)
        work();
}

static void run_high(void) {
    RETURN_CODE_TYPE code;
    name = "high";
    for (long i = 0; i < preemptions; i++) {
        TIMED_WAIT(1000 + below(8000), &code);
        work();
    }
    puts("done");
    SET_PARTITION_MODE(IDLE, &code);
}

int main(int argc, char **argv) {
    RETURN_CODE_TYPE code;
    preemptions = strtol(argv[argc - 1], NULL, 10);
    start("low", run_low, 10);
    start("high", run_high, 20);
    SET_PARTITION_MODE(NORMAL, &code);
}
