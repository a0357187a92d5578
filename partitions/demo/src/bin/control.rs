//! Flight control: an autopilot, which preempts a route planner that never waits.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use demo::{ALERT_COUNT, ALERT_SIZE, CYCLE, Input, Output};
use wasm653_sdk::prelude::*;

const TARGET_FEET: i32 = 5000;

/// Miles east and north of the airfield.
const WAYPOINTS: [(f32, f32); 9] = [
    (12.0, 31.0),
    (48.0, 7.0),
    (-9.0, 22.0),
    (35.0, 44.0),
    (21.0, -14.0),
    (57.0, 29.0),
    (-17.0, -6.0),
    (30.0, 15.0),
    (4.0, 52.0),
];

/// Processes share their partition's memory: the autopilot counts here, and the planner reads it.
static CYCLES: AtomicU32 = AtomicU32::new(0);

fn main() {
    wasm653_sdk::run(|context| {
        let altitude = Input::create(context, "altitude")?;
        let climb = Output::create(context, "climb")?;
        let fifo = QueuingDiscipline::Fifo;
        let alerts =
            context.create_queuing_port_sender(name("alerts"), ALERT_SIZE, ALERT_COUNT, fifo)?;
        ProcessBuilder::periodic("autopilot", CYCLE)
            .priority(20)
            .time_capacity(Duration::from_millis(2))
            .spawn(context, move || autopilot(&altitude, &climb, &alerts))?;
        ProcessBuilder::aperiodic("planner").priority(5).spawn(context, planner)?;
        Ok(())
    })
}

fn autopilot(altitude: &Input, climb: &Output, alerts: &QueuingPortSender<Wasm653>) {
    let mut previous = "";
    loop {
        let (feet_per_minute, state) = match altitude.read() {
            None => (0, "air data is stale: autopilot holds level"),
            Some(TARGET_FEET) => (0, "level at 5000 ft"),
            Some(feet) => ((TARGET_FEET - feet) * 25, "autopilot climbs to 5000 ft"),
        };
        climb.write(feet_per_minute);
        // The autopilot never waits for the display. If the queue is full, it tries next cycle.
        if state != previous && alerts.send(state.as_bytes(), Duration::ZERO.into()).is_ok() {
            previous = state;
        }
        CYCLES.fetch_add(1, Relaxed);
        Wasm653::periodic_wait().unwrap();
    }
}

fn planner() {
    println!("planner tries every route through {} waypoints, without a pause", WAYPOINTS.len());
    let before = CYCLES.load(Relaxed);
    let miles = shortest_tour((0.0, 0.0), &mut { WAYPOINTS });
    let preemptions = CYCLES.load(Relaxed) - before;
    println!(
        "planner found one of {} miles, preempted {preemptions} times by the autopilot",
        miles as u32
    );
}

/// The length of the shortest way through all the waypoints and back to the airfield.
fn shortest_tour(from: (f32, f32), waypoints: &mut [(f32, f32)]) -> f32 {
    let distance = |to: (f32, f32)| ((to.0 - from.0).powi(2) + (to.1 - from.1).powi(2)).sqrt();
    let tours = (0..waypoints.len()).map(|next| {
        waypoints.swap(0, next);
        let miles = distance(waypoints[0]) + shortest_tour(waypoints[0], &mut waypoints[1..]);
        waypoints.swap(0, next);
        miles
    });
    tours.reduce(f32::min).unwrap_or_else(|| distance((0.0, 0.0)))
}
