/*
 * APEX for programs from other systems. Include one of their headers, not this one.
 *
 * These systems keep ids in 32 bits. Each of their headers may first define:
 *
 *   WASM653_NAME_FIRST        PROCESS_ATTRIBUTE_TYPE begins with NAME.
 *   WASM653_ZERO_IS_INFINITE  A PERIOD or TIME_CAPACITY of 0 means that there is none.
 */

#ifndef WASM653_FOREIGN_H
#define WASM653_FOREIGN_H

#ifdef WASM653_ARINC653_H
#error "ARINC653.h and the headers of other systems differ in their types: include only one kind"
#endif

#include <stddef.h>
#include <stdint.h>

/* The compilers of these systems accept what clang now makes an error. */
#ifndef __cplusplus
#pragma clang diagnostic warning "-Wimplicit-function-declaration"
#pragma clang diagnostic warning "-Wimplicit-int"
#pragma clang diagnostic warning "-Wincompatible-pointer-types"
#pragma clang diagnostic warning "-Wint-conversion"
#if __has_warning("-Wreturn-mismatch")
#pragma clang diagnostic warning "-Wreturn-mismatch"
#endif
#endif

/* The standard's forms of what differs are declared under other names. */
#define PROCESS_ATTRIBUTE_TYPE WASM653_PROCESS_ATTRIBUTE_TYPE
#define PROCESS_STATUS_TYPE WASM653_PROCESS_STATUS_TYPE
#define CREATE_PROCESS WASM653_CREATE_PROCESS
#define GET_PROCESS_STATUS WASM653_GET_PROCESS_STATUS
#define WASM653_32_BIT_IDS
#include "../ARINC653.h"
#undef PROCESS_ATTRIBUTE_TYPE
#undef PROCESS_STATUS_TYPE
#undef CREATE_PROCESS
#undef GET_PROCESS_STATUS

#ifdef WASM653_NAME_FIRST
typedef struct {
    PROCESS_NAME_TYPE NAME;
    SYSTEM_ADDRESS_TYPE ENTRY_POINT;
    STACK_SIZE_TYPE STACK_SIZE;
    PRIORITY_TYPE BASE_PRIORITY;
    SYSTEM_TIME_TYPE PERIOD;
    SYSTEM_TIME_TYPE TIME_CAPACITY;
    DEADLINE_TYPE DEADLINE;
} PROCESS_ATTRIBUTE_TYPE;
#else
typedef WASM653_PROCESS_ATTRIBUTE_TYPE PROCESS_ATTRIBUTE_TYPE;
#endif

typedef struct {
    SYSTEM_TIME_TYPE DEADLINE_TIME;
    PRIORITY_TYPE CURRENT_PRIORITY;
    PROCESS_STATE_TYPE PROCESS_STATE;
    PROCESS_ATTRIBUTE_TYPE ATTRIBUTES;
} PROCESS_STATUS_TYPE;

#define WASM653_COPY_ATTRIBUTES(to, from)                                                          \
    do {                                                                                           \
        __builtin_memcpy((to).NAME, (from).NAME, MAX_NAME_LENGTH);                                 \
        (to).ENTRY_POINT = (from).ENTRY_POINT;                                                     \
        (to).STACK_SIZE = (from).STACK_SIZE;                                                       \
        (to).BASE_PRIORITY = (from).BASE_PRIORITY;                                                 \
        (to).PERIOD = (from).PERIOD;                                                               \
        (to).TIME_CAPACITY = (from).TIME_CAPACITY;                                                 \
        (to).DEADLINE = (from).DEADLINE;                                                           \
    } while (0)

static inline void CREATE_PROCESS(PROCESS_ATTRIBUTE_TYPE *ATTRIBUTES, PROCESS_ID_TYPE *PROCESS_ID,
                                  RETURN_CODE_TYPE *RETURN_CODE) {
    WASM653_PROCESS_ATTRIBUTE_TYPE standard;
    WASM653_COPY_ATTRIBUTES(standard, *ATTRIBUTES);
#ifdef WASM653_ZERO_IS_INFINITE
    if (standard.PERIOD == 0)
        standard.PERIOD = INFINITE_TIME_VALUE;
    if (standard.TIME_CAPACITY == 0)
        standard.TIME_CAPACITY = INFINITE_TIME_VALUE;
#endif
    WASM653_CREATE_PROCESS(&standard, PROCESS_ID, RETURN_CODE);
}

static inline void GET_PROCESS_STATUS(PROCESS_ID_TYPE PROCESS_ID,
                                      PROCESS_STATUS_TYPE *PROCESS_STATUS,
                                      RETURN_CODE_TYPE *RETURN_CODE) {
    WASM653_PROCESS_STATUS_TYPE standard;
    WASM653_GET_PROCESS_STATUS(PROCESS_ID, &standard, RETURN_CODE);
    if (*RETURN_CODE != NO_ERROR)
        return;
    PROCESS_STATUS->DEADLINE_TIME = standard.DEADLINE_TIME;
    PROCESS_STATUS->CURRENT_PRIORITY = standard.CURRENT_PRIORITY;
    PROCESS_STATUS->PROCESS_STATE = standard.PROCESS_STATE;
    WASM653_COPY_ATTRIBUTES(PROCESS_STATUS->ATTRIBUTES, standard.ATTRIBUTES);
}

#endif
