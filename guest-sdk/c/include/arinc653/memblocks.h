/* A program's own header of this name is preferred, wherever it is in the search path. */
#if __has_include_next(<arinc653/memblocks.h>)
#pragma clang diagnostic ignored "-Wgnu-include-next"
#include_next <arinc653/memblocks.h>
#else

#include "types.h"

#include "../wasm653/storage.h"

#define MB_READ READ
#define MB_READ_WRITE READ_WRITE

#endif
