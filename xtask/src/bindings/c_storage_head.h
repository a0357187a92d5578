/*
 * The services of Part 2 that keep data: logbooks, the file system and memory blocks. It includes
 * ARINC653.h, which has all the other services. They are apart because they define words as common
 * as READ and SET, which a program that keeps no data is free to use for its own ends.
 *
 * A file service gives an ERRNO after its return code, and that is 0 on success.
 *
 * Generated from apex.wit by `cargo xtask bindings`. Do not edit.
 */

#ifndef WASM653_STORAGE_H
#define WASM653_STORAGE_H

#include "../ARINC653.h" /* IWYU pragma: export */

#ifdef __cplusplus
extern "C" {
#endif

/* Both count the NUL. */
#define MAX_FILE_NAME_LENGTH       512
#define MAX_DIRECTORY_ENTRY_LENGTH 64

#define SYSTEM_LIMIT_FILE_SIZE MAX_FILE_SIZE
