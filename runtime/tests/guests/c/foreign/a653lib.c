/* The habits of programs for airbus/a653lib. */

#include <stdio.h>
#include <unistd.h>
#include "a653Lib.h"

void Periodic(void) {
    SEMAPHORE_ID_TYPE id;
    RETURN_CODE_TYPE code;
    SYSTEM_TIME_TYPE before, after;
    GET_SEMAPHORE_ID("Token", &id, &code);
    GET_TIME(&before, &code);
    usleep(3000);
    GET_TIME(&after, &code);
    printDebug(3, "semaphore %d, slept %lld ms\n", id != 0, (after - before) / 1000000);
}

int main(int argc, char *argv[]) {
    struct {
        A653_INTEGER id, neighbour;
    } ids = {0, 77};
    PROCESS_ATTRIBUTE_TYPE attributes;
    RETURN_CODE_TYPE code;
    CREATE_SEMAPHORE("Token                           ", 1, 1, 0, &ids.id, &code);
    usleep(50000);

    sprintf((char *)&attributes.NAME, "Process A          ");
    attributes.PERIOD = 100000000LL;
    attributes.TIME_CAPACITY = 0;
    attributes.STACK_SIZE = 0x500000;
    attributes.ENTRY_POINT = &Periodic;
    attributes.BASE_PRIORITY = 40;
    attributes.DEADLINE = SOFT;
    CREATE_PROCESS(&attributes, &ids.id, &code);
    START(ids.id, &code);
    printf("code %d, neighbour %d\n", code, ids.neighbour);
    SET_PARTITION_MODE(NORMAL, &code);
    return 0;
}
