/* A program to debug, which is also built as C++. The tests find its lines by the comments that
 * begin with an at sign. `left` and `right` run the same functions with values of their own, and
 * the partition's argument says what goes wrong in the third period. */

#include "periodic.h"

#include <ARINC653.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    int altitude;
    double speed;
    char name[8];
} State;

static State state = {5000, 120.5, "cruise"};
static int ticks;
static SYSTEM_TIME_TYPE last_time;
static SEMAPHORE_ID_TYPE bus;
static const char *trouble = "";

static int scale(int value, int factor) {
    int scaled = value * factor; /* @scale */
    return scaled + 1;
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static int factorial(int n) {
    if (n <= 1)
        return 1;
    int rest = factorial(n - 1); /* @recurse */
    return n * rest;             /* @multiply */
}

static void tick(void) {
    ticks++; /* @tick */
}

static void misbehave(void) {
    RETURN_CODE_TYPE code;
    volatile int zero = 0;
    if (strcmp(trouble, "divide") == 0)
        /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero) */
        ticks /= zero; /* @divide */
    if (strcmp(trouble, "raise") == 0)
        RAISE_APPLICATION_ERROR(APPLICATION_ERROR, (MESSAGE_ADDR_TYPE) "no", 2, &code); /* @raise */
    while (strcmp(trouble, "hang") == 0 && !zero)
        for (volatile int turn = 0; turn < 1000000; turn = turn + 1) /* @hang */
            ;
}

__attribute__((noinline)) static void cycle(int id) {
    RETURN_CODE_TYPE code;
    for (int period = 1;; period++) {
        int mine = scale(id, period);         /* @call */
        tick();                               /* @bare */
        printf("%d %d\n", id, mine);          /* @print */
        state.altitude += factorial(id / 25); /* @climb */
        GET_TIME(&last_time, &code);          /* @time */
        if (period == 3)                      /* @check */
            misbehave();
        PERIODIC_WAIT(&code); /* @wait */
    }
}

static void left(void) {
    cycle(100);
}

static void right(void) {
    cycle(200);
}

static void listener(void) {
    RETURN_CODE_TYPE code;
    WAIT_SEMAPHORE(bus, INFINITE_TIME_VALUE, &code);
}

int main(int count, char **arguments) {
    RETURN_CODE_TYPE code;
    SEMAPHORE_NAME_TYPE semaphore = "bus";
    QUEUING_PORT_NAME_TYPE port_name = "commands";
    QUEUING_PORT_ID_TYPE port;
    if (count > 1) /* @main */
        trouble = arguments[1];
    CREATE_SEMAPHORE(semaphore, 0, 1, FIFO, &bus, &code);
    CREATE_QUEUING_PORT(port_name, 16, 3, DESTINATION, FIFO, &port, &code);
    start_periodic("left", left, 3, 5 * MILLISECOND);
    start_periodic("right", right, 2, INFINITE_TIME_VALUE);
    start_periodic("listener", listener, 4, INFINITE_TIME_VALUE);
    SET_PARTITION_MODE(NORMAL, &code);
}
