/* The name that programs for DLR-FT/arinc653-wasm know ARINC653.h by. */
#include "ARINC653.h"
