/* Programs for VxWorks 653 include this by habit. Its tasks are not APEX, and wasm653 has none. */
#include "vxWorks.h"
