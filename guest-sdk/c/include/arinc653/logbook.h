#include "types.h"

#include "../ARINC653P2.h"
