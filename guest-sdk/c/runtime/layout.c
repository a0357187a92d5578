/*
 * Marks where an image's constants and its variables begin, because this is the first object that
 * the linker reads. The two are exported, and so tell wasm653 that `wasm653 cc` built the image,
 * even after it has been stripped or optimised.
 */

const char __wasm653_constants = 1;
char __wasm653_variables = 1;
