/* Checks for the guests that call services. Each one that fails prints its line. */

#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>

#define CHECK(condition) check(condition, #condition, __LINE__)
#define GIVES(expected, service, ...)                                                              \
    do {                                                                                           \
        RETURN_CODE_TYPE code = (expected) == NO_ERROR ? TIMED_OUT : NO_ERROR;                     \
        service(__VA_ARGS__, &code);                                                               \
        check(code == (expected), #service " gives " #expected, __LINE__);                         \
    } while (0)
#define OK(service, ...) GIVES(NO_ERROR, service, __VA_ARGS__)
#define TEXT(literal) (APEX_BYTE *)(literal), sizeof(literal) - 1
#define IS_MESSAGE(literal) (length == sizeof(literal) - 1 && !memcmp(room, literal, length))

static inline void check(int holds, const char *what, int line) {
    if (!holds)
        printf("line %d: not so: %s\n", line, what);
}

#endif
