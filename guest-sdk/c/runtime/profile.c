/* What `-fprofile-instr-generate` needs. On other targets this name links the library that writes
 * the counters to a file. Here `wasm653 run --profraw` reads them from outside. */

#include "library.h"

REPLACEMENT int __llvm_profile_runtime;
