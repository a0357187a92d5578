/*
 * Calls a main of one of the forms that programs have, chosen by MAIN_FORM.
 *
 * WebAssembly checks the type of every call, so the C library's own call of a `void main(void)`
 * would trap. `wasm653 cc` tries each form until the linker finds that one fits. The compiler makes
 * an `int main(void)` itself the function that the C library calls, in place of the one below.
 */

#include "library.h"

#include <stdlib.h>
#include <wasi/api.h>
#include <wasi/libc-environ.h>

/* The compiler gives a main with two parameters this name, unless it is freestanding. */
#define WITH_ARGUMENTS __asm__("__main_argc_argv")
#define PLAIN __asm__("main")

#if MAIN_FORM == 0
int program(int count, char **arguments) WITH_ARGUMENTS;
#define RUN program((int)count, arguments)
#elif MAIN_FORM == 1
void program(void) PLAIN;
#define RUN (program(), 0)
#elif MAIN_FORM == 2
void program(int count, char **arguments) WITH_ARGUMENTS;
#define RUN (program((int)count, arguments), 0)
#elif MAIN_FORM == 3
int program(int count, char **arguments) PLAIN;
#define RUN program((int)count, arguments)
#else
int program(int count, char **arguments, char **environment) PLAIN;
#define RUN program((int)count, arguments, __wasilibc_get_environ())
#endif

REPLACEMENT int __main_void(void) {
    /* The pointers end in a NULL, and the texts follow them. */
    static char **arguments;
    size_t count = 0, bytes = 0;
    if (__wasi_args_sizes_get(&count, &bytes))
        abort();
    arguments = (char **)calloc(1, (count + 1) * sizeof(char *) + bytes);
    if (!arguments || __wasi_args_get((uint8_t **)arguments, (uint8_t *)&arguments[count + 1]))
        abort();
    return RUN;
}
