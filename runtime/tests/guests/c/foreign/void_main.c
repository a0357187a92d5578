/* The standard's header with a `void main`, and a name in the last bytes of memory. */

#include <ARINC653.h>
#include <stdio.h>
#include <string.h>

void main(void) {
    char *end = (char *)((__builtin_wasm_memory_grow(0, 1) + 1) << 16);
    EVENT_ID_TYPE event = NULL_EVENT_ID;
    RETURN_CODE_TYPE code;
    CREATE_EVENT(strcpy(end - 3, "go"), &event, &code);
    printf("created: %d\n", code == NO_ERROR && event != NULL_EVENT_ID);
    return;
}
