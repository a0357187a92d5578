/* Where POK keeps it. */
#include <string.h>
