#include "apexLib.h"

#include "../ARINC653P2.h"
