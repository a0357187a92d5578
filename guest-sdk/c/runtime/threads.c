/*
 * The locks of C++ and of POSIX, between processes.
 *
 * WASI's C library has versions of these that exclude nobody. `std::mutex`, `std::call_once` and
 * the locales behind C++ streams are built on them. There is still no `pthread_create`: a thread
 * is an APEX process.
 */

#include "library.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <time.h>

/* ==== Local statics, and what is done once ==================================================== */

/* Whether the caller is to do what a flag stands for. If so, it holds the flag's mutex. */
static bool begin_once(atomic_bool *is_done) {
    if (*is_done)
        return false;
    wasm653_lock(is_done, FOR_EVER);
    if (!*is_done)
        return true;
    wasm653_unlock(is_done);
    return false;
}

static void end_once(atomic_bool *is_done) {
    *is_done = true;
    wasm653_unlock(is_done);
}

/* The compiler puts these round the construction of a local static. */
REPLACEMENT int __cxa_guard_acquire(atomic_bool *guard) {
    return begin_once(guard);
}
REPLACEMENT void __cxa_guard_release(atomic_bool *guard) {
    end_once(guard);
}
REPLACEMENT void __cxa_guard_abort(atomic_bool *guard) {
    wasm653_unlock(guard);
}

REPLACEMENT int pthread_once(pthread_once_t *once, void (*function)(void)) {
    if (begin_once((atomic_bool *)once)) {
        function();
        end_once((atomic_bool *)once);
    }
    return 0;
}

/* Each local static with a destructor adds it to one list. */
int __real___cxa_atexit(void (*function)(void *), void *argument, void *library);
int __wrap___cxa_atexit(void (*function)(void *), void *argument, void *library) {
    wasm653_enter();
    const int result = __real___cxa_atexit(function, argument, library);
    wasm653_leave();
    return result;
}

int __real_atexit(void (*function)(void));
int __wrap_atexit(void (*function)(void)) {
    wasm653_enter();
    const int result = __real_atexit(function);
    wasm653_leave();
    return result;
}

/* ==== Data of one process ===================================================================== */

/* A stopped process runs no more code, so its thread-local objects are never destroyed. */
REPLACEMENT int __cxa_thread_atexit(void (*destructor)(void *), void *object, void *library) {
    (void)destructor, (void)object, (void)library;
    return 0;
}

static _Thread_local const void *specifics[PTHREAD_KEYS_MAX];

/* No key is ever given out again, so a new one has no value in any process. */
REPLACEMENT int pthread_key_create(pthread_key_t *key, void (*destructor)(void *)) {
    static atomic_uint keys;
    (void)destructor;
    *key = keys++;
    return *key < PTHREAD_KEYS_MAX ? 0 : EAGAIN;
}

REPLACEMENT int pthread_key_delete(pthread_key_t key) {
    return key < PTHREAD_KEYS_MAX ? 0 : EINVAL;
}

REPLACEMENT void *pthread_getspecific(pthread_key_t key) {
    return (void *)specifics[key];
}

REPLACEMENT int pthread_setspecific(pthread_key_t key, const void *value) {
    specifics[key] = value;
    return 0;
}

/* ==== Mutexes and conditions ================================================================== */

/* The nanoseconds until a time, which may be NULL. Every clock gives module time. */
static int64_t until(const struct timespec *time) {
    enum { SECOND = 1000000000 };
    if (!time || time->tv_sec >= INT64_MAX / SECOND)
        return FOR_EVER;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    if (time->tv_sec < now.tv_sec)
        return 0;
    const int64_t left = (time->tv_sec - now.tv_sec) * SECOND + time->tv_nsec - now.tv_nsec;
    return left > 0 ? left : 0;
}

/* Gives `if_owned` if another process keeps the mutex, and `if_own` if the caller has it. */
static int lock_mutex(pthread_mutex_t *mutex, int64_t time_out, int if_owned, int if_own) {
    /* `pthread_mutex_init` keeps the type in these bits. */
    const bool is_recursive = (mutex->__u.__i[0] & 3) == PTHREAD_MUTEX_RECURSIVE;
    const int count = wasm653_lock(mutex, time_out);
    if (count > 1 && !is_recursive) {
        wasm653_unlock(mutex);
        return if_own;
    }
    return count ? 0 : if_owned;
}

static int unlock(const volatile void *address) {
    return wasm653_unlock(address) ? 0 : EPERM;
}

REPLACEMENT int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *time) {
    return lock_mutex(mutex, until(time), ETIMEDOUT, EDEADLK);
}

REPLACEMENT int pthread_mutex_lock(pthread_mutex_t *mutex) {
    return lock_mutex(mutex, FOR_EVER, ETIMEDOUT, EDEADLK);
}

REPLACEMENT int pthread_mutex_trylock(pthread_mutex_t *mutex) {
    return lock_mutex(mutex, 0, EBUSY, EBUSY);
}

REPLACEMENT int pthread_mutex_unlock(pthread_mutex_t *mutex) {
    return unlock(mutex);
}

/* A condition counts its signals, so that one which comes just before the wait is not lost. */
static atomic_int *signals_of(pthread_cond_t *condition) {
    return (atomic_int *)condition;
}

REPLACEMENT int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                       const struct timespec *time) {
    enum { TIMED_OUT = 2 };
    const int signals = *signals_of(condition);
    if (!wasm653_unlock(mutex))
        return EPERM;
    const int result = __builtin_wasm_memory_atomic_wait32((int *)condition, signals, until(time));
    wasm653_lock(mutex, FOR_EVER);
    return result == TIMED_OUT ? ETIMEDOUT : 0;
}

REPLACEMENT int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex) {
    return pthread_cond_timedwait(condition, mutex, NULL);
}

static int wake(pthread_cond_t *condition, unsigned waiters) {
    ++*signals_of(condition);
    __builtin_wasm_memory_atomic_notify((int *)condition, waiters);
    return 0;
}

REPLACEMENT int pthread_cond_signal(pthread_cond_t *condition) {
    return wake(condition, 1);
}

REPLACEMENT int pthread_cond_broadcast(pthread_cond_t *condition) {
    return wake(condition, UINT_MAX);
}

/*
 * The other locks are mutexes too. A spin would never end if the holder had a lower priority, and
 * a priority can be lent only to one holder, so readers exclude each other.
 */
#define AS_MUTEX(name, time_out, if_owned, ...)                                                    \
    REPLACEMENT int name(__VA_ARGS__) {                                                            \
        return wasm653_lock(lock, time_out) ? 0 : (if_owned);                                      \
    }

/* clang-format off */
AS_MUTEX(pthread_spin_lock, FOR_EVER, EBUSY, pthread_spinlock_t *lock)
AS_MUTEX(pthread_spin_trylock, 0, EBUSY, pthread_spinlock_t *lock)
AS_MUTEX(pthread_rwlock_rdlock, FOR_EVER, EBUSY, pthread_rwlock_t *lock)
AS_MUTEX(pthread_rwlock_wrlock, FOR_EVER, EBUSY, pthread_rwlock_t *lock)
AS_MUTEX(pthread_rwlock_tryrdlock, 0, EBUSY, pthread_rwlock_t *lock)
AS_MUTEX(pthread_rwlock_trywrlock, 0, EBUSY, pthread_rwlock_t *lock)
AS_MUTEX(pthread_rwlock_timedrdlock, until(time), ETIMEDOUT, pthread_rwlock_t *lock, const struct timespec *time)
AS_MUTEX(pthread_rwlock_timedwrlock, until(time), ETIMEDOUT, pthread_rwlock_t *lock, const struct timespec *time)
/* clang-format on */

REPLACEMENT int pthread_spin_unlock(pthread_spinlock_t *lock) {
    return unlock(lock);
}
REPLACEMENT int pthread_rwlock_unlock(pthread_rwlock_t *lock) {
    return unlock(lock);
}
