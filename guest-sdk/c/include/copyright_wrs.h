/* Programs for VxWorks 653 begin by including this. It declares nothing that they use. */
#include <stddef.h>
