/* What only the runtime of `wasm653 cc` gives a C program. The first argument chooses a part. */

#include "../c/start.h"

#include <ARINC653.h>
#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const SYSTEM_TIME_TYPE MS = 1000000;
static RETURN_CODE_TYPE code;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;

static long long milliseconds(void) {
    SYSTEM_TIME_TYPE now = 0;
    GET_TIME(&now, &code);
    return now / MS;
}

static void compute_until(long long time) {
    while (milliseconds() < time) {
    }
}

/* Without the loan of its priority, the urgent process would wait for the middling one too. */
static void hold(void) {
    pthread_mutex_lock(&mutex);
    compute_until(3);
    pthread_mutex_unlock(&mutex);
}

static void middling(void) {
    TIMED_WAIT(MS, &code);
    compute_until(10);
}

static void urgent(void) {
    TIMED_WAIT(2 * MS, &code);
    printf("busy %d\n", pthread_mutex_trylock(&mutex) == EBUSY);
    pthread_mutex_lock(&mutex);
    printf("locked at %lld\n", milliseconds());
    const struct timespec time = {0, (long)(12 * MS)};
    const int has_timed_out = pthread_cond_timedwait(&condition, &mutex, &time) == ETIMEDOUT;
    printf("timed out %d at %lld\n", has_timed_out, milliseconds());
}

static int word;
static long long wide_word = 1LL << 40;

/* The less urgent process begins to wait first. */
static void wait_early(void) {
    printf("unequal %d\n", __builtin_wasm_memory_atomic_wait64(&wide_word, 0, -1));
    const int result = __builtin_wasm_memory_atomic_wait32(&word, 0, -1);
    printf("early %d at %lld\n", result, milliseconds());
}

static void wait_late(void) {
    printf("expired %d\n", __builtin_wasm_memory_atomic_wait64(&wide_word, 1LL << 40, MS));
    const int result = __builtin_wasm_memory_atomic_wait32(&word, 0, -1);
    printf("late %d at %lld\n", result, milliseconds());
}

/* A change of the word wakes nobody. */
static void notify(void) {
    TIMED_WAIT(2 * MS, &code);
    word = 1;
    for (int round = 0; round < 3; round++) {
        TIMED_WAIT(2 * MS, &code);
        printf("woke %u\n", __builtin_wasm_memory_atomic_notify(&word, 1));
    }
}

/* Fills the heap with blocks of all sizes and alignments, twice, and sees that none overlap. */
static void exhaust_heap(void) {
    static unsigned char *blocks[4096];
    for (int round = 0; round < 2; round++) {
        size_t count = 0, total = 0;
        for (;; count++) {
            const size_t size = count * 7919 % 20000 + 1, alignment = (size_t)8 << count % 8;
            blocks[count] = aligned_alloc(alignment, size);
            if (!blocks[count])
                break;
            if ((uintptr_t)blocks[count] % alignment || malloc_usable_size(blocks[count]) < size)
                abort();
            memset(blocks[count], (int)count, malloc_usable_size(blocks[count]));
            total += size;
        }
        printf("%zu MiB, ENOMEM %d\n", total >> 20, errno == ENOMEM);
        for (size_t step = 0; step < 2 * count; step += 2) {
            const size_t i = step < count ? step : (step - count) | 1;
            if (i >= count)
                continue;
            const size_t last = malloc_usable_size(blocks[i]) - 1;
            if (blocks[i][0] != (unsigned char)i || blocks[i][last] != (unsigned char)i)
                abort();
            free(blocks[i]);
        }
    }
    /* The freed blocks have grown together again. */
    void *volatile whole = malloc(3 << 20);
    printf("whole %d\n", whole != NULL);
    free(whole);
}

static __attribute__((noinline)) void copy(const char *text) {
    char small[8];
    strcpy(small, text);
    puts(small);
}

static __attribute__((noinline)) void fill_a_large_frame(void) {
    volatile char table[100000];
    for (size_t i = 0; i < sizeof table; i++)
        table[i] = 1;
    puts("filled");
}

int main(int argc, char **argv) {
    const char *const part = argv[argc - 1];
    if (strcmp(part, "lend") == 0) {
        start("low", hold, 10);
        start("middle", middling, 20);
        start("high", urgent, 30);
    } else if (strcmp(part, "notify") == 0) {
        start("low", notify, 10);
        start("middle", wait_early, 20);
        start("high", wait_late, 30);
    } else if (strcmp(part, "heap") == 0) {
        exhaust_heap();
    } else if (strcmp(part, "twice") == 0) {
        void *volatile block = malloc(1);
        free(block);
        free(block); /* NOLINT: that is the point */
    } else if (strcmp(part, "precise") == 0) {
        printf("%.25Lf\n", strtold("1", NULL) / 3);
    } else if (strcmp(part, "deep") == 0) {
        fill_a_large_frame();
    } else {
        copy(part);
    }
    PROCESS_ID_TYPE low = NULL_PROCESS_ID;
    GET_PROCESS_ID("low", &low, &code);
    SET_PARTITION_MODE(code == NO_ERROR ? NORMAL : IDLE, &code);
}
