/* Two processes use thread-local variables, in an image that has no C library. */

#include "start.h"

#include <ARINC653.h>

static _Thread_local volatile int number = 7;
static _Alignas(64) _Thread_local volatile unsigned char large[40000];

static void use(void) {
    RETURN_CODE_TYPE code;
    PROCESS_ID_TYPE me;
    GET_MY_ID(&me, &code);
    const int is_fresh = number == 7 && !large[sizeof large - 1] && (unsigned long)large % 64 == 0;
    number = large[sizeof large - 1] = (unsigned char)me;
    TIMED_WAIT(1000, &code);
    const int is_own = is_fresh && number == me && large[sizeof large - 1] == me;
    REPORT_APPLICATION_MESSAGE((APEX_BYTE *)(is_own ? "own" : "bad"), 3, &code);
}

int main(void) {
    RETURN_CODE_TYPE code;
    number = 8;
    start("first", use, 20);
    start("second", use, 10);
    SET_PARTITION_MODE(NORMAL, &code);
}
