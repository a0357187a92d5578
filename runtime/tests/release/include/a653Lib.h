/* APEX as programs for airbus/a653lib include it. */

#ifndef WASM653_A653_LIB_H
#define WASM653_A653_LIB_H

#include <stdio.h>

#define WASM653_ZERO_IS_INFINITE
#include "wasm653/foreign.h"

typedef APEX_BYTE A653_BYTE;
typedef unsigned short A653_WORD;
typedef APEX_INTEGER A653_INTEGER;
typedef APEX_UNSIGNED A653_UNSIGNED;
typedef APEX_LONG_INTEGER A653_LONG_INTEGER;

/* Prints at every level. */
#ifndef printDebug
#define printDebug(level, ...) ((void)(level), (void)printf(__VA_ARGS__))
#endif

#endif
