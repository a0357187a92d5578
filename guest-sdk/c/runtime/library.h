/*
 * What wasm653 offers to the runtime of a language. docs/isolation.md describes each import.
 *
 * The files of this folder are the runtime that `wasm653 cc` links into every image. WASI's C
 * library believes that there is one thread, so they replace or wrap each part of it that
 * processes share. A replacement is weak, so that a program may still bring its own.
 */

#ifndef WASM653_LIBRARY_H
#define WASM653_LIBRARY_H

#include <stdint.h>

#define IMPORT(name) __attribute__((import_module("wasm653:library@0.1.0"), import_name(name)))
#define REPLACEMENT __attribute__((weak))

/* The library lock, for short code that calls no service. A stopped holder still finishes it. */
IMPORT("enter") void wasm653_enter(void);
IMPORT("leave") void wasm653_leave(void);

/*
 * The mutex that an address names, under which any code may run. A stopped owner loses it.
 * Locking gives how often the caller now holds it, or 0 after the time-out in nanoseconds.
 * Unlocking gives 0 if the caller did not hold it.
 */
IMPORT("lock") int wasm653_lock(const volatile void *address, int64_t time_out);
IMPORT("unlock") int wasm653_unlock(const volatile void *address);

enum { FOR_EVER = -1 };

/* Ends the process with a MEMORY_VIOLATION. */
IMPORT("memory-violation") _Noreturn void wasm653_memory_violation(const char *cause);

#endif
