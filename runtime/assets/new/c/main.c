/* A partition with one periodic process. */

#include <ARINC653.h>
#include <assert.h>
#include <stdio.h>

static const SYSTEM_TIME_TYPE period = 20000000; /* nanoseconds */

static void greet(void) {
    for (int count = 1;; count++) {
        printf("hello %d from C\n", count);
        RETURN_CODE_TYPE code;
        PERIODIC_WAIT(&code);
    }
}

int main(void) {
    PROCESS_ATTRIBUTE_TYPE attributes = {
        .NAME = "greeter",
        .ENTRY_POINT = (SYSTEM_ADDRESS_TYPE)greet,
        .STACK_SIZE = 64 * 1024,
        .BASE_PRIORITY = 10,
        .PERIOD = period,
        .TIME_CAPACITY = period,
        .DEADLINE = SOFT,
    };
    PROCESS_ID_TYPE greeter;
    RETURN_CODE_TYPE code;
    CREATE_PROCESS(&attributes, &greeter, &code);
    assert(code == NO_ERROR);
    START(greeter, &code);

    /* This ends initialisation, and returns only if it fails. */
    SET_PARTITION_MODE(NORMAL, &code);
    return code;
}
