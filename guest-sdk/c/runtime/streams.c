/*
 * Makes the streams of stdio safe to share.
 *
 * Standard output and error have no buffer and no other state that changes. Every byte goes to
 * wasm653 at once, which gathers each process's own lines. So printing takes no lock, and a fault
 * or a STOP loses no line and leaves nothing half done. Every other stream has a mutex.
 *
 * The linker sends each call of `f` to `__wrap_f`, and `__real_f` is the C library's own.
 * `wasm653 cc` asks it for that for every such function in this folder.
 */

/* The C library was built without this, and its own header must describe the FILE that it uses. */
#undef _REENTRANT
#define hidden

#include "library.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdio_impl.h>
#include <unistd.h>
#include <wchar.h>

static size_t write_at_once(FILE *stream, const unsigned char *bytes, size_t length) {
    size_t written = 0;
    while (written < length) {
        const ssize_t more = write(stream->fd, bytes + written, length - written);
        if (more < 0) {
            stream->flags |= F_ERR;
            break;
        }
        written += more;
    }
    return written;
}

/* The C library sets a stream up at its first write unless these pointers are set already. */
static unsigned char no_buffer[1];

#define CONSOLE(descriptor)                                                                        \
    {                                                                                              \
        .fd = (descriptor),                                                                        \
        .flags = F_PERM | F_NORD,                                                                  \
        .lbf = EOF,                                                                                \
        .buf = no_buffer,                                                                          \
        .wbase = no_buffer,                                                                        \
        .wpos = no_buffer,                                                                         \
        .wend = no_buffer,                                                                         \
        .write = write_at_once,                                                                    \
        .seek = __stdio_seek,                                                                      \
        .close = __stdio_close,                                                                    \
    }

FILE __stdout_FILE = CONSOLE(STDOUT_FILENO), __stderr_FILE = CONSOLE(STDERR_FILENO);
FILE *const stdout = &__stdout_FILE, *const stderr = &__stderr_FILE;
/* The streams that `exit` and `fflush(NULL)` flush besides the files. These two never need it. */
FILE *volatile __stdout_used, *volatile __stderr_used;

static bool is_console(const FILE *stream) {
    return stream == stdout || stream == stderr;
}

/* `snprintf` and its kin make a stream on the caller's stack, which nothing ever closes. */
static bool is_private(const FILE *stream) {
    return !stream->close;
}

static bool needs_mutex(const FILE *stream) {
    return !is_console(stream) && !is_private(stream);
}

REPLACEMENT void flockfile(FILE *stream) {
    wasm653_lock(stream, FOR_EVER);
}
REPLACEMENT int ftrylockfile(FILE *stream) {
    return !wasm653_lock(stream, 0);
}
REPLACEMENT void funlockfile(FILE *stream) {
    wasm653_unlock(stream);
}

/* Wraps a function, one of whose parameters is `stream`, in that stream's mutex. */
#define UNDER_MUTEX(type, wrapper, real, parameters, arguments)                                    \
    type real parameters;                                                                          \
    type wrapper parameters {                                                                      \
        if (!needs_mutex(stream))                                                                  \
            return real arguments;                                                                 \
        flockfile(stream);                                                                         \
        type result = real arguments;                                                              \
        funlockfile(stream);                                                                       \
        return result;                                                                             \
    }

/* The functions that are missing here, such as `fputs`, do their work by one call of these. */
/* clang-format off */
UNDER_MUTEX(size_t, __wrap_fread, __real_fread, (void *to, size_t size, size_t count, FILE *stream), (to, size, count, stream))
UNDER_MUTEX(size_t, __wrap_fwrite, __real_fwrite, (const void *from, size_t size, size_t count, FILE *stream), (from, size, count, stream))
UNDER_MUTEX(int, __wrap_fgetc, __real_fgetc, (FILE *stream), (stream))
UNDER_MUTEX(int, __wrap_getc, __real_getc, (FILE *stream), (stream))
UNDER_MUTEX(int, __wrap_ungetc, __real_ungetc, (int byte, FILE *stream), (byte, stream))
UNDER_MUTEX(int, __wrap_fputc, __real_fputc, (int byte, FILE *stream), (byte, stream))
UNDER_MUTEX(int, __wrap_putc, __real_putc, (int byte, FILE *stream), (byte, stream))
UNDER_MUTEX(char *, __wrap_fgets, __real_fgets, (char *to, int size, FILE *stream), (to, size, stream))
UNDER_MUTEX(ssize_t, __wrap_getdelim, __real_getdelim, (char **to, size_t *size, int end, FILE *stream), (to, size, end, stream))
UNDER_MUTEX(int, __wrap_vfscanf, __real_vfscanf, (FILE *stream, const char *format, va_list values), (stream, format, values))
UNDER_MUTEX(int, __wrap_fseek, __real_fseek, (FILE *stream, long offset, int whence), (stream, offset, whence))
UNDER_MUTEX(int, __wrap_fseeko, __real_fseeko, (FILE *stream, off_t offset, int whence), (stream, offset, whence))
UNDER_MUTEX(int, __wrap_fsetpos, __real_fsetpos, (FILE *stream, const fpos_t *place), (stream, place))
UNDER_MUTEX(long, __wrap_ftell, __real_ftell, (FILE *stream), (stream))
UNDER_MUTEX(off_t, __wrap_ftello, __real_ftello, (FILE *stream), (stream))
UNDER_MUTEX(int, __wrap_fgetpos, __real_fgetpos, (FILE *stream, fpos_t *place), (stream, place))
UNDER_MUTEX(wint_t, __wrap_fgetwc, __real_fgetwc, (FILE *stream), (stream))
UNDER_MUTEX(wint_t, __wrap_ungetwc, __real_ungetwc, (wint_t letter, FILE *stream), (letter, stream))
UNDER_MUTEX(wint_t, __wrap_fputwc, __real_fputwc, (wchar_t letter, FILE *stream), (letter, stream))
UNDER_MUTEX(wchar_t *, __wrap_fgetws, __real_fgetws, (wchar_t *to, int size, FILE *stream), (to, size, stream))
UNDER_MUTEX(int, __wrap_fputws, __real_fputws, (const wchar_t *from, FILE *stream), (from, stream))
UNDER_MUTEX(int, __wrap_vfwprintf, __real_vfwprintf, (FILE *stream, const wchar_t *format, va_list values), (stream, format, values))
UNDER_MUTEX(int, __wrap_vfwscanf, __real_vfwscanf, (FILE *stream, const wchar_t *format, va_list values), (stream, format, values))
/* clang-format on */

void __real_rewind(FILE *stream);
void __wrap_rewind(FILE *stream) {
    flockfile(stream);
    __real_rewind(stream);
    funlockfile(stream);
}

/* Empties a relay into the stream that it stands for, and then writes the bytes. */
static size_t pass_on(FILE *relay, const unsigned char *bytes, size_t length) {
    const size_t waiting = relay->wpos - relay->wbase;
    relay->wpos = relay->wbase;
    if ((waiting && fwrite(relay->wbase, 1, waiting, relay->cookie) < waiting) ||
        (length && fwrite(bytes, 1, length, relay->cookie) < length)) {
        relay->flags |= F_ERR;
        return 0;
    }
    return length;
}

/*
 * The C library would point an unbuffered stream at the caller's stack while it formats. So the
 * text is formatted into a relay, a stream of the caller's own.
 */
int __real_vfprintf(FILE *stream, const char *format, va_list values);
int __wrap_vfprintf(FILE *stream, const char *format, va_list values) {
    if (is_private(stream))
        return __real_vfprintf(stream, format, values);
    unsigned char buffer[128];
    FILE relay = {
        .buf = buffer, .buf_size = sizeof buffer, .lbf = '\n', .write = pass_on, .cookie = stream};
    if (needs_mutex(stream))
        flockfile(stream);
    const int length = __real_vfprintf(&relay, format, values);
    pass_on(&relay, NULL, 0);
    if (needs_mutex(stream))
        funlockfile(stream);
    return relay.flags & F_ERR ? -1 : length;
}

int __real_setvbuf(FILE *stream, char *buffer, int mode, size_t size);
int __wrap_setvbuf(FILE *stream, char *buffer, int mode, size_t size) {
    return is_console(stream) ? 0 : __real_setvbuf(stream, buffer, mode, size);
}

/* The list of open files. A process that needs both takes its mutex before a stream's. */
static FILE *open_files;

FILE **__ofl_lock(void) {
    wasm653_lock((void *)&open_files, FOR_EVER);
    return &open_files;
}

void __ofl_unlock(void) {
    wasm653_unlock((void *)&open_files);
}

int __real_fflush(FILE *stream);
int __wrap_fflush(FILE *stream) {
    int result = 0;
    if (!stream) {
        for (FILE *file = *__ofl_lock(); file; file = file->next) {
            flockfile(file);
            result |= file->wpos == file->wbase ? 0 : __real_fflush(file);
            funlockfile(file);
        }
        __ofl_unlock();
    } else if (!is_console(stream)) {
        flockfile(stream);
        result = __real_fflush(stream);
        funlockfile(stream);
    }
    return result;
}

int __real_fclose(FILE *stream);
int __wrap_fclose(FILE *stream) {
    __ofl_lock();
    const int result = __real_fclose(stream);
    __ofl_unlock();
    return result;
}
