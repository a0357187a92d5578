/*
 * A producer that outruns its consumer, until the consumer gives up and the handler restarts both.
 *
 * partitions/rust/src/bin/rust_pipeline.rs is the same program, and gives the same events.
 */

#include <ARINC653.h>
#include <stdio.h>

#define MILLISECOND 1000000LL
#define FOREVER INFINITE_TIME_VALUE

static QUEUING_PORT_ID_TYPE output, input;

static void produce(void) {
    for (APEX_BYTE number = 1;; number++) {
        RETURN_CODE_TYPE code;
        SEND_QUEUING_MESSAGE(output, &number, 1, FOREVER, &code);
        if (number % 4 == 0)
            PERIODIC_WAIT(&code);
    }
}

static void consume(void) {
    for (;;) {
        APEX_BYTE number;
        MESSAGE_SIZE_TYPE length;
        RETURN_CODE_TYPE code;
        RECEIVE_QUEUING_MESSAGE(input, FOREVER, &number, &length, &code);
        printf("took %d\n", number);
        if (number == 6)
            RAISE_APPLICATION_ERROR(APPLICATION_ERROR, (APEX_BYTE *)"too many", 8, &code);
        TIMED_WAIT(MILLISECOND, &code);
    }
}

static void handle_error(void) {
    ERROR_STATUS_TYPE error;
    RETURN_CODE_TYPE code;
    GET_ERROR_STATUS(&error, &code);
    printf("handling %.*s\n", error.LENGTH, error.MESSAGE);
    SET_PARTITION_MODE(WARM_START, &code);
}

int main(void) {
    PARTITION_STATUS_TYPE status;
    RETURN_CODE_TYPE code;
    GET_PARTITION_STATUS(&status, &code);
    if (status.START_CONDITION == PARTITION_RESTART) {
        puts("restarted");
        SET_PARTITION_MODE(IDLE, &code);
    }
    CREATE_QUEUING_PORT("out", 1, 1, SOURCE, FIFO, &output, &code);
    CREATE_QUEUING_PORT("in", 1, 1, DESTINATION, FIFO, &input, &code);

    PROCESS_ATTRIBUTE_TYPE processes[] = {
        {20 * MILLISECOND, 20 * MILLISECOND, (void *)produce, 8192, 20, SOFT, "producer"},
        {FOREVER, FOREVER, (void *)consume, 8192, 10, SOFT, "consumer"},
    };
    for (int i = 0; i < 2; i++) {
        PROCESS_ID_TYPE process;
        CREATE_PROCESS(&processes[i], &process, &code);
        START(process, &code);
    }
    CREATE_ERROR_HANDLER((void *)handle_error, 8192, &code);
    SET_PARTITION_MODE(NORMAL, &code);
}
