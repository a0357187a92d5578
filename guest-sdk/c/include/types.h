/* A program's own header of this name is preferred, wherever it is in the search path. */
#if __has_include_next(<types.h>)
#pragma clang diagnostic ignored "-Wgnu-include-next"
#include_next <types.h>
#else

/* The basic types and constants that programs for POK and JetOS take for granted. */

#ifndef WASM653_TYPES_H
#define WASM653_TYPES_H

#include <stddef.h>
#include <stdint.h>

#ifndef TRUE
#define TRUE 1
#define FALSE 0
#endif

typedef int bool_t;
typedef int pok_bool_t;
typedef uint32_t pok_size_t;
typedef uint64_t pok_time_t;

#endif

#endif
