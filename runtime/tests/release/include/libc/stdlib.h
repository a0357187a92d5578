/* Where POK keeps it. */
#include <stdlib.h>
