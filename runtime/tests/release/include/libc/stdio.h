/* Where POK keeps it. */
#include <stdio.h>
