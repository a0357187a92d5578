/*
 * The allocator: a segregated fit, which takes a bounded time whatever the state of the heap.
 *
 * The heap is a few regions, because the stacks of processes are carved between its growths. A
 * region is a row of blocks that ends in a fence, which is a used block with no room. No two free
 * blocks are neighbours, and each is in the list of its size class. All of this changes only under
 * the library lock. Bytes are copied and zeroed outside it, so no process holds it for long.
 */

#include "library.h"

#include <errno.h>
#include <malloc.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct Block {
    /* The size of the block before this one, or 0 at the start of a region. */
    size_t size_before;
    /* With the header, and with USED in its lowest bit. */
    size_t size;
    /* A used block has the caller's bytes from here on. */
    struct Block *next, *previous;
} Block;

enum {
    USED = 1,
    HEADER = offsetof(Block, next),
    /* Every size is a multiple of this, and so is the address of the caller's bytes. */
    GRAIN = 16,
    PAGE = 64 << 10,
    /* No partition has more memory. */
    LARGEST = 1 << 30,
    /* Each doubling of the size is split into this many classes. */
    STEP_BITS = 3,
    STEPS = 1 << STEP_BITS,
    CLASSES = 32 * STEPS,
};

/* The room that the linker has left in the image's first pages. */
extern char __heap_base[], __heap_end[];

static Block *lists[CLASSES];
/* A bit for each list that is not empty. */
static uint64_t occupied[CLASSES / 64];
/* The end of the newest region. */
static Block *fence;

static size_t size_of(const Block *block) {
    return block->size & ~(size_t)USED;
}
static Block *at(void *address, size_t offset) {
    return (Block *)((char *)address + offset);
}
static Block *after(Block *block) {
    return at(block, size_of(block));
}

static Block *free_before(Block *block) {
    Block *before = (Block *)((char *)block - block->size_before);
    return block->size_before && !(before->size & USED) ? before : NULL;
}

static void set_size(Block *block, size_t size, size_t used) {
    block->size = size | used;
    after(block)->size_before = size;
}

static unsigned class_of(size_t size) {
    const size_t grains = size / GRAIN;
    if (grains < STEPS)
        return grains;
    const unsigned doublings = 31 - __builtin_clz(grains) - STEP_BITS;
    return doublings * STEPS + (grains >> doublings);
}

static void list(Block *block) {
    const unsigned class = class_of(block->size);
    block->previous = NULL;
    block->next = lists[class];
    if (block->next)
        block->next->previous = block;
    lists[class] = block;
    occupied[class / 64] |= 1ULL << class % 64;
}

static void unlist(Block *block) {
    const unsigned class = class_of(block->size);
    if (block->next)
        block->next->previous = block->previous;
    *(block->previous ? &block->previous->next : &lists[class]) = block->next;
    if (!lists[class])
        occupied[class / 64] &= ~(1ULL << class % 64);
}

/* Frees a used block, and joins it to its free neighbours. */
static Block *release(Block *block) {
    size_t size = block->size = size_of(block);
    Block *const next = after(block), *const before = free_before(block);
    if (!(next->size & USED)) {
        unlist(next);
        size += next->size;
    }
    if (before) {
        unlist(before);
        size += before->size;
        block = before;
    }
    set_size(block, size, 0);
    list(block);
    return block;
}

/* Cuts a used block in two used ones, and gives the second. */
static Block *split(Block *block, size_t size) {
    set_size(at(block, size), size_of(block) - size, USED);
    set_size(block, size, USED);
    return after(block);
}

/* Gives back what a used block has beyond a size. */
static void trim(Block *block, size_t size) {
    if (size_of(block) > size)
        release(split(block, size));
}

/* Adds memory whose ends are multiples of GRAIN, and gives the free block that it is part of. */
static Block *add_region(char *start, size_t size) {
    Block *block = fence;
    if (!fence || (char *)fence + HEADER != start) {
        block = at(start, GRAIN - HEADER);
        block->size_before = 0;
        size -= GRAIN;
    }
    fence = at(block, size);
    fence->size = USED;
    set_size(block, size, USED);
    return release(block);
}

/* A free block of at least this size, if there is one that can be found without a search. */
static Block *find(size_t size) {
    const unsigned class = class_of(size);
    if (lists[class] && lists[class]->size >= size)
        return lists[class];
    uint64_t wanted = ~1ULL << class % 64;
    for (unsigned word = class / 64; word < CLASSES / 64; word++, wanted = ~0ULL) {
        if (occupied[word] & wanted)
            return lists[word * 64 + __builtin_ctzll(occupied[word] & wanted)];
    }
    return NULL;
}

/*
 * A free block of at least this size, from new pages. They are expected to continue the newest
 * region. If a stack has come between, they begin another, which the second round continues.
 */
static Block *grow(size_t size) {
    Block *block = fence ? free_before(fence) : NULL;
    while (!block || block->size < size) {
        const size_t pages = (size - (block ? block->size : 0) + GRAIN + PAGE - 1) / PAGE;
        const size_t first = __builtin_wasm_memory_grow(0, pages);
        if (first == SIZE_MAX)
            return NULL;
        block = add_region((char *)(first * PAGE), pages * PAGE);
    }
    return block;
}

/* The size of a block with room for so many bytes. */
static size_t size_for(size_t bytes) {
    return (bytes + HEADER + GRAIN - 1) / GRAIN * GRAIN;
}

/* `alignment` is a power of two. */
static void *allocate(size_t alignment, size_t bytes) {
    if (bytes > LARGEST || alignment > LARGEST)
        return NULL;
    const size_t size = size_for(bytes), slack = alignment > GRAIN ? alignment - GRAIN : 0;
    wasm653_enter();
    if (!fence && __heap_end - __heap_base > GRAIN)
        add_region(__heap_base, __heap_end - __heap_base);
    Block *block = find(size + slack);
    if (!block)
        block = grow(size + slack);
    if (block) {
        unlist(block);
        block->size |= USED;
        const size_t gap = -((uintptr_t)block + HEADER) & (alignment - 1);
        if (gap) {
            Block *const front = block;
            block = split(front, gap);
            release(front);
        }
        trim(block, size);
    }
    wasm653_leave();
    return block ? at(block, HEADER) : NULL;
}

/* Takes the lock, and gives the block of a pointer that the program has passed back. */
static Block *enter_with(void *bytes) {
    Block *const block = (Block *)((char *)bytes - HEADER);
    wasm653_enter();
    const bool is_used = (uintptr_t)bytes % GRAIN == 0 && (char *)bytes > __heap_base &&
                         block < fence && block->size % GRAIN == USED &&
                         size_of(block) <= (size_t)((char *)fence - (char *)block);
    if (!is_used || after(block)->size_before != size_of(block))
        wasm653_memory_violation("passed the allocator a block that is not allocated, or whose "
                                 "bounds were overwritten");
    return block;
}

static void *or_no_memory(void *bytes) {
    if (!bytes)
        errno = ENOMEM;
    return bytes;
}

REPLACEMENT void *malloc(size_t bytes) {
    return or_no_memory(allocate(GRAIN, bytes));
}

REPLACEMENT void free(void *bytes) {
    if (bytes) {
        release(enter_with(bytes));
        wasm653_leave();
    }
}

/* Gives a size that no allocation meets if the product overflows. */
static size_t product(size_t count, size_t each) {
    size_t bytes;
    return __builtin_mul_overflow(count, each, &bytes) ? SIZE_MAX : bytes;
}

REPLACEMENT void *calloc(size_t count, size_t each) {
    void *const bytes = malloc(product(count, each));
    return bytes ? memset(bytes, 0, count * each) : NULL;
}

REPLACEMENT void *realloc(void *old, size_t bytes) {
    if (!old || bytes > LARGEST)
        return malloc(bytes);
    Block *const block = enter_with(old), *const next = after(block);
    const size_t size = size_for(bytes), had = size_of(block);
    const size_t room = had + (next->size & USED ? 0 : next->size);
    if (size > had && size <= room) {
        unlist(next);
        set_size(block, room, USED);
    }
    trim(block, size);
    wasm653_leave();
    if (size <= room)
        return old;
    void *const moved = malloc(bytes);
    if (moved) {
        memcpy(moved, old, had - HEADER);
        free(old);
    }
    return moved;
}

REPLACEMENT void *reallocarray(void *old, size_t count, size_t each) {
    return realloc(old, product(count, each));
}

REPLACEMENT void *aligned_alloc(size_t alignment, size_t bytes) {
    if (__builtin_popcount(alignment) == 1)
        return or_no_memory(allocate(alignment, bytes));
    errno = EINVAL;
    return NULL;
}

REPLACEMENT void *memalign(size_t alignment, size_t bytes) {
    return aligned_alloc(alignment, bytes);
}

REPLACEMENT void *valloc(size_t bytes) {
    return aligned_alloc(PAGE, bytes);
}

REPLACEMENT int posix_memalign(void **result, size_t alignment, size_t bytes) {
    if (__builtin_popcount(alignment) != 1 || alignment < sizeof(void *))
        return EINVAL;
    void *const allocated = allocate(alignment, bytes);
    if (!allocated)
        return ENOMEM;
    *result = allocated;
    return 0;
}

REPLACEMENT size_t malloc_usable_size(void *bytes) {
    if (!bytes)
        return 0;
    const size_t size = size_of(enter_with(bytes));
    wasm653_leave();
    return size - HEADER;
}
