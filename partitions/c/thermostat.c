/* Holds a cabin at its set point: reads its temperature, and writes the heater's power. */

#include <ARINC653.h>
#include <math.h>

static const SYSTEM_TIME_TYPE period = 20000000;
static const double set_point = 21.0;

static SAMPLING_PORT_ID_TYPE temperature_port, heater_port;

static void control(void) {
    for (;;) {
        double temperature;
        MESSAGE_SIZE_TYPE length;
        VALIDITY_TYPE validity;
        RETURN_CODE_TYPE code;
        READ_SAMPLING_MESSAGE(temperature_port, (APEX_BYTE *)&temperature, &length, &validity,
                              &code);

        /* Without a fresh reading the heater stays off. */
        double power = 0.0;
        if (code == NO_ERROR && validity == VALID)
            power = fmin(fmax(0.5 + 0.1 * (set_point - temperature), 0.0), 1.0);
        WRITE_SAMPLING_MESSAGE(heater_port, (APEX_BYTE *)&power, sizeof power, &code);
        PERIODIC_WAIT(&code);
    }
}

int main(void) {
    RETURN_CODE_TYPE code;
    CREATE_SAMPLING_PORT("temperature", sizeof(double), DESTINATION, 10 * period, &temperature_port,
                         &code);
    CREATE_SAMPLING_PORT("heater", sizeof(double), SOURCE, period, &heater_port, &code);

    PROCESS_ATTRIBUTE_TYPE attributes = {
        .NAME = "control",
        .ENTRY_POINT = (SYSTEM_ADDRESS_TYPE)control,
        .STACK_SIZE = 8192,
        .BASE_PRIORITY = 10,
        .PERIOD = period,
        .TIME_CAPACITY = period,
    };
    PROCESS_ID_TYPE process;
    CREATE_PROCESS(&attributes, &process, &code);
    START(process, &code);
    SET_PARTITION_MODE(NORMAL, &code);
}
