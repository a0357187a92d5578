/*
 * APEX as programs for JetOS and POK include it. Every header in this folder gives all of it.
 *
 * PROCESS_ATTRIBUTE_TYPE begins with NAME, as in JetOS. Today's POK has the standard's order, which
 * -DWASM653_PERIOD_FIRST selects.
 */

#ifndef WASM653_ARINC653_TYPES_H
#define WASM653_ARINC653_TYPES_H

#ifndef WASM653_PERIOD_FIRST
#define WASM653_NAME_FIRST
#endif
#include "../wasm653/foreign.h"

#ifndef TRUE
#define TRUE 1
#define FALSE 0
#endif

#endif
