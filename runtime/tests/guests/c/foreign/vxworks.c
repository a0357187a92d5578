/* The habits of programs for VxWorks 653, and of the C of their day. */

#include "vxWorks.h"
#include "apex/apexLib.h"
#include "stdio.h"
#include "taskLib.h"

void main(void);
void Background(void);
void Cyclic();

PROCESS_ATTRIBUTE_TYPE table[] = {
    {"tBackground", Background, 4000, 2, 0, 4000000000ll, SOFT},
    {"tCyclic", Cyclic, 4000, 63, 20000000ll, 10000000ll, HARD},
    {"", NULL, 0, 0, 0, 0, SOFT},
};

LOCAL BLACKBOARD_ID_TYPE board;
LOCAL runs = 0;

void Background(void) {
    long int length;
    APEX_BYTE text[8];
    RETURN_CODE_TYPE code;
    READ_BLACKBOARD(board, INFINITE_TIME_VALUE, text, &length, &code);
    printf("read %s, %ld bytes, %.2f\n", text, length, 2.5);
    show("tCyclic");
}

void Cyclic() {
    RETURN_CODE_TYPE code;
    printf("run %d\n", ++runs);
    DISPLAY_BLACKBOARD(board, "OK", 3, &code);
}

show(name) char *name;
{
    PROCESS_ID_TYPE id;
    PROCESS_STATUS_TYPE status;
    RETURN_CODE_TYPE code;
    BOOL is_dormant;
    GET_PROCESS_ID(name, &id, &code);
    GET_PROCESS_STATUS(id, &status, &code);
    is_dormant = status.PROCESS_STATE == DORMANT ? TRUE : FALSE;
    printf("%s: priority %d, period %lld, capacity %lld, dormant %d\n", status.ATTRIBUTES.NAME,
           status.ATTRIBUTES.BASE_PRIORITY, status.ATTRIBUTES.PERIOD,
           status.ATTRIBUTES.TIME_CAPACITY, is_dormant);
    return;
}

void main(void) {
    PROCESS_ID_TYPE id;
    RETURN_CODE_TYPE code;
    int i;
    for (i = 0; table[i].ENTRY_POINT != NULL; i++) {
        CREATE_PROCESS(&table[i], &id, &code);
        START(id, &code);
    }
    board = -1;
    CREATE_BLACKBOARD("board", 0, &board, &code);
    printf("id %d, code %d\n", board, code);
    CREATE_BLACKBOARD("board", 8, &board, &code);
    SET_PARTITION_MODE(NORMAL, &code);
    printf("after NORMAL\n");
    return;
}
