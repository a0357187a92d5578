/*
 * The APEX services of ARINC 653, for wasm653 partitions in C and C++.
 *
 *     clang --target=wasm32-wasi -I guest-sdk/c/include app.c -o app.wasm
 *
 * Every service is a WebAssembly import, so there is no library to link. A name is read up to its
 * NUL. A service that gives out a message needs room for the largest that the object can hold.
 * A failed call leaves an id or a status untouched.
 *
 * Generated from apex.wit by `cargo xtask bindings`. Do not edit.
 */

#ifndef WASM653_ARINC653_H
#define WASM653_ARINC653_H

#ifndef __wasm32__
#error "a wasm653 partition is WebAssembly: compile with --target=wasm32-wasi"
#endif

/* The headers for programs from other systems ask for the ABI with 32-bit ids. */
#ifdef WASM653_32_BIT_IDS
#define WASM653_ABI "arinc653"
#define WASM653_ID APEX_INTEGER
#else
#define WASM653_ABI "arinc653:p1@0.1.0"
#define WASM653_ID APEX_LONG_INTEGER
#endif

#define WASM653_IMPORT(name) __attribute__((import_module(WASM653_ABI), import_name(#name)))

#ifdef __cplusplus
/* A string literal is constant in C++, and must still pass as a name. */
#define WASM653_CONST const
extern "C" {
#else
#define WASM653_CONST

/*
 * Many APEX programs have a `void main(void)`. WebAssembly checks the type of every call, so the C
 * library's call to it would trap. This hands the program's return type to a function that nothing
 * uses, and makes main an `int` one, in which a bare `return;` is then only a warning.
 */
#if __has_warning("-Wreturn-mismatch")
#define WASM653_BARE_RETURN _Pragma("clang diagnostic warning \"-Wreturn-mismatch\"")
#else
#define WASM653_BARE_RETURN _Pragma("clang diagnostic warning \"-Wreturn-type\"")
#endif
#define main(...) wasm653_result_of_main(void); WASM653_BARE_RETURN int main(__VA_ARGS__)
#endif

/* ==== Limits and base types =================================================================== */

/* What a portable program may count on. */
#define SYSTEM_LIMIT_NUMBER_OF_PARTITIONS     32
#define SYSTEM_LIMIT_NUMBER_OF_MESSAGES       512
#define SYSTEM_LIMIT_MESSAGE_SIZE             8192
#define SYSTEM_LIMIT_NUMBER_OF_PROCESSES      128
#define SYSTEM_LIMIT_NUMBER_OF_SAMPLING_PORTS 512
#define SYSTEM_LIMIT_NUMBER_OF_QUEUING_PORTS  512
#define SYSTEM_LIMIT_NUMBER_OF_BUFFERS        256
#define SYSTEM_LIMIT_NUMBER_OF_BLACKBOARDS    256
#define SYSTEM_LIMIT_NUMBER_OF_SEMAPHORES     256
#define SYSTEM_LIMIT_NUMBER_OF_EVENTS         256
#define SYSTEM_LIMIT_NUMBER_OF_MUTEXES        256

#define MAX_NUMBER_OF_PARTITIONS     SYSTEM_LIMIT_NUMBER_OF_PARTITIONS
#define MAX_NUMBER_OF_PROCESSES      SYSTEM_LIMIT_NUMBER_OF_PROCESSES
#define MAX_NUMBER_OF_SAMPLING_PORTS SYSTEM_LIMIT_NUMBER_OF_SAMPLING_PORTS
#define MAX_NUMBER_OF_QUEUING_PORTS  SYSTEM_LIMIT_NUMBER_OF_QUEUING_PORTS
#define MAX_NUMBER_OF_BUFFERS        SYSTEM_LIMIT_NUMBER_OF_BUFFERS
#define MAX_NUMBER_OF_BLACKBOARDS    SYSTEM_LIMIT_NUMBER_OF_BLACKBOARDS
#define MAX_NUMBER_OF_SEMAPHORES     SYSTEM_LIMIT_NUMBER_OF_SEMAPHORES
#define MAX_NUMBER_OF_EVENTS         SYSTEM_LIMIT_NUMBER_OF_EVENTS
#define MAX_NUMBER_OF_MUTEXES        SYSTEM_LIMIT_NUMBER_OF_MUTEXES

#define MAX_NAME_LENGTH        32
#define MAX_ERROR_MESSAGE_SIZE 128

typedef unsigned char APEX_BYTE;
typedef int           APEX_INTEGER;
typedef unsigned      APEX_UNSIGNED;
typedef long long     APEX_LONG_INTEGER;
typedef long          APEX_NATIVE_INTEGER;
typedef unsigned long APEX_NATIVE_UNSIGNED;

/* The message of an error. */
typedef APEX_BYTE    ERROR_MESSAGE_TYPE[MAX_ERROR_MESSAGE_SIZE];
typedef APEX_INTEGER ERROR_MESSAGE_SIZE_TYPE;

/* ==== Types that several groups of services share ============================================= */

/* Nanoseconds of module time. Every negative value means an infinite time. */
typedef APEX_LONG_INTEGER SYSTEM_TIME_TYPE;
#define INFINITE_TIME_VALUE (-1)

/* 1 to 239. A larger number is more urgent. */
typedef APEX_INTEGER PRIORITY_TYPE;
#define MIN_PRIORITY_VALUE 1
#define MAX_PRIORITY_VALUE 239

/* How many times preemption is locked: 0 to 16. */
typedef APEX_INTEGER LOCK_LEVEL_TYPE;
#define MAX_LOCK_LEVEL 16

/* A processor core. There is one, core 0; -1 means no preference. */
typedef APEX_INTEGER PROCESSOR_CORE_ID_TYPE;
#define CORE_AFFINITY_NO_PREFERENCE (-1)

/* A process. The initialisation process is -1, and 0 is no process. */
typedef WASM653_ID PROCESS_ID_TYPE;
#define NULL_PROCESS_ID 0
#define MAIN_PROCESS_ID (-1)

/* An entry point: a function with no parameters and no result. */
typedef void *SYSTEM_ADDRESS_TYPE;

/* Bytes of stack. */
typedef APEX_UNSIGNED STACK_SIZE_TYPE;

/* Bytes in a message. */
typedef APEX_INTEGER MESSAGE_SIZE_TYPE;

/* A number of messages. */
typedef APEX_INTEGER MESSAGE_RANGE_TYPE;

/* A number of waiting processes. */
typedef APEX_INTEGER WAITING_RANGE_TYPE;

/* At most 32 bytes. It ends at a NUL, and ASCII case and trailing spaces do not count. */
typedef char NAME_TYPE[MAX_NAME_LENGTH];

/* The bytes of a message. */
typedef APEX_BYTE *MESSAGE_ADDR_TYPE;

/* How a service ended. */
typedef enum {
    NO_ERROR       = 0,
    NO_ACTION      = 1,
    NOT_AVAILABLE  = 2,
    INVALID_PARAM  = 3,
    INVALID_CONFIG = 4,
    INVALID_MODE   = 5,
    TIMED_OUT      = 6
} RETURN_CODE_TYPE;

/* The order in which waiting processes are served. */
typedef enum {
    FIFO     = 0,
    PRIORITY = 1
} QUEUING_DISCIPLINE_TYPE;

/* Whether a port sends or receives. */
typedef enum {
    SOURCE      = 0,
    DESTINATION = 1
} PORT_DIRECTION_TYPE;

/* ==== Partition management ==================================================================== */

/* The identifier that the configuration gives a partition. */
typedef APEX_INTEGER PARTITION_ID_TYPE;

/* A number of processor cores. */
typedef APEX_UNSIGNED NUM_CORES_TYPE;

/* What a partition is doing. */
typedef enum {
    IDLE       = 0,
    COLD_START = 1,
    WARM_START = 2,
    NORMAL     = 3
} OPERATING_MODE_TYPE;

/* Why a partition last started. */
typedef enum {
    NORMAL_START         = 0,
    PARTITION_RESTART    = 1,
    HM_MODULE_RESTART    = 2,
    HM_PARTITION_RESTART = 3
} START_CONDITION_TYPE;

/* The state of a partition. */
typedef struct {
    SYSTEM_TIME_TYPE     PERIOD;
    SYSTEM_TIME_TYPE     DURATION;
    PARTITION_ID_TYPE    IDENTIFIER;
    LOCK_LEVEL_TYPE      LOCK_LEVEL;
    OPERATING_MODE_TYPE  OPERATING_MODE;
    START_CONDITION_TYPE START_CONDITION;
    NUM_CORES_TYPE       NUM_ASSIGNED_CORES;
} PARTITION_STATUS_TYPE;

/* Gives the state of the caller's partition. */
WASM653_IMPORT(GET_PARTITION_STATUS)
void GET_PARTITION_STATUS(
    /* out */ PARTITION_STATUS_TYPE *PARTITION_STATUS,
    /* out */ RETURN_CODE_TYPE      *RETURN_CODE);

/* Ends initialisation, restarts the partition or shuts it down. Returns only on failure. */
WASM653_IMPORT(SET_PARTITION_MODE)
void SET_PARTITION_MODE(
    /* in  */ OPERATING_MODE_TYPE OPERATING_MODE,
    /* out */ RETURN_CODE_TYPE    *RETURN_CODE);

/* ==== Process management ====================================================================== */

typedef NAME_TYPE PROCESS_NAME_TYPE;

/* A process's place in the order of creation, from 1. */
typedef APEX_INTEGER PROCESS_INDEX_TYPE;

/* How serious a missed deadline is. Only the error handler gives it a meaning. */
typedef enum {
    SOFT = 0,
    HARD = 1
} DEADLINE_TYPE;

/* What a process is doing. */
typedef enum {
    DORMANT = 0,
    READY   = 1,
    RUNNING = 2,
    WAITING = 3,
    FAULTED = 4
} PROCESS_STATE_TYPE;

/* What a process is created with. An infinite period makes it aperiodic. */
typedef struct {
    SYSTEM_TIME_TYPE    PERIOD;
    SYSTEM_TIME_TYPE    TIME_CAPACITY;
    SYSTEM_ADDRESS_TYPE ENTRY_POINT;
    STACK_SIZE_TYPE     STACK_SIZE;
    PRIORITY_TYPE       BASE_PRIORITY;
    DEADLINE_TYPE       DEADLINE;
    PROCESS_NAME_TYPE   NAME;
} PROCESS_ATTRIBUTE_TYPE;

/* The state of a process. */
typedef struct {
    SYSTEM_TIME_TYPE       DEADLINE_TIME;
    PRIORITY_TYPE          CURRENT_PRIORITY;
    PROCESS_STATE_TYPE     PROCESS_STATE;
    PROCESS_ATTRIBUTE_TYPE ATTRIBUTES;
} PROCESS_STATUS_TYPE;

/* Finds a process by name. */
WASM653_IMPORT(GET_PROCESS_ID)
void GET_PROCESS_ID(
    /* in  */ WASM653_CONST PROCESS_NAME_TYPE PROCESS_NAME,
    /* out */ PROCESS_ID_TYPE                 *PROCESS_ID,
    /* out */ RETURN_CODE_TYPE                *RETURN_CODE);

/* Gives the state of a process. */
WASM653_IMPORT(GET_PROCESS_STATUS)
void GET_PROCESS_STATUS(
    /* in  */ PROCESS_ID_TYPE     PROCESS_ID,
    /* out */ PROCESS_STATUS_TYPE *PROCESS_STATUS,
    /* out */ RETURN_CODE_TYPE    *RETURN_CODE);

/* Creates a dormant process. */
WASM653_IMPORT(CREATE_PROCESS)
void CREATE_PROCESS(
    /* in  */ PROCESS_ATTRIBUTE_TYPE *ATTRIBUTES,
    /* out */ PROCESS_ID_TYPE        *PROCESS_ID,
    /* out */ RETURN_CODE_TYPE       *RETURN_CODE);

/* Changes the current priority of a process. */
WASM653_IMPORT(SET_PRIORITY)
void SET_PRIORITY(
    /* in  */ PROCESS_ID_TYPE  PROCESS_ID,
    /* in  */ PRIORITY_TYPE    PRIORITY,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Suspends the caller until it is resumed or the time-out expires. */
WASM653_IMPORT(SUSPEND_SELF)
void SUSPEND_SELF(
    /* in  */ SYSTEM_TIME_TYPE TIME_OUT,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Suspends another aperiodic process. */
WASM653_IMPORT(SUSPEND)
void SUSPEND(
    /* in  */ PROCESS_ID_TYPE  PROCESS_ID,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Ends the suspension of a process. */
WASM653_IMPORT(RESUME)
void RESUME(
    /* in  */ PROCESS_ID_TYPE  PROCESS_ID,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Makes the caller dormant. Does not return. */
WASM653_IMPORT(STOP_SELF)
__attribute__((__noreturn__)) void STOP_SELF(void);

/* Makes another process dormant. */
WASM653_IMPORT(STOP)
void STOP(
    /* in  */ PROCESS_ID_TYPE  PROCESS_ID,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Starts a dormant process from its entry point. */
WASM653_IMPORT(START)
void START(
    /* in  */ PROCESS_ID_TYPE  PROCESS_ID,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Starts a dormant process after a delay. */
WASM653_IMPORT(DELAYED_START)
void DELAYED_START(
    /* in  */ PROCESS_ID_TYPE  PROCESS_ID,
    /* in  */ SYSTEM_TIME_TYPE DELAY_TIME,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Holds off the partition's other processes, and gives the lock level. */
WASM653_IMPORT(LOCK_PREEMPTION)
void LOCK_PREEMPTION(
    /* out */ LOCK_LEVEL_TYPE  *LOCK_LEVEL,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Undoes one LOCK_PREEMPTION, and gives the lock level. */
WASM653_IMPORT(UNLOCK_PREEMPTION)
void UNLOCK_PREEMPTION(
    /* out */ LOCK_LEVEL_TYPE  *LOCK_LEVEL,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Gives the caller's id. */
WASM653_IMPORT(GET_MY_ID)
void GET_MY_ID(
    /* out */ PROCESS_ID_TYPE  *PROCESS_ID,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Gives the caller's index. */
WASM653_IMPORT(GET_MY_INDEX)
void GET_MY_INDEX(
    /* out */ PROCESS_INDEX_TYPE *PROCESS_INDEX,
    /* out */ RETURN_CODE_TYPE   *RETURN_CODE);

/* Binds a process to a core. */
WASM653_IMPORT(INITIALIZE_PROCESS_CORE_AFFINITY)
void INITIALIZE_PROCESS_CORE_AFFINITY(
    /* in  */ PROCESS_ID_TYPE        PROCESS_ID,
    /* in  */ PROCESSOR_CORE_ID_TYPE PROCESSOR_CORE_ID,
    /* out */ RETURN_CODE_TYPE       *RETURN_CODE);

/* Gives the core that the caller runs on. */
WASM653_IMPORT(GET_MY_PROCESSOR_CORE_ID)
void GET_MY_PROCESSOR_CORE_ID(
    /* out */ PROCESSOR_CORE_ID_TYPE *PROCESSOR_CORE_ID,
    /* out */ RETURN_CODE_TYPE       *RETURN_CODE);

/* ==== Time management ========================================================================= */

/* Waits for a delay. A delay of 0 gives way to processes of the same priority. */
WASM653_IMPORT(TIMED_WAIT)
void TIMED_WAIT(
    /* in  */ SYSTEM_TIME_TYPE DELAY_TIME,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Waits for the caller's next release point. */
WASM653_IMPORT(PERIODIC_WAIT)
void PERIODIC_WAIT(
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Gives the module time. */
WASM653_IMPORT(GET_TIME)
void GET_TIME(
    /* out */ SYSTEM_TIME_TYPE *SYSTEM_TIME,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Moves the caller's deadline to the present time plus a budget. */
WASM653_IMPORT(REPLENISH)
void REPLENISH(
    /* in  */ SYSTEM_TIME_TYPE BUDGET_TIME,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* ==== Sampling ports: the latest message from another partition =============================== */

typedef NAME_TYPE SAMPLING_PORT_NAME_TYPE;

/* A sampling port. */
typedef WASM653_ID SAMPLING_PORT_ID_TYPE;
#define NULL_SAMPLING_PORT_ID 0

/* Whether a message is younger than the port's refresh period. */
typedef enum {
    INVALID = 0,
    VALID   = 1
} VALIDITY_TYPE;

/* The state of a sampling port. */
typedef struct {
    SYSTEM_TIME_TYPE    REFRESH_PERIOD;
    MESSAGE_SIZE_TYPE   MAX_MESSAGE_SIZE;
    PORT_DIRECTION_TYPE PORT_DIRECTION;
    VALIDITY_TYPE       LAST_MSG_VALIDITY;
} SAMPLING_PORT_STATUS_TYPE;

/* Creates a sampling port that the configuration gives this partition. */
WASM653_IMPORT(CREATE_SAMPLING_PORT)
void CREATE_SAMPLING_PORT(
    /* in  */ WASM653_CONST SAMPLING_PORT_NAME_TYPE SAMPLING_PORT_NAME,
    /* in  */ MESSAGE_SIZE_TYPE                     MAX_MESSAGE_SIZE,
    /* in  */ PORT_DIRECTION_TYPE                   PORT_DIRECTION,
    /* in  */ SYSTEM_TIME_TYPE                      REFRESH_PERIOD,
    /* out */ SAMPLING_PORT_ID_TYPE                 *SAMPLING_PORT_ID,
    /* out */ RETURN_CODE_TYPE                      *RETURN_CODE);

/* Replaces the message at every destination. */
WASM653_IMPORT(WRITE_SAMPLING_MESSAGE)
void WRITE_SAMPLING_MESSAGE(
    /* in  */ SAMPLING_PORT_ID_TYPE SAMPLING_PORT_ID,
    /* in  */ MESSAGE_ADDR_TYPE     MESSAGE_ADDR,
    /* in  */ MESSAGE_SIZE_TYPE     LENGTH,
    /* out */ RETURN_CODE_TYPE      *RETURN_CODE);

/* Copies the latest message, and leaves it in place. */
WASM653_IMPORT(READ_SAMPLING_MESSAGE)
void READ_SAMPLING_MESSAGE(
    /* in  */ SAMPLING_PORT_ID_TYPE SAMPLING_PORT_ID,
    /* out */ MESSAGE_ADDR_TYPE     MESSAGE_ADDR,
    /* out */ MESSAGE_SIZE_TYPE     *LENGTH,
    /* out */ VALIDITY_TYPE         *VALIDITY,
    /* out */ RETURN_CODE_TYPE      *RETURN_CODE);

/* Finds a created sampling port by name. */
WASM653_IMPORT(GET_SAMPLING_PORT_ID)
void GET_SAMPLING_PORT_ID(
    /* in  */ WASM653_CONST SAMPLING_PORT_NAME_TYPE SAMPLING_PORT_NAME,
    /* out */ SAMPLING_PORT_ID_TYPE                 *SAMPLING_PORT_ID,
    /* out */ RETURN_CODE_TYPE                      *RETURN_CODE);

/* Gives the state of a sampling port. */
WASM653_IMPORT(GET_SAMPLING_PORT_STATUS)
void GET_SAMPLING_PORT_STATUS(
    /* in  */ SAMPLING_PORT_ID_TYPE     SAMPLING_PORT_ID,
    /* out */ SAMPLING_PORT_STATUS_TYPE *SAMPLING_PORT_STATUS,
    /* out */ RETURN_CODE_TYPE          *RETURN_CODE);

/* ==== Queuing ports: every message from another partition, in order =========================== */

typedef NAME_TYPE QUEUING_PORT_NAME_TYPE;

/* A queuing port. */
typedef WASM653_ID QUEUING_PORT_ID_TYPE;
#define NULL_QUEUING_PORT_ID 0

/* The state of a queuing port. */
typedef struct {
    MESSAGE_RANGE_TYPE  NB_MESSAGE;
    MESSAGE_RANGE_TYPE  MAX_NB_MESSAGE;
    MESSAGE_SIZE_TYPE   MAX_MESSAGE_SIZE;
    PORT_DIRECTION_TYPE PORT_DIRECTION;
    WAITING_RANGE_TYPE  WAITING_PROCESSES;
} QUEUING_PORT_STATUS_TYPE;

/* Creates a queuing port that the configuration gives this partition. */
WASM653_IMPORT(CREATE_QUEUING_PORT)
void CREATE_QUEUING_PORT(
    /* in  */ WASM653_CONST QUEUING_PORT_NAME_TYPE QUEUING_PORT_NAME,
    /* in  */ MESSAGE_SIZE_TYPE                    MAX_MESSAGE_SIZE,
    /* in  */ MESSAGE_RANGE_TYPE                   MAX_NB_MESSAGE,
    /* in  */ PORT_DIRECTION_TYPE                  PORT_DIRECTION,
    /* in  */ QUEUING_DISCIPLINE_TYPE              QUEUING_DISCIPLINE,
    /* out */ QUEUING_PORT_ID_TYPE                 *QUEUING_PORT_ID,
    /* out */ RETURN_CODE_TYPE                     *RETURN_CODE);

/* Appends a message, waiting for room until the time-out. */
WASM653_IMPORT(SEND_QUEUING_MESSAGE)
void SEND_QUEUING_MESSAGE(
    /* in  */ QUEUING_PORT_ID_TYPE QUEUING_PORT_ID,
    /* in  */ MESSAGE_ADDR_TYPE    MESSAGE_ADDR,
    /* in  */ MESSAGE_SIZE_TYPE    LENGTH,
    /* in  */ SYSTEM_TIME_TYPE     TIME_OUT,
    /* out */ RETURN_CODE_TYPE     *RETURN_CODE);

/* Removes the oldest message, waiting for one until the time-out. A message that comes with
   INVALID_CONFIG is the first since the channel dropped some. */
WASM653_IMPORT(RECEIVE_QUEUING_MESSAGE)
void RECEIVE_QUEUING_MESSAGE(
    /* in  */ QUEUING_PORT_ID_TYPE QUEUING_PORT_ID,
    /* in  */ SYSTEM_TIME_TYPE     TIME_OUT,
    /* out */ MESSAGE_ADDR_TYPE    MESSAGE_ADDR,
    /* out */ MESSAGE_SIZE_TYPE    *LENGTH,
    /* out */ RETURN_CODE_TYPE     *RETURN_CODE);

/* Finds a created queuing port by name. */
WASM653_IMPORT(GET_QUEUING_PORT_ID)
void GET_QUEUING_PORT_ID(
    /* in  */ WASM653_CONST QUEUING_PORT_NAME_TYPE QUEUING_PORT_NAME,
    /* out */ QUEUING_PORT_ID_TYPE                 *QUEUING_PORT_ID,
    /* out */ RETURN_CODE_TYPE                     *RETURN_CODE);

/* Gives the state of a queuing port. */
WASM653_IMPORT(GET_QUEUING_PORT_STATUS)
void GET_QUEUING_PORT_STATUS(
    /* in  */ QUEUING_PORT_ID_TYPE     QUEUING_PORT_ID,
    /* out */ QUEUING_PORT_STATUS_TYPE *QUEUING_PORT_STATUS,
    /* out */ RETURN_CODE_TYPE         *RETURN_CODE);

/* Discards the messages at a destination port. */
WASM653_IMPORT(CLEAR_QUEUING_PORT)
void CLEAR_QUEUING_PORT(
    /* in  */ QUEUING_PORT_ID_TYPE QUEUING_PORT_ID,
    /* out */ RETURN_CODE_TYPE     *RETURN_CODE);

/* ==== Buffers: queues of messages inside a partition ========================================== */

typedef NAME_TYPE BUFFER_NAME_TYPE;

/* A buffer. */
typedef WASM653_ID BUFFER_ID_TYPE;
#define NULL_BUFFER_ID 0

/* The state of a buffer. */
typedef struct {
    MESSAGE_RANGE_TYPE NB_MESSAGE;
    MESSAGE_RANGE_TYPE MAX_NB_MESSAGE;
    MESSAGE_SIZE_TYPE  MAX_MESSAGE_SIZE;
    WAITING_RANGE_TYPE WAITING_PROCESSES;
} BUFFER_STATUS_TYPE;

/* Creates an empty buffer. */
WASM653_IMPORT(CREATE_BUFFER)
void CREATE_BUFFER(
    /* in  */ WASM653_CONST BUFFER_NAME_TYPE BUFFER_NAME,
    /* in  */ MESSAGE_SIZE_TYPE              MAX_MESSAGE_SIZE,
    /* in  */ MESSAGE_RANGE_TYPE             MAX_NB_MESSAGE,
    /* in  */ QUEUING_DISCIPLINE_TYPE        QUEUING_DISCIPLINE,
    /* out */ BUFFER_ID_TYPE                 *BUFFER_ID,
    /* out */ RETURN_CODE_TYPE               *RETURN_CODE);

/* Appends a message, waiting for room until the time-out. */
WASM653_IMPORT(SEND_BUFFER)
void SEND_BUFFER(
    /* in  */ BUFFER_ID_TYPE    BUFFER_ID,
    /* in  */ MESSAGE_ADDR_TYPE MESSAGE_ADDR,
    /* in  */ MESSAGE_SIZE_TYPE LENGTH,
    /* in  */ SYSTEM_TIME_TYPE  TIME_OUT,
    /* out */ RETURN_CODE_TYPE  *RETURN_CODE);

/* Removes the oldest message, waiting for one until the time-out. */
WASM653_IMPORT(RECEIVE_BUFFER)
void RECEIVE_BUFFER(
    /* in  */ BUFFER_ID_TYPE    BUFFER_ID,
    /* in  */ SYSTEM_TIME_TYPE  TIME_OUT,
    /* out */ MESSAGE_ADDR_TYPE MESSAGE_ADDR,
    /* out */ MESSAGE_SIZE_TYPE *LENGTH,
    /* out */ RETURN_CODE_TYPE  *RETURN_CODE);

/* Finds a buffer by name. */
WASM653_IMPORT(GET_BUFFER_ID)
void GET_BUFFER_ID(
    /* in  */ WASM653_CONST BUFFER_NAME_TYPE BUFFER_NAME,
    /* out */ BUFFER_ID_TYPE                 *BUFFER_ID,
    /* out */ RETURN_CODE_TYPE               *RETURN_CODE);

/* Gives the state of a buffer. */
WASM653_IMPORT(GET_BUFFER_STATUS)
void GET_BUFFER_STATUS(
    /* in  */ BUFFER_ID_TYPE     BUFFER_ID,
    /* out */ BUFFER_STATUS_TYPE *BUFFER_STATUS,
    /* out */ RETURN_CODE_TYPE   *RETURN_CODE);

/* ==== Blackboards: the latest message inside a partition ====================================== */

typedef NAME_TYPE BLACKBOARD_NAME_TYPE;

/* A blackboard. */
typedef WASM653_ID BLACKBOARD_ID_TYPE;
#define NULL_BLACKBOARD_ID 0

/* Whether a blackboard holds a message. */
typedef enum {
    EMPTY    = 0,
    OCCUPIED = 1
} EMPTY_INDICATOR_TYPE;

/* The state of a blackboard. */
typedef struct {
    EMPTY_INDICATOR_TYPE EMPTY_INDICATOR;
    MESSAGE_SIZE_TYPE    MAX_MESSAGE_SIZE;
    WAITING_RANGE_TYPE   WAITING_PROCESSES;
} BLACKBOARD_STATUS_TYPE;

/* Creates an empty blackboard. */
WASM653_IMPORT(CREATE_BLACKBOARD)
void CREATE_BLACKBOARD(
    /* in  */ WASM653_CONST BLACKBOARD_NAME_TYPE BLACKBOARD_NAME,
    /* in  */ MESSAGE_SIZE_TYPE                  MAX_MESSAGE_SIZE,
    /* out */ BLACKBOARD_ID_TYPE                 *BLACKBOARD_ID,
    /* out */ RETURN_CODE_TYPE                   *RETURN_CODE);

/* Replaces the message, and wakes every waiting reader. */
WASM653_IMPORT(DISPLAY_BLACKBOARD)
void DISPLAY_BLACKBOARD(
    /* in  */ BLACKBOARD_ID_TYPE BLACKBOARD_ID,
    /* in  */ MESSAGE_ADDR_TYPE  MESSAGE_ADDR,
    /* in  */ MESSAGE_SIZE_TYPE  LENGTH,
    /* out */ RETURN_CODE_TYPE   *RETURN_CODE);

/* Copies the message, waiting for one until the time-out. */
WASM653_IMPORT(READ_BLACKBOARD)
void READ_BLACKBOARD(
    /* in  */ BLACKBOARD_ID_TYPE BLACKBOARD_ID,
    /* in  */ SYSTEM_TIME_TYPE   TIME_OUT,
    /* out */ MESSAGE_ADDR_TYPE  MESSAGE_ADDR,
    /* out */ MESSAGE_SIZE_TYPE  *LENGTH,
    /* out */ RETURN_CODE_TYPE   *RETURN_CODE);

/* Empties a blackboard. */
WASM653_IMPORT(CLEAR_BLACKBOARD)
void CLEAR_BLACKBOARD(
    /* in  */ BLACKBOARD_ID_TYPE BLACKBOARD_ID,
    /* out */ RETURN_CODE_TYPE   *RETURN_CODE);

/* Finds a blackboard by name. */
WASM653_IMPORT(GET_BLACKBOARD_ID)
void GET_BLACKBOARD_ID(
    /* in  */ WASM653_CONST BLACKBOARD_NAME_TYPE BLACKBOARD_NAME,
    /* out */ BLACKBOARD_ID_TYPE                 *BLACKBOARD_ID,
    /* out */ RETURN_CODE_TYPE                   *RETURN_CODE);

/* Gives the state of a blackboard. */
WASM653_IMPORT(GET_BLACKBOARD_STATUS)
void GET_BLACKBOARD_STATUS(
    /* in  */ BLACKBOARD_ID_TYPE     BLACKBOARD_ID,
    /* out */ BLACKBOARD_STATUS_TYPE *BLACKBOARD_STATUS,
    /* out */ RETURN_CODE_TYPE       *RETURN_CODE);

/* ==== Counting semaphores ===================================================================== */

typedef NAME_TYPE SEMAPHORE_NAME_TYPE;

/* A semaphore. */
typedef WASM653_ID SEMAPHORE_ID_TYPE;
#define NULL_SEMAPHORE_ID 0

/* 0 to 32767. */
typedef APEX_INTEGER SEMAPHORE_VALUE_TYPE;
#define MAX_SEMAPHORE_VALUE 32767

/* The state of a semaphore. */
typedef struct {
    SEMAPHORE_VALUE_TYPE CURRENT_VALUE;
    SEMAPHORE_VALUE_TYPE MAXIMUM_VALUE;
    WAITING_RANGE_TYPE   WAITING_PROCESSES;
} SEMAPHORE_STATUS_TYPE;

/* Creates a semaphore. */
WASM653_IMPORT(CREATE_SEMAPHORE)
void CREATE_SEMAPHORE(
    /* in  */ WASM653_CONST SEMAPHORE_NAME_TYPE SEMAPHORE_NAME,
    /* in  */ SEMAPHORE_VALUE_TYPE              CURRENT_VALUE,
    /* in  */ SEMAPHORE_VALUE_TYPE              MAXIMUM_VALUE,
    /* in  */ QUEUING_DISCIPLINE_TYPE           QUEUING_DISCIPLINE,
    /* out */ SEMAPHORE_ID_TYPE                 *SEMAPHORE_ID,
    /* out */ RETURN_CODE_TYPE                  *RETURN_CODE);

/* Takes one from the value, waiting until the time-out while it is 0. */
WASM653_IMPORT(WAIT_SEMAPHORE)
void WAIT_SEMAPHORE(
    /* in  */ SEMAPHORE_ID_TYPE SEMAPHORE_ID,
    /* in  */ SYSTEM_TIME_TYPE  TIME_OUT,
    /* out */ RETURN_CODE_TYPE  *RETURN_CODE);

/* Wakes the first waiter, or adds one to the value. */
WASM653_IMPORT(SIGNAL_SEMAPHORE)
void SIGNAL_SEMAPHORE(
    /* in  */ SEMAPHORE_ID_TYPE SEMAPHORE_ID,
    /* out */ RETURN_CODE_TYPE  *RETURN_CODE);

/* Finds a semaphore by name. */
WASM653_IMPORT(GET_SEMAPHORE_ID)
void GET_SEMAPHORE_ID(
    /* in  */ WASM653_CONST SEMAPHORE_NAME_TYPE SEMAPHORE_NAME,
    /* out */ SEMAPHORE_ID_TYPE                 *SEMAPHORE_ID,
    /* out */ RETURN_CODE_TYPE                  *RETURN_CODE);

/* Gives the state of a semaphore. */
WASM653_IMPORT(GET_SEMAPHORE_STATUS)
void GET_SEMAPHORE_STATUS(
    /* in  */ SEMAPHORE_ID_TYPE     SEMAPHORE_ID,
    /* out */ SEMAPHORE_STATUS_TYPE *SEMAPHORE_STATUS,
    /* out */ RETURN_CODE_TYPE      *RETURN_CODE);

/* ==== Events ================================================================================== */

typedef NAME_TYPE EVENT_NAME_TYPE;

/* An event. */
typedef WASM653_ID EVENT_ID_TYPE;
#define NULL_EVENT_ID 0

/* Whether an event is set. */
typedef enum {
    DOWN = 0,
    UP   = 1
} EVENT_STATE_TYPE;

/* The state of an event. */
typedef struct {
    EVENT_STATE_TYPE   EVENT_STATE;
    WAITING_RANGE_TYPE WAITING_PROCESSES;
} EVENT_STATUS_TYPE;

/* Creates an event that is down. */
WASM653_IMPORT(CREATE_EVENT)
void CREATE_EVENT(
    /* in  */ WASM653_CONST EVENT_NAME_TYPE EVENT_NAME,
    /* out */ EVENT_ID_TYPE                 *EVENT_ID,
    /* out */ RETURN_CODE_TYPE              *RETURN_CODE);

/* Puts an event up, and wakes every waiter. */
WASM653_IMPORT(SET_EVENT)
void SET_EVENT(
    /* in  */ EVENT_ID_TYPE    EVENT_ID,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Puts an event down. */
WASM653_IMPORT(RESET_EVENT)
void RESET_EVENT(
    /* in  */ EVENT_ID_TYPE    EVENT_ID,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Waits until the time-out for an event to be up. */
WASM653_IMPORT(WAIT_EVENT)
void WAIT_EVENT(
    /* in  */ EVENT_ID_TYPE    EVENT_ID,
    /* in  */ SYSTEM_TIME_TYPE TIME_OUT,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Finds an event by name. */
WASM653_IMPORT(GET_EVENT_ID)
void GET_EVENT_ID(
    /* in  */ WASM653_CONST EVENT_NAME_TYPE EVENT_NAME,
    /* out */ EVENT_ID_TYPE                 *EVENT_ID,
    /* out */ RETURN_CODE_TYPE              *RETURN_CODE);

/* Gives the state of an event. */
WASM653_IMPORT(GET_EVENT_STATUS)
void GET_EVENT_STATUS(
    /* in  */ EVENT_ID_TYPE     EVENT_ID,
    /* out */ EVENT_STATUS_TYPE *EVENT_STATUS,
    /* out */ RETURN_CODE_TYPE  *RETURN_CODE);

/* ==== Recursive mutexes with a priority ceiling =============================================== */

typedef NAME_TYPE MUTEX_NAME_TYPE;

/* A mutex. -2 is no mutex, and -3 is the preemption lock. */
typedef WASM653_ID MUTEX_ID_TYPE;
#define NULL_MUTEX_ID 0
#define NO_MUTEX_OWNED (-2)
#define PREEMPTION_LOCK_MUTEX (-3)

/* How many times the owner has acquired a mutex: 0 to 16. */
typedef APEX_INTEGER LOCK_COUNT_TYPE;

/* Whether a mutex has an owner. */
typedef enum {
    AVAILABLE = 0,
    OWNED     = 1
} MUTEX_STATE_TYPE;

/* The state of a mutex. */
typedef struct {
    PROCESS_ID_TYPE    MUTEX_OWNER;
    MUTEX_STATE_TYPE   MUTEX_STATE;
    PRIORITY_TYPE      MUTEX_PRIORITY;
    LOCK_COUNT_TYPE    LOCK_COUNT;
    WAITING_RANGE_TYPE WAITING_PROCESSES;
} MUTEX_STATUS_TYPE;

/* Creates an available mutex. */
WASM653_IMPORT(CREATE_MUTEX)
void CREATE_MUTEX(
    /* in  */ WASM653_CONST MUTEX_NAME_TYPE MUTEX_NAME,
    /* in  */ PRIORITY_TYPE                 MUTEX_PRIORITY,
    /* in  */ QUEUING_DISCIPLINE_TYPE       QUEUING_DISCIPLINE,
    /* out */ MUTEX_ID_TYPE                 *MUTEX_ID,
    /* out */ RETURN_CODE_TYPE              *RETURN_CODE);

/* Takes a mutex and its priority, waiting until the time-out while another process owns it. */
WASM653_IMPORT(ACQUIRE_MUTEX)
void ACQUIRE_MUTEX(
    /* in  */ MUTEX_ID_TYPE    MUTEX_ID,
    /* in  */ SYSTEM_TIME_TYPE TIME_OUT,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Undoes one ACQUIRE_MUTEX. */
WASM653_IMPORT(RELEASE_MUTEX)
void RELEASE_MUTEX(
    /* in  */ MUTEX_ID_TYPE    MUTEX_ID,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Frees a mutex on behalf of its owner. */
WASM653_IMPORT(RESET_MUTEX)
void RESET_MUTEX(
    /* in  */ MUTEX_ID_TYPE    MUTEX_ID,
    /* in  */ PROCESS_ID_TYPE  PROCESS_ID,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Finds a mutex by name. */
WASM653_IMPORT(GET_MUTEX_ID)
void GET_MUTEX_ID(
    /* in  */ WASM653_CONST MUTEX_NAME_TYPE MUTEX_NAME,
    /* out */ MUTEX_ID_TYPE                 *MUTEX_ID,
    /* out */ RETURN_CODE_TYPE              *RETURN_CODE);

/* Gives the state of a mutex. */
WASM653_IMPORT(GET_MUTEX_STATUS)
void GET_MUTEX_STATUS(
    /* in  */ MUTEX_ID_TYPE     MUTEX_ID,
    /* out */ MUTEX_STATUS_TYPE *MUTEX_STATUS,
    /* out */ RETURN_CODE_TYPE  *RETURN_CODE);

/* Gives the mutex that a process owns. */
WASM653_IMPORT(GET_PROCESS_MUTEX_STATE)
void GET_PROCESS_MUTEX_STATE(
    /* in  */ PROCESS_ID_TYPE  PROCESS_ID,
    /* out */ MUTEX_ID_TYPE    *MUTEX_ID,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* ==== The health monitor ====================================================================== */

/* What went wrong. */
typedef enum {
    DEADLINE_MISSED   = 0,
    APPLICATION_ERROR = 1,
    NUMERIC_ERROR     = 2,
    ILLEGAL_REQUEST   = 3,
    STACK_OVERFLOW    = 4,
    MEMORY_VIOLATION  = 5,
    HARDWARE_FAULT    = 6,
    POWER_FAIL        = 7
} ERROR_CODE_TYPE;

/* Whether processes on other cores pause while the error handler runs. */
typedef enum {
    PROCESSES_PAUSE     = 0,
    PROCESSES_SCHEDULED = 1
} ERROR_HANDLER_CONCURRENCY_CONTROL_TYPE;

/* An error that waits for the error handler. Its message has at most 128 bytes. */
typedef struct {
    SYSTEM_ADDRESS_TYPE     FAILED_ADDRESS;
    PROCESS_ID_TYPE         FAILED_PROCESS_ID;
    ERROR_CODE_TYPE         ERROR_CODE;
    ERROR_MESSAGE_SIZE_TYPE LENGTH;
    ERROR_MESSAGE_TYPE      MESSAGE;
} ERROR_STATUS_TYPE;

/* Writes at most 128 bytes to the module's log. */
WASM653_IMPORT(REPORT_APPLICATION_MESSAGE)
void REPORT_APPLICATION_MESSAGE(
    /* in  */ MESSAGE_ADDR_TYPE MESSAGE_ADDR,
    /* in  */ MESSAGE_SIZE_TYPE LENGTH,
    /* out */ RETURN_CODE_TYPE  *RETURN_CODE);

/* Creates the process that deals with the partition's process-level errors. */
WASM653_IMPORT(CREATE_ERROR_HANDLER)
void CREATE_ERROR_HANDLER(
    /* in  */ SYSTEM_ADDRESS_TYPE ENTRY_POINT,
    /* in  */ STACK_SIZE_TYPE     STACK_SIZE,
    /* out */ RETURN_CODE_TYPE    *RETURN_CODE);

/* Removes the oldest pending error. Only the error handler may call it. */
WASM653_IMPORT(GET_ERROR_STATUS)
void GET_ERROR_STATUS(
    /* out */ ERROR_STATUS_TYPE *ERROR_STATUS,
    /* out */ RETURN_CODE_TYPE  *RETURN_CODE);

/* Raises APPLICATION_ERROR for the caller, with a message of at most 128 bytes. */
WASM653_IMPORT(RAISE_APPLICATION_ERROR)
void RAISE_APPLICATION_ERROR(
    /* in  */ ERROR_CODE_TYPE   ERROR_CODE,
    /* in  */ MESSAGE_ADDR_TYPE MESSAGE_ADDR,
    /* in  */ MESSAGE_SIZE_TYPE LENGTH,
    /* out */ RETURN_CODE_TYPE  *RETURN_CODE);

/* Picks the error handler's core. */
WASM653_IMPORT(CONFIGURE_ERROR_HANDLER)
void CONFIGURE_ERROR_HANDLER(
    /* in  */ ERROR_HANDLER_CONCURRENCY_CONTROL_TYPE CONCURRENCY_CONTROL,
    /* in  */ PROCESSOR_CORE_ID_TYPE                 PROCESSOR_CORE_ID,
    /* out */ RETURN_CODE_TYPE                       *RETURN_CODE);

/* ==== Part 2: multiple module schedules ======================================================= */

typedef NAME_TYPE SCHEDULE_NAME_TYPE;

/* The identifier that the configuration gives a schedule. */
typedef WASM653_ID SCHEDULE_ID_TYPE;

/* Which schedule runs, and which is next. */
typedef struct {
    SYSTEM_TIME_TYPE TIME_OF_LAST_SCHEDULE_SWITCH;
    SCHEDULE_ID_TYPE CURRENT_SCHEDULE;
    SCHEDULE_ID_TYPE NEXT_SCHEDULE;
} SCHEDULE_STATUS_TYPE;

/* Asks for another schedule from the end of the major frame. */
WASM653_IMPORT(SET_MODULE_SCHEDULE)
void SET_MODULE_SCHEDULE(
    /* in  */ SCHEDULE_ID_TYPE SCHEDULE_ID,
    /* out */ RETURN_CODE_TYPE *RETURN_CODE);

/* Says which schedule runs, and which is next. */
WASM653_IMPORT(GET_MODULE_SCHEDULE_STATUS)
void GET_MODULE_SCHEDULE_STATUS(
    /* out */ SCHEDULE_STATUS_TYPE *SCHEDULE_STATUS,
    /* out */ RETURN_CODE_TYPE     *RETURN_CODE);

/* Finds a schedule by name. */
WASM653_IMPORT(GET_MODULE_SCHEDULE_ID)
void GET_MODULE_SCHEDULE_ID(
    /* in  */ WASM653_CONST SCHEDULE_NAME_TYPE SCHEDULE_NAME,
    /* out */ SCHEDULE_ID_TYPE                 *SCHEDULE_ID,
    /* out */ RETURN_CODE_TYPE                 *RETURN_CODE);

/* ==== Part 2: sampling port extensions ======================================================== */

/* Whether a port holds a message that it has not given out. */
typedef enum {
    EMPTY_PORT       = 0,
    CONSUMED_MESSAGE = 1,
    NEW_MESSAGE      = 2
} UPDATED_TYPE;

/* Whether a message is younger than the port's refresh period. */
typedef enum {
    STALE = 0,
    FRESH = 1
} AGE_TYPE;

/* The state of a sampling port and of its message. */
typedef struct {
    SYSTEM_TIME_TYPE    REFRESH_PERIOD;
    SYSTEM_TIME_TYPE    TIME_STAMP;
    MESSAGE_SIZE_TYPE   MAX_MESSAGE_SIZE;
    PORT_DIRECTION_TYPE PORT_DIRECTION;
    AGE_TYPE            MESSAGE_AGE;
    UPDATED_TYPE        UPDATED;
} SAMPLING_PORT_CURRENT_STATUS_TYPE;

/* Copies the latest message if this port has not read it yet. */
WASM653_IMPORT(READ_UPDATED_SAMPLING_MESSAGE)
void READ_UPDATED_SAMPLING_MESSAGE(
    /* in  */ SAMPLING_PORT_ID_TYPE SAMPLING_PORT_ID,
    /* out */ MESSAGE_ADDR_TYPE     MESSAGE_ADDR,
    /* out */ MESSAGE_SIZE_TYPE     *LENGTH,
    /* out */ UPDATED_TYPE          *UPDATED,
    /* out */ RETURN_CODE_TYPE      *RETURN_CODE);

/* Copies the latest message if it was written after a time, and gives its time stamp. */
WASM653_IMPORT(READ_SAMPLING_MESSAGE_CONDITIONAL)
void READ_SAMPLING_MESSAGE_CONDITIONAL(
    /* in  */ SAMPLING_PORT_ID_TYPE SAMPLING_PORT_ID,
    /* in  */ SYSTEM_TIME_TYPE      REF_TIME_STAMP,
    /* out */ MESSAGE_ADDR_TYPE     MESSAGE_ADDR,
    /* out */ MESSAGE_SIZE_TYPE     *LENGTH,
    /* out */ SYSTEM_TIME_TYPE      *SYSTEM_TIME,
    /* out */ RETURN_CODE_TYPE      *RETURN_CODE);

/* Gives the state of a sampling port and of its message, and consumes nothing. */
WASM653_IMPORT(GET_SAMPLING_PORT_CURRENT_STATUS)
void GET_SAMPLING_PORT_CURRENT_STATUS(
    /* in  */ SAMPLING_PORT_ID_TYPE             SAMPLING_PORT_ID,
    /* out */ SAMPLING_PORT_CURRENT_STATUS_TYPE *SAMPLING_PORT_CURRENT_STATUS,
    /* out */ RETURN_CODE_TYPE                  *RETURN_CODE);

#ifdef __cplusplus
}
#endif

#endif
