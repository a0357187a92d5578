/* Does what a board's MMU would stop. Its argument says what. */

#include "start.h"

#include <ARINC653.h>
#include <alloca.h>
#include <stddef.h>
#include <string.h>

typedef struct Node {
    int value;
    struct Node *next;
} Node;

static const int gains[4] = {1, 2, 3, 4};
static int *volatile alias = (int *)gains;
static int *volatile nowhere;
static volatile int count = 10000;
static volatile int table[20000];
static const char *what;

static void say(const char *text) {
    RETURN_CODE_TYPE code;
    REPORT_APPLICATION_MESSAGE((MESSAGE_ADDR_TYPE)text, (MESSAGE_SIZE_TYPE)strlen(text), &code);
}

static int is(const char *name) {
    return strcmp(what, name) == 0;
}

/* The list begins on the stack, and ends in NULL. */
__attribute__((noinline)) static int walk(int steps) {
    volatile Node first = {1, NULL};
    int sum = 0;
    for (volatile Node *node = &first; steps--; node = node->next)
        sum += node->value; // NOLINT(clang-analyzer-core.NullDereference): that is its purpose
    return sum;
}

__attribute__((noinline)) static int array(int length) {
    volatile int window[length];
    for (int i = 0; i < length; i++)
        window[i] = 0x55555555;
    return window[0]; // NOLINT(clang-analyzer-core.uninitialized.UndefReturn): it is never empty
}

__attribute__((noinline)) static void pieces(int number, size_t size) {
    while (number--)
        *(volatile char *)alloca(size) = 0x55;
}

__attribute__((noinline)) static void block(int index) {
    if (index)
        ((volatile char *)alloca(40000))[index] = 0x55;
}

__attribute__((noinline)) static void frame(void) {
    volatile char scratch[100000];
    for (size_t i = 0; i < sizeof scratch; i++)
        scratch[i] = 0x55;
}

static void culprit(void) {
    RETURN_CODE_TYPE code;
    SYSTEM_TIME_TYPE time;
    int copy[40] = {0};
    const size_t length = (size_t)count / 100;
    if (is("write NULL"))
        *nowhere = 42;
    if (is("read NULL"))
        count = nowhere[5];
    if (is("walk to NULL"))
        count = walk(count);
    if (is("fill NULL"))
        memset(nowhere, 0, length);
    if (is("copy from NULL"))
        count = *(volatile int *)memcpy(copy, nowhere, length + 1);
    if (is("copy nothing"))
        memcpy(nowhere, alias, length - 100);
    if (is("NULL result"))
        GET_TIME((SYSTEM_TIME_TYPE *)nowhere, &code);
    if (is("NULL code"))
        GET_TIME(&time, (RETURN_CODE_TYPE *)nowhere);
    if (is("NULL message"))
        REPORT_APPLICATION_MESSAGE((MESSAGE_ADDR_TYPE)nowhere, 1, &code);
    if (is("write constant"))
        alias[1] = 9;
    if (is("fill constant"))
        memset(alias, 0, length / 25);
    if (is("constant result"))
        GET_TIME((SYSTEM_TIME_TYPE *)alias, &code);
    if (is("constant code"))
        GET_TIME(&time, (RETURN_CODE_TYPE *)alias);
    if (is("array"))
        count = array(count);
    if (is("small array"))
        count = array(count / 20);
    if (is("huge array"))
        count = array(count * 100000);
    if (is("pieces"))
        pieces(count, length);
    if (is("block"))
        block(count);
    say("unharmed");
}

int main(int number, char **arguments) {
    RETURN_CODE_TYPE code;
    what = arguments[number - 1];
    table[number] = 0;
    if (is("main"))
        frame();
    if (is("array in main"))
        count = array(count * 2);
    start("culprit", culprit, 10);
    SET_PARTITION_MODE(NORMAL, &code);
}
