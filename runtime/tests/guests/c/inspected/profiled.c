/* A program whose use of time is known. `filter` does three times the work of `steer`, and from its
 * third release on `nav` is kept from its deadline by `gyro`. */

#include "periodic.h"

#include <ARINC653.h>

static volatile unsigned sum;
static unsigned char table[20000];

static void spin(int turns) {
    for (int i = 0; i < turns; i++)
        sum += (unsigned)i;
}

static void filter(void) {
    spin(3000);
}

static void steer(void) {
    spin(1000);
}

/* It has no loop, and so no place at which a sample of the stack could be taken. */
static void straight(void) {
    sum = (sum * 3 + 1) * (sum + 5) + (sum ^ 7) * (sum | 9) + sum * sum;
}

static void empty(void) {
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static unsigned fibonacci(unsigned n) {
    return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
}

static void nav(void) {
    RETURN_CODE_TYPE code;
    for (;;) {
        filter();
        steer();
        for (int i = 0; i < 100; i++) {
            straight();
            empty();
        }
        table[sum % sizeof table] = (unsigned char)fibonacci(12);
        PERIODIC_WAIT(&code);
    }
}

static void calibrate(void) {
    for (int i = 0; i < 30000; i++)
        sum += table[i % 100];
}

static void gyro(void) {
    RETURN_CODE_TYPE code;
    for (int release = 1;; release++) {
        if (release > 2)
            calibrate();
        PERIODIC_WAIT(&code);
    }
}

int main(void) {
    RETURN_CODE_TYPE code;
    start_periodic("nav", nav, 1, 4 * MILLISECOND);
    start_periodic("gyro", gyro, 2, INFINITE_TIME_VALUE);
    SET_PARTITION_MODE(NORMAL, &code);
}
