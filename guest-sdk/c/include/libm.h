/* What POK calls it. */
#include <math.h>
