/*
 * A process of low priority and one of high priority share data, in the way that the argument
 * names. The ways that begin with "racy" are wrong, and the others are right.
 */

#include "start.h"

#include <ARINC653.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROUNDS = 12, LOW = 10, HIGH = 20 };

static volatile int data, flag, slots[3];
static volatile struct {
    char left, right;
    int speeds[4];
} state;
static char text[64];
static int *volatile block;
#ifdef DWARF_5
static _Atomic int turn, counts[2];
#else
static atomic_int turn, counts[2];
#endif

static const char *way;
static PROCESS_ID_TYPE low_id, high_id;
static SEMAPHORE_ID_TYPE semaphores[2];
static EVENT_ID_TYPE events[2];
static BUFFER_ID_TYPE buffers[2];
static BLACKBOARD_ID_TYPE boards[2];
static MUTEX_ID_TYPE mutex;
static QUEUING_PORT_ID_TYPE queue_out, queue_in;
static SAMPLING_PORT_ID_TYPE sample_out, sample_in;

static int is(const char *name) {
    return strcmp(way, name) == 0;
}

static void nap(SYSTEM_TIME_TYPE time) {
    RETURN_CODE_TYPE code;
    TIMED_WAIT(time, &code);
}

static void bump(void) {
    data = data + 1;
}

/* Gives the turn to a side, of which the low process is 0. */
static void give(int side) {
    RETURN_CODE_TYPE code;
    APEX_BYTE byte = (APEX_BYTE)side;
    if (is("semaphore") || is("racy after signal"))
        SIGNAL_SEMAPHORE(semaphores[side], &code);
    else if (is("event"))
        SET_EVENT(events[side], &code);
    else if (is("buffer"))
        SEND_BUFFER(buffers[side], &byte, 1, 0, &code);
    else if (is("blackboard"))
        DISPLAY_BLACKBOARD(boards[side], &byte, 1, &code);
    else if (is("queuing port"))
        SEND_QUEUING_MESSAGE(queue_out, &byte, 1, 0, &code);
    else if (is("sampling port"))
        WRITE_SAMPLING_MESSAGE(sample_out, &byte, 1, &code);
    else if (is("atomic flag"))
        atomic_store(&turn, side);
    else
        flag = side;
}

/* Says whether it is a side's turn. Only the low process ever waits, so that no wake-up orders. */
static int take(int side) {
    RETURN_CODE_TYPE code = NOT_AVAILABLE;
    const SYSTEM_TIME_TYPE time_out = side ? 0 : 1000000;
    APEX_BYTE byte = 2;
    MESSAGE_SIZE_TYPE length;
    VALIDITY_TYPE validity;
    if (is("semaphore") || is("racy after signal")) {
        WAIT_SEMAPHORE(semaphores[side], time_out, &code);
    } else if (is("event")) {
        WAIT_EVENT(events[side], time_out, &code);
        if (code == NO_ERROR)
            RESET_EVENT(events[side], &code);
    } else if (is("buffer")) {
        RECEIVE_BUFFER(buffers[side], time_out, &byte, &length, &code);
    } else if (is("blackboard")) {
        READ_BLACKBOARD(boards[side], time_out, &byte, &length, &code);
        if (code == NO_ERROR)
            CLEAR_BLACKBOARD(boards[side], &code);
    } else if (is("queuing port")) {
        RECEIVE_QUEUING_MESSAGE(queue_in, 0, &byte, &length, &code);
        if (code == NO_ERROR && byte != side)
            give(byte);
        return byte == side;
    } else if (is("sampling port")) {
        READ_SAMPLING_MESSAGE(sample_in, &byte, &length, &validity, &code);
        return byte == side;
    } else {
        return (is("atomic flag") ? atomic_load(&turn) : flag) == side;
    }
    return code == NO_ERROR;
}

static void take_turns(int side) {
    for (int round = 0; round < ROUNDS; round++) {
        while ((side || round) && !take(side))
            nap(side ? 70000 : 50000);
        bump();
        give(!side);
        if (is("racy after signal") && !side)
            bump();
    }
}

static void once(int side, int round) {
    RETURN_CODE_TYPE code;
    LOCK_LEVEL_TYPE level;
    MESSAGE_SIZE_TYPE length;
    if (is("mutex") || (!side && is("mutex's ceiling")) || (side && is("racy half mutex"))) {
        ACQUIRE_MUTEX(mutex, INFINITE_TIME_VALUE, &code);
        bump();
        RELEASE_MUTEX(mutex, &code);
    } else if (is("preemption lock") || (!side && is("one lock")) || (side && is("racy lock"))) {
        LOCK_PREEMPTION(&level, &code);
        bump();
        UNLOCK_PREEMPTION(&level, &code);
    } else if (is("flag under lock")) {
        if (side && flag) {
            slots[0] = data;
        } else if (!side && !round) {
            bump();
            LOCK_PREEMPTION(&level, &code);
            flag = 1;
            UNLOCK_PREEMPTION(&level, &code);
        }
    } else if (is("atomic count")) {
        atomic_fetch_add(&counts[round % 2], 1);
    } else if (is("heap and printf")) {
        char *line = malloc(20 + (size_t)round);
        (void)snprintf(line, 20, "round %d", round);
        printf("%s of %d\n", line, side);
        free(line);
    } else if (is("neighbours")) {
        *(side ? &state.left : &state.right) = 1;
    } else if (is("only reads")) {
        slots[side] = data;
    } else if (is("racy member")) {
        state.speeds[2] = round;
    } else if (is("racy heap")) {
        block[1] = round;
    } else if (is("racy copy")) {
        memcpy(text, way, strlen(way) + 1);
    } else if (is("racy message")) {
        DISPLAY_BLACKBOARD(boards[side], (APEX_BYTE *)text, 1, &code);
        READ_BLACKBOARD(boards[side], 0, (APEX_BYTE *)text, &length, &code);
    } else {
        bump();
    }
}

/* Sends the numbers of slots. A buffer of one message keeps it from overtaking their reader. */
static void pass_slots(int side) {
    RETURN_CODE_TYPE code;
    MESSAGE_SIZE_TYPE length;
    for (int round = 0; round < ROUNDS; round++) {
        APEX_BYTE slot = (APEX_BYTE)(round % 3);
        nap(side ? 70000 : 50000);
        if (side) {
            slots[slot] = round;
            SEND_BUFFER(buffers[0], &slot, 1, INFINITE_TIME_VALUE, &code);
        } else {
            RECEIVE_BUFFER(buffers[0], INFINITE_TIME_VALUE, &slot, &length, &code);
            data = slots[slot];
        }
    }
}

/* The high process runs only when the low one has it do so. */
static void command(int side) {
    RETURN_CODE_TYPE code;
    for (int round = 0; round < ROUNDS; round++) {
        if (side && is("resume"))
            SUSPEND_SELF(INFINITE_TIME_VALUE, &code);
        if (side && is("wake-up"))
            WAIT_SEMAPHORE(semaphores[1], INFINITE_TIME_VALUE, &code);
        bump();
        if (side && is("start"))
            return;
        if (!side && is("start"))
            START(high_id, &code);
        if (!side && is("resume"))
            RESUME(high_id, &code);
        if (!side && is("wake-up"))
            SIGNAL_SEMAPHORE(semaphores[1], &code);
        if (!side && is("handler"))
            RAISE_APPLICATION_ERROR(APPLICATION_ERROR, (APEX_BYTE *)text, 1, &code);
    }
}

/* Both processes look whether there is a message, and then take it that they get it. */
static void check_then_act(int side) {
    RETURN_CODE_TYPE code;
    LOCK_LEVEL_TYPE level;
    SEMAPHORE_STATUS_TYPE status;
    if (side)
        nap(3000000);
    for (volatile int i = 0; !side && i < 30000; i++) {
    }
    if (is("check and act"))
        LOCK_PREEMPTION(&level, &code);
    GET_SEMAPHORE_STATUS(semaphores[0], &status, &code);
    if (status.CURRENT_VALUE > 0)
        WAIT_SEMAPHORE(semaphores[0], 0, &code);
    if (code != NO_ERROR)
        RAISE_APPLICATION_ERROR(APPLICATION_ERROR, (APEX_BYTE *)"too late", 8, &code);
    UNLOCK_PREEMPTION(&level, &code);
}

static void run(int side) {
    RETURN_CODE_TYPE code;
    if (is("semaphore") || is("event") || is("buffer") || is("blackboard") || strstr(way, "port") ||
        is("atomic flag") || is("racy flag") || is("racy after signal")) {
        take_turns(side);
    } else if (is("start") || is("resume") || is("wake-up") || is("handler")) {
        command(side);
    } else if (is("full buffer")) {
        pass_slots(side);
    } else if (strstr(way, "check")) {
        check_then_act(side);
    } else if (is("stop") && side) {
        nap(200000);
        STOP(low_id, &code);
        bump();
    } else {
        for (int round = 0; round < ROUNDS; round++) {
            nap(side ? 70000 : 50000);
            once(side, round);
        }
    }
    if (side != is("stop"))
        return;
    puts("done");
}

static void low(void) {
    run(0);
}

static void high(void) {
    run(1);
}

static void handle(void) {
    RETURN_CODE_TYPE code;
    ERROR_STATUS_TYPE status;
    GET_ERROR_STATUS(&status, &code);
    bump();
}

int main(int number, char **arguments) {
    RETURN_CODE_TYPE code;
    way = arguments[number - 1];
    block = calloc(4, sizeof(int));
    bump();
    for (int side = 0; side < 2; side++) {
        char *name = side ? "high" : "low";
        CREATE_SEMAPHORE(name, !side && strstr(way, "check"), 1, FIFO, &semaphores[side], &code);
        CREATE_EVENT(name, &events[side], &code);
        CREATE_BUFFER(name, 1, 1, FIFO, &buffers[side], &code);
        CREATE_BLACKBOARD(name, 1, &boards[side], &code);
    }
    CREATE_MUTEX("mutex", HIGH, FIFO, &mutex, &code);
    if (strstr(way, "port")) {
        CREATE_QUEUING_PORT("queuing_out", 16, 3, SOURCE, FIFO, &queue_out, &code);
        CREATE_QUEUING_PORT("queuing_in", 16, 3, DESTINATION, FIFO, &queue_in, &code);
        CREATE_SAMPLING_PORT("sampling_out", 16, SOURCE, 1000000, &sample_out, &code);
        CREATE_SAMPLING_PORT("sampling_in", 16, DESTINATION, 1000000, &sample_in, &code);
    }
    if (is("handler"))
        CREATE_ERROR_HANDLER((SYSTEM_ADDRESS_TYPE)handle, 4000, &code);
    else
        high_id = start("high", high, is("one priority") ? LOW : HIGH);
    if (is("start"))
        STOP(high_id, &code);
    low_id = start("low", low, LOW);
    SET_PARTITION_MODE(NORMAL, &code);
}
