/* A program's own header of this name is preferred, wherever it is in the search path. */
#if __has_include_next(<copyright_wrs.h>)
#pragma clang diagnostic ignored "-Wgnu-include-next"
#include_next <copyright_wrs.h>
#else

/* Programs for VxWorks 653 begin by including this. It declares nothing that they use. */
#include <stddef.h>

#endif
