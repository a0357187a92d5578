/* Two processes count the samples that they take. Only with GUARDED defined is the count safe. */

#include <ARINC653.h>
#include <stdio.h>

enum { SLOW_SAMPLES = 1000, FAST_SAMPLES = 4 };

static volatile int samples;
static SEMAPHORE_ID_TYPE fast_is_done;

static void count_sample(void) {
#ifdef GUARDED
    LOCK_LEVEL_TYPE level;
    RETURN_CODE_TYPE code;
    LOCK_PREEMPTION(&level, &code);
    samples = samples + 1;
    UNLOCK_PREEMPTION(&level, &code);
#else
    samples = samples + 1;
#endif
}

static void fast(void) {
    RETURN_CODE_TYPE code;
    for (int i = 0; i < FAST_SAMPLES; i++) {
        TIMED_WAIT(4000, &code);
        count_sample();
    }
    SIGNAL_SEMAPHORE(fast_is_done, &code);
}

static void slow(void) {
    RETURN_CODE_TYPE code;
    for (int i = 0; i < SLOW_SAMPLES; i++)
        count_sample();
    WAIT_SEMAPHORE(fast_is_done, INFINITE_TIME_VALUE, &code);
    printf("samples lost: %d\n", SLOW_SAMPLES + FAST_SAMPLES - samples);
}

static void start(PROCESS_ATTRIBUTE_TYPE attributes) {
    PROCESS_ID_TYPE process;
    RETURN_CODE_TYPE code;
    attributes.PERIOD = attributes.TIME_CAPACITY = INFINITE_TIME_VALUE;
    attributes.STACK_SIZE = 8192;
    CREATE_PROCESS(&attributes, &process, &code);
    START(process, &code);
}

int main(void) {
    RETURN_CODE_TYPE code;
    CREATE_SEMAPHORE("fast is done", 0, 1, FIFO, &fast_is_done, &code);
    start((PROCESS_ATTRIBUTE_TYPE){
        .NAME = "fast", .ENTRY_POINT = (SYSTEM_ADDRESS_TYPE)fast, .BASE_PRIORITY = 20});
    start((PROCESS_ATTRIBUTE_TYPE){
        .NAME = "slow", .ENTRY_POINT = (SYSTEM_ADDRESS_TYPE)slow, .BASE_PRIORITY = 10});
    SET_PARTITION_MODE(NORMAL, &code);
}
