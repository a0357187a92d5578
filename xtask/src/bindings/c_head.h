/*
 * The APEX services of ARINC 653, for wasm653 partitions in C and C++.
 *
 *     clang --target=wasm32-wasi -I guest-sdk/c/include app.c -o app.wasm
 *
 * Every service is a WebAssembly import, so there is no library to link. A name is read up to its
 * NUL. A service that gives out a message needs room for the largest that the object can hold.
 * A failed call leaves an id or a status untouched.
 *
 * Generated from apex.wit by `cargo xtask bindings`. Do not edit.
 */

#ifndef WASM653_ARINC653_H
#define WASM653_ARINC653_H

#ifndef __wasm32__
#error "a wasm653 partition is WebAssembly: compile with --target=wasm32-wasi"
#endif

/* The headers for programs from other systems ask for the ABI with 32-bit ids. */
#ifdef WASM653_32_BIT_IDS
#define WASM653_ABI "arinc653"
#define WASM653_ID APEX_INTEGER
#else
#define WASM653_ABI "arinc653:p1@0.1.0"
#define WASM653_ID APEX_LONG_INTEGER
#endif

#define WASM653_IMPORT(name) __attribute__((import_module(WASM653_ABI), import_name(#name)))

#ifdef __cplusplus
/* A string literal is constant in C++, and must still pass as a name. */
#define WASM653_CONST const
extern "C" {
#else
#define WASM653_CONST

/*
 * Many APEX programs have a `void main(void)`. WebAssembly checks the type of every call, so the C
 * library's call to it would trap. This hands the program's return type to a function that nothing
 * uses, and makes main an `int` one, in which a bare `return;` is then only a warning.
 * `wasm653 cc` links every form of main, and needs none of this.
 */
#ifndef __wasm653__
#if __has_warning("-Wreturn-mismatch")
#define WASM653_BARE_RETURN _Pragma("clang diagnostic warning \"-Wreturn-mismatch\"")
#else
#define WASM653_BARE_RETURN _Pragma("clang diagnostic warning \"-Wreturn-type\"")
#endif
#define main(...) wasm653_result_of_main(void); WASM653_BARE_RETURN int main(__VA_ARGS__)
#endif
#endif

/* ==== Limits and base types =================================================================== */

/* What a portable program may count on. */
#define SYSTEM_LIMIT_NUMBER_OF_PARTITIONS     32
#define SYSTEM_LIMIT_NUMBER_OF_MESSAGES       512
#define SYSTEM_LIMIT_MESSAGE_SIZE             8192
#define SYSTEM_LIMIT_NUMBER_OF_PROCESSES      128
#define SYSTEM_LIMIT_NUMBER_OF_SAMPLING_PORTS 512
#define SYSTEM_LIMIT_NUMBER_OF_QUEUING_PORTS  512
#define SYSTEM_LIMIT_NUMBER_OF_BUFFERS        256
#define SYSTEM_LIMIT_NUMBER_OF_BLACKBOARDS    256
#define SYSTEM_LIMIT_NUMBER_OF_SEMAPHORES     256
#define SYSTEM_LIMIT_NUMBER_OF_EVENTS         256
#define SYSTEM_LIMIT_NUMBER_OF_MUTEXES        256

#define MAX_NUMBER_OF_PARTITIONS     SYSTEM_LIMIT_NUMBER_OF_PARTITIONS
#define MAX_NUMBER_OF_PROCESSES      SYSTEM_LIMIT_NUMBER_OF_PROCESSES
#define MAX_NUMBER_OF_SAMPLING_PORTS SYSTEM_LIMIT_NUMBER_OF_SAMPLING_PORTS
#define MAX_NUMBER_OF_QUEUING_PORTS  SYSTEM_LIMIT_NUMBER_OF_QUEUING_PORTS
#define MAX_NUMBER_OF_BUFFERS        SYSTEM_LIMIT_NUMBER_OF_BUFFERS
#define MAX_NUMBER_OF_BLACKBOARDS    SYSTEM_LIMIT_NUMBER_OF_BLACKBOARDS
#define MAX_NUMBER_OF_SEMAPHORES     SYSTEM_LIMIT_NUMBER_OF_SEMAPHORES
#define MAX_NUMBER_OF_EVENTS         SYSTEM_LIMIT_NUMBER_OF_EVENTS
#define MAX_NUMBER_OF_MUTEXES        SYSTEM_LIMIT_NUMBER_OF_MUTEXES

#define MAX_NAME_LENGTH        32
#define MAX_ERROR_MESSAGE_SIZE 128

typedef unsigned char APEX_BYTE;
typedef int           APEX_INTEGER;
typedef unsigned      APEX_UNSIGNED;
typedef long long     APEX_LONG_INTEGER;
typedef long          APEX_NATIVE_INTEGER;
typedef unsigned long APEX_NATIVE_UNSIGNED;

/* The message of an error. */
typedef APEX_BYTE    ERROR_MESSAGE_TYPE[MAX_ERROR_MESSAGE_SIZE];
typedef APEX_INTEGER ERROR_MESSAGE_SIZE_TYPE;
