/* ARINC653.h holds the services of Part 2 as well. */
#include "ARINC653.h"
