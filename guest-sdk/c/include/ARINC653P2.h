/*
 * ARINC653.h holds the services of Part 2 for schedules and sampling ports. Those for logbooks,
 * files and memory blocks are in wasm653/storage.h, because they define words as common as READ.
 */
#include "ARINC653.h" /* IWYU pragma: export */
