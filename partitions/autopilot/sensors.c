/* Turns the instruments' readings into air data, with the rates that the other partitions need. */

#include "flight.h"
#include <ARINC653.h>
#include <assert.h>
#include <stdio.h>

/* After a start, the filter of the climb rate needs this many frames to settle. */
enum { SETTLING_FRAMES = 60 };

struct reading {
    float altitude, heading, pitch, bank;
};

static SAMPLING_PORT_ID_TYPE readings, air_data;

static void measure(void) {
    struct reading now, last;
    float climb = 0;
    for (int frames = 0;; wait_for_next_frame()) {
        if (!take(readings, &now, sizeof now)) {
            frames = 0;
            continue;
        }
        /* The flaw that the example provokes: a garbled reading should be skipped instead. */
        assert(now.altitude > -2000 && now.altitude < 60000);

        if (frames > 0)
            climb += 0.2F * ((now.altitude - last.altitude) / step - climb);
        if (frames == SETTLING_FRAMES)
            puts("air data is ready");
        if (frames >= SETTLING_FRAMES) {
            struct air_data data = {
                .altitude = now.altitude,
                .climb = climb,
                .heading = now.heading,
                .pitch = now.pitch,
                .bank = now.bank,
                .pitch_rate = (now.pitch - last.pitch) / step,
                .roll_rate = (now.bank - last.bank) / step,
            };
            give(air_data, &data, sizeof data);
        }
        last = now;
        frames += frames <= SETTLING_FRAMES;
    }
}

int main(void) {
    readings = port("readings", sizeof(struct reading), DESTINATION);
    air_data = port("air_data", sizeof(struct air_data), SOURCE);
    fly(measure);
}
