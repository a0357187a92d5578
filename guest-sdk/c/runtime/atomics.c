/*
 * Atomic operations on objects that are too large for WebAssembly's own, which end at 8 bytes.
 *
 * The compiler calls these. Its own library has them spin on a lock, which would never end if the
 * holder had a lower priority. Their names are reserved, so each is given in an `__asm__`. The
 * library lock orders everything, so the last parameters, the memory orders, are not needed.
 */

#include "library.h"

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#pragma clang diagnostic ignored "-Wunused-parameter"

#define ATOMIC(type, name, ...)                                                                    \
    REPLACEMENT type locked_##name(__VA_ARGS__) __asm__("__atomic_" #name);                        \
    type locked_##name(__VA_ARGS__)

ATOMIC(void, load, size_t size, const void *object, void *result, int order) {
    wasm653_enter();
    memcpy(result, object, size);
    wasm653_leave();
}

ATOMIC(void, store, size_t size, void *object, const void *value, int order) {
    locked_load(size, value, object, order);
}

/* `value` and `old` may be the same. */
ATOMIC(void, exchange, size_t size, char *object, const char *value, char *old, int order) {
    wasm653_enter();
    for (size_t i = 0; i < size; i++) {
        const char byte = object[i];
        object[i] = value[i];
        old[i] = byte;
    }
    wasm653_leave();
}

ATOMIC(bool, compare_exchange, size_t size, void *object, void *expected, const void *value,
       int on_success, int on_failure) {
    wasm653_enter();
    const bool is_equal = memcmp(object, expected, size) == 0;
    memcpy(is_equal ? object : expected, is_equal ? value : object, size);
    wasm653_leave();
    return is_equal;
}

/* An object of 16 bytes is passed as a number. */
typedef __uint128_t Wide;

ATOMIC(Wide, load_16, const Wide *object, int order) {
    Wide result;
    locked_load(sizeof result, object, &result, order);
    return result;
}

ATOMIC(void, store_16, Wide *object, Wide value, int order) {
    locked_store(sizeof value, object, &value, order);
}

ATOMIC(bool, compare_exchange_16, Wide *object, Wide *expected, Wide value, int on_success,
       int on_failure) {
    return locked_compare_exchange(sizeof value, object, expected, &value, on_success, on_failure);
}

#define UPDATE(name, new_value)                                                                    \
    ATOMIC(Wide, name, Wide *object, Wide value, int order) {                                      \
        wasm653_enter();                                                                           \
        const Wide old = *object;                                                                  \
        *object = (new_value);                                                                     \
        wasm653_leave();                                                                           \
        return old;                                                                                \
    }

UPDATE(exchange_16, value)
UPDATE(fetch_add_16, (old + value))
UPDATE(fetch_sub_16, (old - value))
UPDATE(fetch_and_16, (old & value))
UPDATE(fetch_or_16, (old | value))
UPDATE(fetch_xor_16, (old ^ value))
UPDATE(fetch_nand_16, (~old | ~value))
