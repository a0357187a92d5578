/* The inner loops: moves the elevator and the ailerons to hold the attitude that is asked for. */

#include "flight.h"
#include <ARINC653.h>
#include <stdio.h>

static SAMPLING_PORT_ID_TYPE air_data, attitude, surfaces;

static void steer(void) {
    struct surfaces trim = {0, 0};
    bool was_engaged = false;
    for (;; wait_for_next_frame()) {
        struct air_data data;
        struct attitude wanted;
        bool engaged = take(air_data, &data, sizeof data) && take(attitude, &wanted, sizeof wanted);
        if (engaged != was_engaged)
            puts(engaged ? "engaged" : "no air data: holding the trim");
        was_engaged = engaged;

        struct surfaces moved = trim;
        if (engaged) {
            float nose = data.pitch - wanted.pitch, wing = wanted.bank - data.bank;
            trim.elevator = limited(trim.elevator + 0.01F * nose * step, 0.5F);
            trim.aileron = limited(trim.aileron + 0.001F * wing * step, 0.2F);
            moved.elevator = limited(trim.elevator + 0.06F * nose + 0.02F * data.pitch_rate, 1);
            moved.aileron = limited(trim.aileron + 0.03F * wing - 0.008F * data.roll_rate, 1);
        }
        give(surfaces, &moved, sizeof moved);
    }
}

int main(void) {
    air_data = port("air_data", sizeof(struct air_data), DESTINATION);
    attitude = port("attitude", sizeof(struct attitude), DESTINATION);
    surfaces = port("surfaces", sizeof(struct surfaces), SOURCE);
    fly(steer);
}
