/* A program's own header of this name is preferred, wherever it is in the search path. */
#if __has_include_next(<arinc653/logbook.h>)
#pragma clang diagnostic ignored "-Wgnu-include-next"
#include_next <arinc653/logbook.h>
#else

#include "types.h"

#include "../wasm653/storage.h"

#endif
