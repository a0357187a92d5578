/* What the autopilot's three partitions share: their messages, and how each one starts. */

#ifndef FLIGHT_H
#define FLIGHT_H

#include <ARINC653.h>
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

/* Every process runs once in each major frame. */
static const SYSTEM_TIME_TYPE period = 50000000; /* nanoseconds */
static const float step = 0.05F;                 /* the same, in seconds */

/* Angles are in degrees, and positive nose up, right wing down and clockwise. */
struct air_data {
    float altitude; /* feet */
    float climb;    /* feet a second */
    float heading, pitch, bank;
    float pitch_rate, roll_rate;
};

/* What the pilot has dialled in. */
struct selection {
    float altitude, heading;
};

/* The attitude that guidance asks of control. */
struct attitude {
    float pitch, bank;
};

/* From -1 to 1, as an offset from the trim. A positive elevator lowers the nose. */
struct surfaces {
    float elevator, aileron;
};

static inline float limited(float value, float most) {
    return value > most ? most : value < -most ? -most : value;
}

/* Creates a sampling port whose message goes stale after two periods. */
static inline SAMPLING_PORT_ID_TYPE port(char *name, size_t size, PORT_DIRECTION_TYPE direction) {
    SAMPLING_PORT_ID_TYPE id;
    RETURN_CODE_TYPE code;
    CREATE_SAMPLING_PORT(name, (MESSAGE_SIZE_TYPE)size, direction, 2 * period, &id, &code);
    assert(code == NO_ERROR);
    return id;
}

/* Reads a port's latest message, and says whether it is whole and fresh. */
static inline bool take(SAMPLING_PORT_ID_TYPE id, void *message, size_t size) {
    MESSAGE_SIZE_TYPE length;
    VALIDITY_TYPE validity;
    RETURN_CODE_TYPE code;
    READ_SAMPLING_MESSAGE(id, message, &length, &validity, &code);
    return code == NO_ERROR && validity == VALID && (size_t)length == size;
}

static inline void give(SAMPLING_PORT_ID_TYPE id, void *message, size_t size) {
    RETURN_CODE_TYPE code;
    WRITE_SAMPLING_MESSAGE(id, message, (MESSAGE_SIZE_TYPE)size, &code);
    assert(code == NO_ERROR);
}

static inline void wait_for_next_frame(void) {
    RETURN_CODE_TYPE code;
    PERIODIC_WAIT(&code);
}

/* Starts the partition's one process, and ends its initialisation. */
static inline void fly(void (*entry)(void)) {
    PROCESS_ATTRIBUTE_TYPE attributes = {
        .NAME = "loop",
        .ENTRY_POINT = (SYSTEM_ADDRESS_TYPE)entry,
        .STACK_SIZE = 8192,
        .BASE_PRIORITY = 10,
        .PERIOD = period,
        .TIME_CAPACITY = period,
    };
    PROCESS_ID_TYPE process;
    RETURN_CODE_TYPE code;
    CREATE_PROCESS(&attributes, &process, &code);
    START(process, &code);
    SET_PARTITION_MODE(NORMAL, &code);
}

#endif
