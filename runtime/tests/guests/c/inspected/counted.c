/* A program whose counts are known. In each life of the partition two processes are released three
 * times each, and then the second one divides by zero, which restarts the partition. A comment
 * "runs N" says how often its line runs in one life, and "ways" what each branch of it does. */

#include "periodic.h"

#include <ARINC653.h>
#include <stdio.h>

static volatile int sum;
static volatile int divisor = 1;

void never_called(void);
void never_called(void) {
    sum = -1; /* runs 0 */
}

static void never_reached(void) {
    sum = -2; /* runs 0 */
}

static void classify(int number) {
    switch (number % 4) { /* runs 60 */
    case 0:
        sum += 1; /* runs 18 */
        break;
    case 1:
        sum += 2; /* runs 18 */
        break;
    case 2:
        sum += 3; /* runs 12 */
        break;
    default:
        sum += 4; /* runs 12 */
    }
    if (number > 2 && number < 5) /* runs 60, ways 18/42 12/30 */
        sum += 5;                 /* runs 12 */
    else
        sum += 6;        /* runs 48 */
    if (number < 0)      /* runs 60, ways 0/60 */
        never_reached(); /* runs 0 */
}

static void work(void) {
    for (int i = 0; i < 10; i++) /* runs 66, ways 6/60 */
        classify(i);             /* runs 60 */
}

static void first(void) {
    RETURN_CODE_TYPE code;
    for (;;) {
        work();               /* runs 3 */
        PERIODIC_WAIT(&code); /* runs 3 */
        sum += 7;             /* runs 2 */
    }
}

static void second(void) {
    RETURN_CODE_TYPE code;
    for (int release = 1;; release++) {
        work();                /* runs 3 */
        divisor = 3 - release; /* runs 3 */
        /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero) */
        sum /= divisor;       /* runs 3 */
        sum += 8;             /* runs 2 */
        PERIODIC_WAIT(&code); /* runs 2 */
    }
}

int main(void) {
    RETURN_CODE_TYPE code;
    printf("sum %d\n", sum); /* runs 1 */
    start_periodic("first", first, 2, INFINITE_TIME_VALUE);
    start_periodic("second", second, 1, INFINITE_TIME_VALUE);
    SET_PARTITION_MODE(NORMAL, &code); /* runs 1 */
    return 1;                          /* runs 0 */
}
