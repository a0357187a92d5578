/* The basic types and constants that programs for VxWorks 653 take for granted. */

#ifndef WASM653_VXWORKS_H
#define WASM653_VXWORKS_H

#include <stddef.h>
#include <stdint.h>

#ifndef TRUE
#define TRUE 1
#define FALSE 0
#endif

#define OK 0
#define ERROR (-1)
#define EOS '\0'
#define IMPORT extern
#define LOCAL static
#define FOREVER for (;;)
#define NELEMENTS(array) (sizeof(array) / sizeof((array)[0]))

typedef int BOOL;
typedef int STATUS;
typedef int8_t INT8;
typedef int16_t INT16;
typedef int32_t INT32;
typedef int64_t INT64;
typedef uint8_t UINT8;
typedef uint16_t UINT16;
typedef uint32_t UINT32;
typedef uint64_t UINT64;
typedef unsigned char UCHAR;
typedef unsigned short USHORT;
typedef unsigned int UINT;
typedef unsigned long ULONG;
typedef int (*FUNCPTR)(void);
typedef void (*VOIDFUNCPTR)(void);

#endif
