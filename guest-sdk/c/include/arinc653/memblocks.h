#include "types.h"

#include "../ARINC653P2.h"

#define MB_READ READ
#define MB_READ_WRITE READ_WRITE
