/* Programs for POK include this by habit. Its services are not APEX, and wasm653 has none. */
#include "../types.h"
