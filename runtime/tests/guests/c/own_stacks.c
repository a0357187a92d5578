/*
 * An image that brings its own stacks, as those of DLR-FT/arinc653-wasm do. It has three, so a
 * worker can be started again and again only if none of its lives keeps one for good.
 */

#include "start.h"

#include <ARINC653.h>
#include <stdint.h>

enum { STACKS = 3, STACK_SIZE = 4096, LIVES = 10 };

static _Alignas(16) char stacks[STACKS][STACK_SIZE];
static _Atomic char is_taken[STACKS];

/* The number of the process's stack, from 1. Each process needs a global of its own for it. */
__asm__(".globaltype __stack_pointer, i32\n"
        ".globaltype __apex_wasm_proc_ptr, i32\n"
        "__apex_wasm_proc_ptr:\n");

static int own_stack(void) {
    int number;
    __asm__ volatile("global.get __apex_wasm_proc_ptr\nlocal.set %0" : "=r"(number));
    return number;
}

__attribute__((export_name("__apex_wasm_proc_alloc"))) int take_stack(void) {
    if (own_stack() != 0)
        __builtin_trap();
    for (int i = 0; i < STACKS; i++) {
        char vacant = 0;
        if (__c11_atomic_compare_exchange_strong(&is_taken[i], &vacant, 1, __ATOMIC_SEQ_CST,
                                                 __ATOMIC_SEQ_CST)) {
            __asm__ volatile("local.get %0\nglobal.set __apex_wasm_proc_ptr" ::"r"(i + 1));
            __asm__ volatile("local.get %0\nglobal.set __stack_pointer" ::"r"(stacks + i + 1));
            return 1;
        }
    }
    return 0;
}

__attribute__((export_name("__apex_wasm_proc_free"))) void give_stack_back(void) {
    is_taken[own_stack() - 1] = 0;
    __asm__ volatile("i32.const 0\nglobal.set __apex_wasm_proc_ptr\n"
                     "i32.const 0\nglobal.set __stack_pointer");
}

static PROCESS_ID_TYPE worker;
static int lives, strays;

static void check_stack(void) {
    volatile char local = 0;
    strays += (uintptr_t)&local - (uintptr_t)stacks[own_stack() - 1] >= STACK_SIZE;
}

/* Its lives end in turn by a return, by STOP_SELF, and by a STOP while it waits. */
static void work(void) {
    RETURN_CODE_TYPE code;
    check_stack();
    lives++;
    if (lives % 3 == 1)
        STOP_SELF();
    if (lives % 3 == 2)
        SUSPEND_SELF(INFINITE_TIME_VALUE, &code);
}

static void supervise(void) {
    RETURN_CODE_TYPE code;
    for (int i = 1; i < LIVES; i++) {
        STOP(worker, &code);
        START(worker, &code);
        check_stack();
    }
    if (lives == LIVES && strays == 0)
        REPORT_APPLICATION_MESSAGE((APEX_BYTE *)"done", 4, &code);
}

int main(void) {
    check_stack();
    worker = start("worker", work, 20);
    start("supervisor", supervise, 10);
    RETURN_CODE_TYPE code;
    SET_PARTITION_MODE(NORMAL, &code);
}
