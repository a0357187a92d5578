/* What `-fstack-protector` needs. A frame keeps this value between its arrays and its caller's. */

#include "library.h"

#include <stdint.h>

/* It is to catch mistakes, so it need not be secret. Text and zeroes both differ from it. */
REPLACEMENT uintptr_t __stack_chk_guard = 0xfe9dc3a7;

REPLACEMENT void __stack_chk_fail(void) {
    wasm653_memory_violation("smashed its stack: it wrote past the end of a local array");
}
