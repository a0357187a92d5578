/* A program's own header of this name is preferred, wherever it is in the search path. */
#if __has_include_next(<core/time.h>)
#pragma clang diagnostic ignored "-Wgnu-include-next"
#include_next <core/time.h>
#else

/* Programs for POK include this by habit. Its services are not APEX, and wasm653 has none. */
#include <types.h>

#endif
