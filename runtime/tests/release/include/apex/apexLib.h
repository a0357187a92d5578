/* APEX as programs for VxWorks 653 include it. */

#ifndef WASM653_APEX_LIB_H
#define WASM653_APEX_LIB_H

#include "../vxWorks.h"

#define WASM653_NAME_FIRST
#define WASM653_ZERO_IS_INFINITE
#include "../wasm653/foreign.h"

#endif
