/* The habits of programs for JetOS and POK. */

#include <libc/stdio.h>
#include <string.h>
#include <arinc653/buffer.h>
#include <arinc653/partition.h>
#include <arinc653/queueing.h>
#include <arinc653/time.h>

static BUFFER_ID_TYPE numbers;

static void send(void) {
    RETURN_CODE_TYPE code;
    for (uint32_t number = 1; number <= 3; number++)
        SEND_BUFFER(numbers, (MESSAGE_ADDR_TYPE)&number, sizeof number, INFINITE_TIME_VALUE, &code);
}

static void receive(void) {
    uint32_t number;
    MESSAGE_SIZE_TYPE length;
    RETURN_CODE_TYPE code;
    while (TRUE) {
        RECEIVE_BUFFER(numbers, INFINITE_TIME_VALUE, (MESSAGE_ADDR_TYPE)&number, &length, &code);
        printf("received %u\n", number);
    }
}

void main() {
    PROCESS_ATTRIBUTE_TYPE by_position = {"sender", send, 8096, 2, -1, -1, SOFT};
    PROCESS_ATTRIBUTE_TYPE by_name = {.STACK_SIZE = 8096, .BASE_PRIORITY = MIN_PRIORITY_VALUE};
    PROCESS_ID_TYPE id;
    RETURN_CODE_TYPE code;
    CREATE_BUFFER("numbers", sizeof(uint32_t), 1, FIFO, &numbers, &code);
    CREATE_PROCESS(&by_position, &id, &code);
    START(id, &code);

    by_name.ENTRY_POINT = receive;
    strncpy(by_name.NAME, "receiver", sizeof(PROCESS_NAME_TYPE));
    CREATE_PROCESS(&by_name, &id, &code);
    printf("a period of 0 gives %d\n", code);
    by_name.PERIOD = by_name.TIME_CAPACITY = INFINITE_TIME_VALUE;
    CREATE_PROCESS(&by_name, &id, &code);
    START(id, &code);
    SET_PARTITION_MODE(NORMAL, &code);
    STOP_SELF();
}
