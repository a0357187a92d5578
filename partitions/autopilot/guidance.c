/* The outer loops: finds the attitude that leads to the selected altitude and heading. */

#include "flight.h"
#include <ARINC653.h>

static SAMPLING_PORT_ID_TYPE air_data, selection, attitude;

/* The shorter way round from one heading to another, from -180 to 180 degrees. */
static float turn(float from, float to) {
    float angle = to - from;
    return angle > 180 ? angle - 360 : angle < -180 ? angle + 360 : angle;
}

static void guide(void) {
    /* The pitch of steady flight, which is learnt from the error in the climb rate. */
    float level = 0;
    for (;; wait_for_next_frame()) {
        struct air_data data;
        struct selection selected;
        if (!take(air_data, &data, sizeof data) || !take(selection, &selected, sizeof selected))
            continue;

        float shortfall = limited(0.2F * (selected.altitude - data.altitude), 5) - data.climb;
        level = limited(level + 0.08F * shortfall * step, 8);
        struct attitude wanted = {
            .pitch = limited(level + 0.4F * shortfall, 10),
            .bank = limited(1.5F * turn(data.heading, selected.heading), 20),
        };
        give(attitude, &wanted, sizeof wanted);
    }
}

int main(void) {
    air_data = port("air_data", sizeof(struct air_data), DESTINATION);
    selection = port("selection", sizeof(struct selection), DESTINATION);
    attitude = port("attitude", sizeof(struct attitude), SOURCE);
    fly(guide);
}
