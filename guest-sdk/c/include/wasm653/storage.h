/*
 * The services of Part 2 that keep data: logbooks, the file system and memory blocks. It includes
 * ARINC653.h, which has all the other services. They are apart because they define words as common
 * as READ and SET, which a program that keeps no data is free to use for its own ends.
 *
 * A file service gives an ERRNO after its return code, and that is 0 on success.
 *
 * Generated from apex.wit by `cargo xtask bindings`. Do not edit.
 */

#ifndef WASM653_STORAGE_H
#define WASM653_STORAGE_H

#include "../ARINC653.h" /* IWYU pragma: export */

#ifdef __cplusplus
extern "C" {
#endif

/* Both count the NUL. */
#define MAX_FILE_NAME_LENGTH       512
#define MAX_DIRECTORY_ENTRY_LENGTH 64

#define SYSTEM_LIMIT_FILE_SIZE MAX_FILE_SIZE

/* ==== Part 2: logbooks ======================================================================== */

typedef NAME_TYPE LOGBOOK_NAME_TYPE;

/* A logbook. */
typedef WASM653_ID LOGBOOK_ID_TYPE;

/* How far an entry has come on its way to the store. */
typedef enum {
    ABORTED     = 0,
    IN_PROGRESS = 1,
    COMPLETE    = 2
} WRITE_STATUS_TYPE;

/* The state of a logbook. The logged messages are those in its store, aborted ones included. */
typedef struct {
    MESSAGE_SIZE_TYPE  MAX_MESSAGE_SIZE;
    MESSAGE_RANGE_TYPE MAX_NB_LOGGED_MESSAGES;
    MESSAGE_RANGE_TYPE MAX_NB_IN_PROGRESS_MESSAGES;
    MESSAGE_RANGE_TYPE NB_LOGGED_MESSAGES;
    MESSAGE_RANGE_TYPE NB_IN_PROGRESS_MESSAGES;
    MESSAGE_RANGE_TYPE NB_ABORTED_MESSAGES;
} LOGBOOK_STATUS_TYPE;

/* Gives the id of a configured logbook. What it has stored stays. */
WASM653_IMPORT(CREATE_LOGBOOK)
void CREATE_LOGBOOK(
    /* in  */ WASM653_CONST LOGBOOK_NAME_TYPE LOGBOOK_NAME,
    /* in  */ MESSAGE_SIZE_TYPE               MAX_MESSAGE_SIZE,
    /* in  */ MESSAGE_RANGE_TYPE              MAX_NB_LOGGED_MESSAGES,
    /* in  */ MESSAGE_RANGE_TYPE              MAX_NB_IN_PROGRESS_MESSAGES,
    /* out */ LOGBOOK_ID_TYPE                 *LOGBOOK_ID,
    /* out */ RETURN_CODE_TYPE                *RETURN_CODE);

/* Buffers a message, which is engraved when the partition's window ends. */
WASM653_IMPORT(WRITE_LOGBOOK)
void WRITE_LOGBOOK(
    /* in  */ LOGBOOK_ID_TYPE   LOGBOOK_ID,
    /* in  */ MESSAGE_ADDR_TYPE MESSAGE_ADDR,
    /* in  */ MESSAGE_SIZE_TYPE LENGTH,
    /* out */ RETURN_CODE_TYPE  *RETURN_CODE);

/* As WRITE_LOGBOOK, but in a full buffer it replaces the newest message. */
WASM653_IMPORT(OVERWRITE_LOGBOOK)
void OVERWRITE_LOGBOOK(
    /* in  */ LOGBOOK_ID_TYPE   LOGBOOK_ID,
    /* in  */ MESSAGE_ADDR_TYPE MESSAGE_ADDR,
    /* in  */ MESSAGE_SIZE_TYPE LENGTH,
    /* out */ RETURN_CODE_TYPE  *RETURN_CODE);

/* Copies an entry. Entry 0 is the newest. */
WASM653_IMPORT(READ_LOGBOOK)
void READ_LOGBOOK(
    /* in  */ LOGBOOK_ID_TYPE    LOGBOOK_ID,
    /* in  */ MESSAGE_RANGE_TYPE LOGBOOK_ENTRY,
    /* out */ MESSAGE_ADDR_TYPE  MESSAGE_ADDR,
    /* out */ MESSAGE_SIZE_TYPE  *LENGTH,
    /* out */ WRITE_STATUS_TYPE  *WRITE_STATUS,
    /* out */ RETURN_CODE_TYPE   *RETURN_CODE);

/* Empties the buffer and the store. */
WASM653_IMPORT(CLEAR_LOGBOOK)
void CLEAR_LOGBOOK(
    /* in  */ LOGBOOK_ID_TYPE  LOGBOOK_ID,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Finds a logbook by name. */
WASM653_IMPORT(GET_LOGBOOK_ID)
void GET_LOGBOOK_ID(
    /* in  */ WASM653_CONST LOGBOOK_NAME_TYPE LOGBOOK_NAME,
    /* out */ LOGBOOK_ID_TYPE                 *LOGBOOK_ID,
    /* out */ RETURN_CODE_TYPE                *RETURN_CODE);

/* Gives the state of a logbook. */
WASM653_IMPORT(GET_LOGBOOK_STATUS)
void GET_LOGBOOK_STATUS(
    /* in  */ LOGBOOK_ID_TYPE     LOGBOOK_ID,
    /* out */ LOGBOOK_STATUS_TYPE *LOGBOOK_STATUS,
    /* out */ RETURN_CODE_TYPE    *RETURN_CODE);

/* ==== Part 2: the file system ================================================================= */

/* An open file. */
typedef WASM653_ID FILE_ID_TYPE;

/* An open directory. */
typedef WASM653_ID DIRECTORY_ID_TYPE;

/* Why a file service failed, or 0. The numbers are those of WASI and its C library. */
typedef APEX_INTEGER FILE_ERRNO_TYPE;
#ifndef EACCES
enum {
    EACCES       = 2,
    EBADF        = 8,
    EBUSY        = 10,
    EEXIST       = 20,
    EFBIG        = 22,
    EINVAL       = 28,
    EIO          = 29,
    EISDIR       = 31,
    EMFILE       = 33,
    ENAMETOOLONG = 37,
    ENOENT       = 44,
    ENOSPC       = 51,
    ENOTDIR      = 54,
    ENOTEMPTY    = 55,
    EOVERFLOW    = 61,
    EPERM        = 63,
    EROFS        = 69,
    ESTALE       = 72
};
#endif

/* A size or an offset, in bytes. */
typedef APEX_LONG_INTEGER FILE_SIZE_TYPE;
#define MAX_FILE_SIZE 1073741824

/* A number of events in the life of a file. */
typedef APEX_INTEGER FILE_COUNT_TYPE;

/* A part of a date or of a time of day. */
typedef APEX_INTEGER TIME_PART_TYPE;

/* A name such as /volume/directory/file, of at most 511 bytes. Case counts. */
typedef char FILE_NAME_TYPE[MAX_FILE_NAME_LENGTH];

/* One component of a name, of at most 63 bytes. */
typedef char DIRECTORY_ENTRY_TYPE[MAX_DIRECTORY_ENTRY_LENGTH];

/* Whether something may be written. */
typedef enum {
    READ       = 0,
    READ_WRITE = 1
} FILE_MODE_TYPE;

/* What an offset counts from: the start, the position or the end. */
typedef APEX_INTEGER FILE_SEEK_TYPE;
#ifndef SEEK_SET
enum {
    SEEK_SET = 0,
    SEEK_CUR = 1,
    SEEK_END = 2
};
#endif

/* What an entry of a directory is. */
typedef enum {
    FILE_ENTRY       = 0,
    DIRECTORY_ENTRY  = 1,
    OTHER_ENTRY      = 2,
    END_OF_DIRECTORY = 3
} ENTRY_KIND_TYPE;

/* Whether a time is known. */
typedef enum {
    UNSET = 0,
    SET   = 1
} TIME_SET_TYPE;

/* What a volume is kept on. */
typedef enum {
    VOLATILE    = 0,
    NONVOLATILE = 1,
    REMOTE      = 2
} MEDIA_TYPE;

/* A date and a time of day. A module has no calendar, so it is all zeros and UNSET. */
typedef struct {
    TIME_PART_TYPE TM_SEC;
    TIME_PART_TYPE TM_MIN;
    TIME_PART_TYPE TM_HOUR;
    TIME_PART_TYPE TM_MDAY;
    TIME_PART_TYPE TM_MON;
    TIME_PART_TYPE TM_YEAR;
    TIME_PART_TYPE TM_WDAY;
    TIME_PART_TYPE TM_YDAY;
    TIME_PART_TYPE TM_ISDST;
    TIME_SET_TYPE  TM_IS_SET;
} COMPOSITE_TIME_TYPE;

/* The state of an open file. */
typedef struct {
    COMPOSITE_TIME_TYPE CREATE_TIME;
    COMPOSITE_TIME_TYPE LAST_UPDATE;
    FILE_SIZE_TYPE      POSITION;
    FILE_SIZE_TYPE      SIZE;
    FILE_COUNT_TYPE     NB_OF_CHANGES;
    FILE_COUNT_TYPE     NB_OF_WRITE_ERRORS;
} FILE_STATUS_TYPE;

/* The state of a volume, and the caller's right to it. */
typedef struct {
    FILE_SIZE_TYPE    TOTAL_BYTES;
    FILE_SIZE_TYPE    USED_BYTES;
    FILE_SIZE_TYPE    FREE_BYTES;
    FILE_SIZE_TYPE    MAX_ATOMIC_SIZE;
    MESSAGE_SIZE_TYPE BLOCK_SIZE;
    FILE_MODE_TYPE    ACCESS_RIGHTS;
    MEDIA_TYPE        MEDIA;
} VOLUME_STATUS_TYPE;

/* Makes an empty file, and opens it for reading and writing. */
WASM653_IMPORT(OPEN_NEW_FILE)
void OPEN_NEW_FILE(
    /* in  */ WASM653_CONST FILE_NAME_TYPE FILE_NAME,
    /* out */ FILE_ID_TYPE                 *FILE_ID,
    /* out */ RETURN_CODE_TYPE             *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE              *FILE_ERRNO);

/* Opens a file that exists, at its start. */
WASM653_IMPORT(OPEN_FILE)
void OPEN_FILE(
    /* in  */ WASM653_CONST FILE_NAME_TYPE FILE_NAME,
    /* in  */ FILE_MODE_TYPE               FILE_MODE,
    /* out */ FILE_ID_TYPE                 *FILE_ID,
    /* out */ RETURN_CODE_TYPE             *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE              *FILE_ERRNO);

/* Syncs a file that has changed, and frees its id. */
WASM653_IMPORT(CLOSE_FILE)
void CLOSE_FILE(
    /* in  */ FILE_ID_TYPE     FILE_ID,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE  *FILE_ERRNO);

/* Copies bytes from the position, and moves past them. At the end of the file there are none. */
WASM653_IMPORT(READ_FILE)
void READ_FILE(
    /* in  */ FILE_ID_TYPE      FILE_ID,
    /* out */ MESSAGE_ADDR_TYPE MESSAGE_ADDR,
    /* in  */ MESSAGE_SIZE_TYPE IN_LENGTH,
    /* out */ MESSAGE_SIZE_TYPE *LENGTH,
    /* out */ RETURN_CODE_TYPE  *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE   *FILE_ERRNO);

/* Writes all of the bytes at the position, or none, and moves past them. */
WASM653_IMPORT(WRITE_FILE)
void WRITE_FILE(
    /* in  */ FILE_ID_TYPE      FILE_ID,
    /* in  */ MESSAGE_ADDR_TYPE MESSAGE_ADDR,
    /* in  */ MESSAGE_SIZE_TYPE LENGTH,
    /* out */ RETURN_CODE_TYPE  *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE   *FILE_ERRNO);

/* Moves the position within the file, and gives it. */
WASM653_IMPORT(SEEK_FILE)
void SEEK_FILE(
    /* in  */ FILE_ID_TYPE     FILE_ID,
    /* in  */ FILE_SIZE_TYPE   OFFSET,
    /* in  */ FILE_SEEK_TYPE   WHENCE,
    /* out */ FILE_SIZE_TYPE   *FILE_SIZE,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE  *FILE_ERRNO);

/* Cuts a file, or extends it with zeros. */
WASM653_IMPORT(RESIZE_FILE)
void RESIZE_FILE(
    /* in  */ FILE_ID_TYPE     FILE_ID,
    /* in  */ FILE_SIZE_TYPE   NEW_SIZE,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE  *FILE_ERRNO);

/* Waits until a file is safe from a power failure. */
WASM653_IMPORT(SYNC_FILE)
void SYNC_FILE(
    /* in  */ FILE_ID_TYPE     FILE_ID,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE  *FILE_ERRNO);

/* Removes a file. */
WASM653_IMPORT(REMOVE_FILE)
void REMOVE_FILE(
    /* in  */ WASM653_CONST FILE_NAME_TYPE FILE_NAME,
    /* out */ RETURN_CODE_TYPE             *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE              *FILE_ERRNO);

/* Gives a file a name on the same volume that is free. */
WASM653_IMPORT(RENAME_FILE)
void RENAME_FILE(
    /* in  */ WASM653_CONST FILE_NAME_TYPE OLD_FILE_NAME,
    /* in  */ WASM653_CONST FILE_NAME_TYPE NEW_FILE_NAME,
    /* out */ RETURN_CODE_TYPE             *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE              *FILE_ERRNO);

/* Gives the state of an open file. */
WASM653_IMPORT(GET_FILE_STATUS)
void GET_FILE_STATUS(
    /* in  */ FILE_ID_TYPE     FILE_ID,
    /* out */ FILE_STATUS_TYPE *FILE_STATUS,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE  *FILE_ERRNO);

/* Gives the state of the volume that a name is on. */
WASM653_IMPORT(GET_VOLUME_STATUS)
void GET_VOLUME_STATUS(
    /* in  */ WASM653_CONST FILE_NAME_TYPE FILE_NAME,
    /* out */ VOLUME_STATUS_TYPE           *VOLUME_STATUS,
    /* out */ RETURN_CODE_TYPE             *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE              *FILE_ERRNO);

/* Makes one directory. */
WASM653_IMPORT(MAKE_DIRECTORY)
void MAKE_DIRECTORY(
    /* in  */ WASM653_CONST FILE_NAME_TYPE DIRECTORY_NAME,
    /* out */ RETURN_CODE_TYPE             *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE              *FILE_ERRNO);

/* Opens a directory, before its first entry. */
WASM653_IMPORT(OPEN_DIRECTORY)
void OPEN_DIRECTORY(
    /* in  */ WASM653_CONST FILE_NAME_TYPE DIRECTORY_NAME,
    /* out */ DIRECTORY_ID_TYPE            *DIRECTORY_ID,
    /* out */ RETURN_CODE_TYPE             *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE              *FILE_ERRNO);

/* Gives the next entry of a directory, in the order of the names. */
WASM653_IMPORT(READ_DIRECTORY)
void READ_DIRECTORY(
    /* in  */ DIRECTORY_ID_TYPE    DIRECTORY_ID,
    /* out */ DIRECTORY_ENTRY_TYPE *DIRECTORY_ENTRY,
    /* out */ ENTRY_KIND_TYPE      *ENTRY_KIND,
    /* out */ RETURN_CODE_TYPE     *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE      *FILE_ERRNO);

/* Goes back to before the first entry. */
WASM653_IMPORT(REWIND_DIRECTORY)
void REWIND_DIRECTORY(
    /* in  */ DIRECTORY_ID_TYPE DIRECTORY_ID,
    /* out */ RETURN_CODE_TYPE  *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE   *FILE_ERRNO);

/* Frees the id of a directory. */
WASM653_IMPORT(CLOSE_DIRECTORY)
void CLOSE_DIRECTORY(
    /* in  */ DIRECTORY_ID_TYPE DIRECTORY_ID,
    /* out */ RETURN_CODE_TYPE  *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE   *FILE_ERRNO);

/* Waits until all names on the directory's volume are safe from a power failure. */
WASM653_IMPORT(SYNC_DIRECTORY)
void SYNC_DIRECTORY(
    /* in  */ DIRECTORY_ID_TYPE DIRECTORY_ID,
    /* out */ RETURN_CODE_TYPE  *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE   *FILE_ERRNO);

/* Removes an empty directory. */
WASM653_IMPORT(REMOVE_DIRECTORY)
void REMOVE_DIRECTORY(
    /* in  */ WASM653_CONST FILE_NAME_TYPE DIRECTORY_NAME,
    /* out */ RETURN_CODE_TYPE             *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE              *FILE_ERRNO);

/* Gives a directory a name on the same volume that is free. */
WASM653_IMPORT(RENAME_DIRECTORY)
void RENAME_DIRECTORY(
    /* in  */ WASM653_CONST FILE_NAME_TYPE OLD_DIRECTORY_NAME,
    /* in  */ WASM653_CONST FILE_NAME_TYPE NEW_DIRECTORY_NAME,
    /* out */ RETURN_CODE_TYPE             *RETURN_CODE,
    /* out */ FILE_ERRNO_TYPE              *FILE_ERRNO);

/* ==== Part 2: memory blocks =================================================================== */

typedef NAME_TYPE MEMORY_BLOCK_NAME_TYPE;

typedef FILE_MODE_TYPE MEMORY_BLOCK_MODE_TYPE;

/* The first byte of a block. */
typedef APEX_BYTE *MEMORY_BLOCK_ADDR_TYPE;

/* Bytes in a block. */
typedef APEX_INTEGER MEMORY_BLOCK_SIZE_TYPE;

/* Where a block lies, and whether the partition may write it. */
typedef struct {
    MEMORY_BLOCK_ADDR_TYPE ADDR;
    FILE_MODE_TYPE         MODE;
    MEMORY_BLOCK_SIZE_TYPE SIZE;
} MEMORY_BLOCK_STATUS_TYPE;

/* Finds a block to which the partition has access. */
WASM653_IMPORT(GET_MEMORY_BLOCK_STATUS)
void GET_MEMORY_BLOCK_STATUS(
    /* in  */ WASM653_CONST MEMORY_BLOCK_NAME_TYPE MEMORY_BLOCK_NAME,
    /* out */ MEMORY_BLOCK_STATUS_TYPE             *MEMORY_BLOCK_STATUS,
    /* out */ RETURN_CODE_TYPE                     *RETURN_CODE);

#ifdef __cplusplus
}
#endif

#endif
