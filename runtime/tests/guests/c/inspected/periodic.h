/* What the inspected guests share. */

#ifndef PERIODIC_H
#define PERIODIC_H

#include <ARINC653.h>

#define MILLISECOND ((SYSTEM_TIME_TYPE)1000000)

/* Creates and starts a process with a period of 20ms. */
static inline void start_periodic(const char *name, void (*entry_point)(void),
                                  PRIORITY_TYPE priority, SYSTEM_TIME_TYPE time_capacity) {
    PROCESS_ATTRIBUTE_TYPE attributes = {
        20 * MILLISECOND, time_capacity, (SYSTEM_ADDRESS_TYPE)entry_point, 8000, priority, SOFT, "",
    };
    for (int i = 0; name[i]; i++)
        attributes.NAME[i] = name[i];
    PROCESS_ID_TYPE process = NULL_PROCESS_ID;
    RETURN_CODE_TYPE code;
    CREATE_PROCESS(&attributes, &process, &code);
    START(process, &code);
}

#endif
