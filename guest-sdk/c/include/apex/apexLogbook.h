/* A program's own header of this name is preferred, wherever it is in the search path. */
#if __has_include_next(<apex/apexLogbook.h>)
#pragma clang diagnostic ignored "-Wgnu-include-next"
#include_next <apex/apexLogbook.h>
#else

#include "apexLib.h"

#include "../wasm653/storage.h"

#endif
