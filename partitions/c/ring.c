/* One stop on the ring: adds its name to each message and passes it on. */

#include <ARINC653.h>
#include <assert.h>
#include <stdio.h>

enum { MESSAGE_SIZE = 64 };

static QUEUING_PORT_ID_TYPE input, output;

static void relay(void) {
    for (;;) {
        char text[MESSAGE_SIZE];
        MESSAGE_SIZE_TYPE length;
        RETURN_CODE_TYPE code;
        RECEIVE_QUEUING_MESSAGE(input, INFINITE_TIME_VALUE, (APEX_BYTE *)text, &length, &code);
        assert(code == NO_ERROR);
        length += snprintf(text + length, sizeof text - length, " > c");
        SEND_QUEUING_MESSAGE(output, (APEX_BYTE *)text, length, INFINITE_TIME_VALUE, &code);
        assert(code == NO_ERROR);
    }
}

int main(void) {
    RETURN_CODE_TYPE code;
    CREATE_QUEUING_PORT("in", MESSAGE_SIZE, 1, DESTINATION, FIFO, &input, &code);
    CREATE_QUEUING_PORT("out", MESSAGE_SIZE, 1, SOURCE, FIFO, &output, &code);

    PROCESS_ATTRIBUTE_TYPE attributes = {
        .NAME = "relay",
        .ENTRY_POINT = (SYSTEM_ADDRESS_TYPE)relay,
        .STACK_SIZE = 8192,
        .BASE_PRIORITY = 10,
        .PERIOD = INFINITE_TIME_VALUE,
        .TIME_CAPACITY = INFINITE_TIME_VALUE,
    };
    PROCESS_ID_TYPE process;
    CREATE_PROCESS(&attributes, &process, &code);
    START(process, &code);
    SET_PARTITION_MODE(NORMAL, &code);
}
