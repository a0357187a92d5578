/* Calls every service and checks what it gives. Prints each failed check, and then "done". */

#include "check.h"
#include "start.h"

#include <ARINC653.h>
#include <string.h>

#define MS 1000000LL
#define FOREVER INFINITE_TIME_VALUE

static PROCESS_ID_TYPE driver, helper;
static SAMPLING_PORT_ID_TYPE sampling_out, sampling_in;
static QUEUING_PORT_ID_TYPE queuing_out, queuing_in;
static BUFFER_ID_TYPE buffer;
static BLACKBOARD_ID_TYPE blackboard;
static SEMAPHORE_ID_TYPE semaphore;
static EVENT_ID_TYPE event;
static MUTEX_ID_TYPE mutex;

static APEX_BYTE room[16];
static MESSAGE_SIZE_TYPE length;
static int wakes, errors;

static SYSTEM_TIME_TYPE now(void) {
    SYSTEM_TIME_TYPE time;
    OK(GET_TIME, &time);
    return time;
}

static PROCESS_STATUS_TYPE status_of(PROCESS_ID_TYPE process) {
    PROCESS_STATUS_TYPE status;
    OK(GET_PROCESS_STATUS, process, &status);
    return status;
}

static void count_wakes(void) {
    for (;;) {
        wakes++;
        OK(SUSPEND_SELF, FOREVER);
    }
}

static void handle_error(void) {
    ERROR_STATUS_TYPE status;
    OK(GET_ERROR_STATUS, &status);
    CHECK(status.ERROR_CODE == APPLICATION_ERROR && status.FAILED_PROCESS_ID == driver);
    CHECK(status.LENGTH == 4 && !memcmp(status.MESSAGE, "oops", 4));
    GIVES(NO_ACTION, GET_ERROR_STATUS, &status);
    errors++;
    STOP_SELF();
}

static void use_partition(void) {
    PARTITION_STATUS_TYPE status;
    OK(GET_PARTITION_STATUS, &status);
    CHECK(status.PERIOD == 20 * MS && status.DURATION == 15 * MS && status.IDENTIFIER == 7);
    CHECK(status.LOCK_LEVEL == 0 && status.OPERATING_MODE == NORMAL);
    CHECK(status.START_CONDITION == NORMAL_START && status.NUM_ASSIGNED_CORES == 1);
    GIVES(NO_ACTION, SET_PARTITION_MODE, NORMAL);
}

static void use_processes(void) {
    PROCESS_ID_TYPE id;
    OK(GET_MY_ID, &id);
    CHECK(id == driver);
    OK(GET_PROCESS_ID, "HELPER", &id);
    CHECK(id == helper);
    GIVES(INVALID_CONFIG, GET_PROCESS_ID, "nobody", &id);
    CHECK(id == helper);
    PROCESS_INDEX_TYPE index;
    OK(GET_MY_INDEX, &index);
    CHECK(index == 1);
    PROCESSOR_CORE_ID_TYPE core = 9;
    OK(GET_MY_PROCESSOR_CORE_ID, &core);
    CHECK(core == 0);

    OK(SET_PRIORITY, driver, 11);
    PROCESS_STATUS_TYPE status = status_of(driver);
    const PROCESS_ATTRIBUTE_TYPE *attributes = &status.ATTRIBUTES;
    CHECK(status.DEADLINE_TIME == 38 * MS && status.CURRENT_PRIORITY == 11);
    CHECK(status.PROCESS_STATE == RUNNING && !strcmp(attributes->NAME, "driver"));
    CHECK(attributes->PERIOD == 20 * MS && attributes->TIME_CAPACITY == 18 * MS);
    CHECK(attributes->STACK_SIZE == 5000 && attributes->BASE_PRIORITY == 10);
    CHECK(attributes->DEADLINE == HARD);
    CHECK(status_of(helper).ATTRIBUTES.ENTRY_POINT == (SYSTEM_ADDRESS_TYPE)count_wakes);

    LOCK_LEVEL_TYPE level;
    OK(LOCK_PREEMPTION, &level);
    OK(RESUME, helper);
    CHECK(level == 1 && wakes == 1);
    OK(UNLOCK_PREEMPTION, &level);
    CHECK(level == 0 && wakes == 2);
    GIVES(NO_ACTION, SUSPEND, helper);
    OK(STOP, helper);
    CHECK(status_of(helper).PROCESS_STATE == DORMANT);
    OK(DELAYED_START, helper, 1 * MS);
    CHECK(wakes == 2);
    OK(TIMED_WAIT, 2 * MS);
    CHECK(wakes == 3);
}

static void use_sampling_ports(void) {
    SAMPLING_PORT_ID_TYPE id;
    OK(GET_SAMPLING_PORT_ID, "sampling_in", &id);
    CHECK(id == sampling_in);
    VALIDITY_TYPE validity = VALID;
    length = 9;
    GIVES(NO_ACTION, READ_SAMPLING_MESSAGE, id, room, &length, &validity);
    CHECK(length == 0 && validity == INVALID);

    const SYSTEM_TIME_TYPE before = now();
    OK(WRITE_SAMPLING_MESSAGE, sampling_out, TEXT("sample"));
    SAMPLING_PORT_CURRENT_STATUS_TYPE current;
    OK(GET_SAMPLING_PORT_CURRENT_STATUS, id, &current);
    CHECK(current.REFRESH_PERIOD == 5 * MS && current.MAX_MESSAGE_SIZE == 16);
    CHECK(before <= current.TIME_STAMP && current.TIME_STAMP <= now());
    CHECK(current.PORT_DIRECTION == DESTINATION && current.MESSAGE_AGE == FRESH);
    CHECK(current.UPDATED == NEW_MESSAGE);

    UPDATED_TYPE updated;
    OK(READ_UPDATED_SAMPLING_MESSAGE, id, room, &length, &updated);
    CHECK(IS_MESSAGE("sample") && updated == NEW_MESSAGE);
    SYSTEM_TIME_TYPE stamp;
    GIVES(NO_ACTION, READ_SAMPLING_MESSAGE_CONDITIONAL, id, now(), room, &length, &stamp);
    CHECK(length == 0 && stamp == current.TIME_STAMP);
    OK(READ_SAMPLING_MESSAGE, id, room, &length, &validity);
    CHECK(IS_MESSAGE("sample") && validity == VALID);

    SAMPLING_PORT_STATUS_TYPE status;
    OK(GET_SAMPLING_PORT_STATUS, id, &status);
    CHECK(status.REFRESH_PERIOD == 5 * MS && status.MAX_MESSAGE_SIZE == 16);
    CHECK(status.PORT_DIRECTION == DESTINATION && status.LAST_MSG_VALIDITY == VALID);
}

static void use_queuing_ports(void) {
    QUEUING_PORT_ID_TYPE id;
    OK(GET_QUEUING_PORT_ID, "queuing_in", &id);
    CHECK(id == queuing_in);
    OK(SEND_QUEUING_MESSAGE, queuing_out, TEXT("first"), 0);
    OK(SEND_QUEUING_MESSAGE, queuing_out, TEXT("second"), 0);
    QUEUING_PORT_STATUS_TYPE status;
    OK(GET_QUEUING_PORT_STATUS, id, &status);
    CHECK(status.NB_MESSAGE == 2 && status.MAX_NB_MESSAGE == 3 && status.MAX_MESSAGE_SIZE == 16);
    CHECK(status.PORT_DIRECTION == DESTINATION && status.WAITING_PROCESSES == 0);
    OK(RECEIVE_QUEUING_MESSAGE, id, 0, room, &length);
    CHECK(IS_MESSAGE("first"));
    OK(CLEAR_QUEUING_PORT, id);
    GIVES(TIMED_OUT, RECEIVE_QUEUING_MESSAGE, id, 1000, room, &length);
    CHECK(length == 0);
}

static void use_buffer(void) {
    BUFFER_ID_TYPE id;
    OK(GET_BUFFER_ID, "buffer", &id);
    CHECK(id == buffer);
    OK(SEND_BUFFER, id, TEXT("queued"), 0);
    BUFFER_STATUS_TYPE status;
    OK(GET_BUFFER_STATUS, id, &status);
    CHECK(status.NB_MESSAGE == 1 && status.MAX_NB_MESSAGE == 2);
    CHECK(status.MAX_MESSAGE_SIZE == 12 && status.WAITING_PROCESSES == 0);
    OK(RECEIVE_BUFFER, id, 0, room, &length);
    CHECK(IS_MESSAGE("queued"));
}

static void use_blackboard(void) {
    BLACKBOARD_ID_TYPE id;
    OK(GET_BLACKBOARD_ID, "blackboard", &id);
    CHECK(id == blackboard);
    OK(DISPLAY_BLACKBOARD, id, TEXT("shown"));
    BLACKBOARD_STATUS_TYPE status;
    OK(GET_BLACKBOARD_STATUS, id, &status);
    CHECK(status.EMPTY_INDICATOR == OCCUPIED && status.MAX_MESSAGE_SIZE == 10);
    CHECK(status.WAITING_PROCESSES == 0);
    OK(READ_BLACKBOARD, id, 0, room, &length);
    CHECK(IS_MESSAGE("shown"));
    OK(CLEAR_BLACKBOARD, id);
    GIVES(NOT_AVAILABLE, READ_BLACKBOARD, id, 0, room, &length);
}

static void use_semaphore(void) {
    SEMAPHORE_ID_TYPE id;
    OK(GET_SEMAPHORE_ID, "semaphore", &id);
    CHECK(id == semaphore);
    OK(WAIT_SEMAPHORE, id, 0);
    GIVES(NOT_AVAILABLE, WAIT_SEMAPHORE, id, 0);
    OK(SIGNAL_SEMAPHORE, id);
    SEMAPHORE_STATUS_TYPE status;
    OK(GET_SEMAPHORE_STATUS, id, &status);
    CHECK(status.CURRENT_VALUE == 1 && status.MAXIMUM_VALUE == 4 && status.WAITING_PROCESSES == 0);
}

static void use_event(void) {
    EVENT_ID_TYPE id;
    OK(GET_EVENT_ID, "event", &id);
    CHECK(id == event);
    OK(SET_EVENT, id);
    OK(WAIT_EVENT, id, 0);
    EVENT_STATUS_TYPE status;
    OK(GET_EVENT_STATUS, id, &status);
    CHECK(status.EVENT_STATE == UP && status.WAITING_PROCESSES == 0);
    OK(RESET_EVENT, id);
    GIVES(NOT_AVAILABLE, WAIT_EVENT, id, 0);
}

static void use_mutex(void) {
    MUTEX_ID_TYPE id;
    OK(GET_MUTEX_ID, "mutex", &id);
    CHECK(id == mutex);
    for (int i = 0; i < 3; i++)
        OK(ACQUIRE_MUTEX, id, 0);
    OK(RELEASE_MUTEX, id);
    MUTEX_STATUS_TYPE status;
    OK(GET_MUTEX_STATUS, id, &status);
    CHECK(status.MUTEX_OWNER == driver && status.MUTEX_STATE == OWNED);
    CHECK(status.MUTEX_PRIORITY == 30 && status.LOCK_COUNT == 2 && status.WAITING_PROCESSES == 0);
    OK(RESET_MUTEX, id, driver);
    OK(GET_PROCESS_MUTEX_STATE, driver, &id);
    CHECK(id == NO_MUTEX_OWNED);
}

static void use_schedules_and_time(void) {
    SCHEDULE_STATUS_TYPE status;
    SCHEDULE_ID_TYPE first, second;
    OK(GET_MODULE_SCHEDULE_ID, "first", &first);
    OK(GET_MODULE_SCHEDULE_ID, "second", &second);
    OK(SET_MODULE_SCHEDULE, second);
    OK(GET_MODULE_SCHEDULE_STATUS, &status);
    CHECK(first != second && status.CURRENT_SCHEDULE == first && status.NEXT_SCHEDULE == second);

    const SYSTEM_TIME_TYPE before = now();
    OK(REPLENISH, 5 * MS);
    const SYSTEM_TIME_TYPE replenished = status_of(driver).DEADLINE_TIME - 5 * MS;
    CHECK(before <= replenished && replenished <= now());
    RETURN_CODE_TYPE waited;
    PERIODIC_WAIT(&waited);
    CHECK(waited == NO_ERROR && now() / MS == 40);
    OK(GET_MODULE_SCHEDULE_STATUS, &status);
    CHECK(status.TIME_OF_LAST_SCHEDULE_SWITCH == 40 * MS && status.CURRENT_SCHEDULE == second);
}

static void drive(void) {
    use_partition();
    use_processes();
    use_sampling_ports();
    use_queuing_ports();
    use_buffer();
    use_blackboard();
    use_semaphore();
    use_event();
    use_mutex();
    use_schedules_and_time();
    OK(RAISE_APPLICATION_ERROR, APPLICATION_ERROR, TEXT("oops"));
    CHECK(errors == 1);
    OK(REPORT_APPLICATION_MESSAGE, TEXT("done"));
}

int main(void) {
    PROCESS_ID_TYPE me;
    OK(GET_MY_ID, &me);
    CHECK(me == MAIN_PROCESS_ID);

    PROCESS_ATTRIBUTE_TYPE attributes = {
        20 * MS, 18 * MS, (SYSTEM_ADDRESS_TYPE)drive, 5000, 10, HARD, "driver",
    };
    OK(CREATE_PROCESS, &attributes, &driver);
    OK(INITIALIZE_PROCESS_CORE_AFFINITY, driver, 0);
    OK(START, driver);
    helper = start("helper", count_wakes, 20);

    OK(CREATE_SAMPLING_PORT, "sampling_out", 16, SOURCE, 5 * MS, &sampling_out);
    OK(CREATE_SAMPLING_PORT, "sampling_in", 16, DESTINATION, 5 * MS, &sampling_in);
    OK(CREATE_QUEUING_PORT, "queuing_out", 16, 3, SOURCE, FIFO, &queuing_out);
    OK(CREATE_QUEUING_PORT, "queuing_in", 16, 3, DESTINATION, PRIORITY, &queuing_in);
    OK(CREATE_BUFFER, "buffer", 12, 2, FIFO, &buffer);
    OK(CREATE_BLACKBOARD, "blackboard", 10, &blackboard);
    OK(CREATE_SEMAPHORE, "semaphore", 1, 4, FIFO, &semaphore);
    OK(CREATE_EVENT, "event", &event);
    OK(CREATE_MUTEX, "mutex", 30, PRIORITY, &mutex);
    OK(CREATE_ERROR_HANDLER, (SYSTEM_ADDRESS_TYPE)handle_error, 4000);
    OK(CONFIGURE_ERROR_HANDLER, PROCESSES_PAUSE, 0);
    OK(SET_PARTITION_MODE, NORMAL);
}
