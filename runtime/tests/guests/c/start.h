/* What the tests' guests share. */

#ifndef START_H
#define START_H

#include <ARINC653.h>

/* Creates and starts an aperiodic process. With -DON_TWO_CORES, they get cores 1 and 0 by turns. */
static inline PROCESS_ID_TYPE start(const char *name, void (*entry_point)(void),
                                    PRIORITY_TYPE priority) {
    PROCESS_ATTRIBUTE_TYPE attributes = {
        INFINITE_TIME_VALUE,
        INFINITE_TIME_VALUE,
        (SYSTEM_ADDRESS_TYPE)entry_point,
        4000,
        priority,
        SOFT,
        "",
    };
    for (int i = 0; name[i]; i++)
        attributes.NAME[i] = name[i];
    PROCESS_ID_TYPE process = NULL_PROCESS_ID;
    RETURN_CODE_TYPE code;
    CREATE_PROCESS(&attributes, &process, &code);
#ifdef ON_TWO_CORES
    static int started;
    INITIALIZE_PROCESS_CORE_AFFINITY(process, ++started % 2, &code);
#endif
    START(process, &code);
    return process;
}

#endif
