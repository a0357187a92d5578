/* A program's own header of this name is preferred, wherever it is in the search path. */
#if __has_include_next(<libm.h>)
#pragma clang diagnostic ignored "-Wgnu-include-next"
#include_next <libm.h>
#else

/* What POK calls it. */
#include <math.h>

#endif
