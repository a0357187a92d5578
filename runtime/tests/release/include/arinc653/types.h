/* APEX as programs for JetOS and POK include it. Every header in this folder gives all of it. */

#ifndef WASM653_ARINC653_TYPES_H
#define WASM653_ARINC653_TYPES_H

#define WASM653_NAME_FIRST
#include "../wasm653/foreign.h"

#ifndef TRUE
#define TRUE 1
#define FALSE 0
#endif

#endif
