/*
 * Correct programs that a C library for one thread gets wrong. The first argument chooses one.
 *
 * Each must give the same with plain clang and with `wasm653 cc`.
 */

#include "start.h"

#include <ARINC653.h>
#include <errno.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <wasi/api.h>

static const SYSTEM_TIME_TYPE MS = 1000000;
static RETURN_CODE_TYPE code;
static volatile bool is_over;

static void keep_errno(void) {
    int changes = 0;
    for (int round = 0; round < 20000; round++) {
        errno = EDOM;
        for (volatile int step = 0; step < 10; step++) {
        }
        changes += *(volatile int *)&errno != EDOM;
    }
    is_over = true;
    printf("%d changes\n", changes);
}

static void spoil_errno(void) {
    for (; !is_over; TIMED_WAIT(20011, &code))
        errno = EIO;
}

/* Code so long that it needs a check for preemption, with an atomic update at each likely place. */
static atomic_int count;
static volatile int rounds[2];

#define BUMP_AFTER(length)                                                                         \
    static __attribute__((noinline)) void bump_after_##length(void) {                              \
        __asm__ volatile(".rept " #length "\n nop\n .endr" ::: "memory");                          \
        count++;                                                                                   \
    }

BUMP_AFTER(470)
BUMP_AFTER(478)
BUMP_AFTER(486)
BUMP_AFTER(493)
BUMP_AFTER(496)

static void bump(int who) {
    bump_after_470(), bump_after_478(), bump_after_486(), bump_after_493(), bump_after_496();
    rounds[who]++;
}

static void bump_often(void) {
    while (rounds[0] < 20000)
        bump(0);
    is_over = true;
    TIMED_WAIT(MS, &code);
    printf("%d lost\n", 5 * (rounds[0] + rounds[1]) - count);
}

static void bump_sometimes(void) {
    for (; !is_over; TIMED_WAIT(10007, &code))
        bump(1);
}

static void print_slowly(void) {
    printf("fuel: ");
    TIMED_WAIT(2 * MS, &code);
    printf("%d kg\n", 900);
}

static void print_between(void) {
    TIMED_WAIT(MS, &code);
    printf("flaps: %d\n", 15);
}

static void print_and_stop(void) {
    printf("one\n\rtwo\r\nstopping at %d", 3);
    STOP_SELF();
}

static void print_and_trap(void) {
    printf("trapping at %d", 4);
    __builtin_trap();
}

static void check_locals(void) {
    volatile char locals[2048] = {0};
    TIMED_WAIT(5 * MS, &code);
    int overwritten = 0;
    for (size_t i = 0; i < sizeof locals; i++)
        overwritten += locals[i] != 0;
    printf("%d overwritten\n", overwritten);
}

static void fault_while_printing(void) {
    static const char *volatile outside = (const char *)0xffffff00; /* NOLINT: that is the point */
    if (!is_over) {
        is_over = true;
        (void)fprintf(stderr, "%d %s\n", 1, outside);
    }
    check_locals();
}

static void print_error(void) {
    TIMED_WAIT(2 * MS, &code);
    (void)fprintf(stderr, "still %s\n", "here");
}

static void restart_culprit(void) {
    ERROR_STATUS_TYPE error;
    GET_ERROR_STATUS(&error, &code);
    (void)fprintf(stderr, "handled %d\n", error.ERROR_CODE == MEMORY_VIOLATION);
    STOP(error.FAILED_PROCESS_ID, &code);
    START(error.FAILED_PROCESS_ID, &code);
}

/* NOLINTBEGIN(misc-include-cleaner): poll.h gives these through private headers. */
static void poll_things(void) {
    struct pollfd both[] = {{1, POLLOUT, 0}, {2, POLLOUT, 0}}, closed = {42, POLLIN, 0};
    printf("%d ready\n", poll(both, 2, 0));
    const int ready = poll(&closed, 1, 5);
    printf("%d invalid %d\n", ready, closed.revents == POLLNVAL);

    SYSTEM_TIME_TYPE before = 0, after = 0;
    GET_TIME(&before, &code);
    __wasi_subscription_t clocks[] = {
        {1, {0, {{__WASI_CLOCKID_MONOTONIC, before + 6 * MS, 0, 1}}}},
        {2, {0, {{__WASI_CLOCKID_MONOTONIC, 4 * MS, 0, 0}}}},
    };
    __wasi_event_t events[2];
    __wasi_size_t count = 0;
    const int error = __wasi_poll_oneoff(clocks, events, 2, &count);
    GET_TIME(&after, &code);
    printf("error %d, %lu event: %llu after %lld ms\n", error, count, events[0].userdata,
           (after - before) / MS);
}
/* NOLINTEND(misc-include-cleaner) */

static void *with_result(void) {
    return printf("result\n") ? NULL : stdout;
}
static void with_parameter(void *given) {
    printf("parameter %d\n", given == NULL);
}
static int with_both(int given) {
    return printf("both %d\n", given);
}

static void (*volatile hook)(int);
static void call_hook(void) {
    hook(1);
}

/* A cast through this type is how C says that a function is called with another one. */
typedef void (*Entry)(void);

int main(int argc, char **argv) {
    static const struct {
        const char *name;
        Entry low, high;
    } programs[] = {
        {"errno", keep_errno, spoil_errno},
        {"atomics", bump_often, bump_sometimes},
        {"lines", print_slowly, print_between},
        {"last", print_and_trap, print_and_stop},
        {"stderr", print_error, fault_while_printing},
        {"poll", poll_things, NULL},
        {"forms", (Entry)with_result, (Entry)with_parameter},
        {"both", (Entry)with_both, NULL},
        {"null", call_hook, NULL},
        {"mistyped", call_hook, NULL},
    };
    const char *const name = argv[argc - 1];
    for (size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
        if (strcmp(name, programs[i].name) != 0)
            continue;
        start("low", programs[i].low, 10);
        if (programs[i].high)
            start("high", programs[i].high, 20);
    }
    if (strcmp(name, "lines") == 0)
        printf("starting");
    if (strcmp(name, "stderr") == 0)
        CREATE_ERROR_HANDLER((SYSTEM_ADDRESS_TYPE)restart_culprit, 8192, &code);
    if (strcmp(name, "mistyped") == 0)
        hook = (void (*)(int))(Entry)print_error;
    SET_PARTITION_MODE(NORMAL, &code);
}
