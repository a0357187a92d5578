//! Air data: turns a pressure sensor's counts into an altitude. It has a bug, which a spike finds.

use demo::{CYCLE, Output};
use wasm653_sdk::a653rs::bindings::{ApexPartitionP4, StartCondition};
use wasm653_sdk::prelude::*;

/// The altitude in feet at every 256th count.
const CALIBRATION: [i32; 5] = [4800, 4871, 4945, 5021, 5100];

fn main() {
    wasm653_sdk::run(|context| {
        if Wasm653::get_partition_status().start_condition == StartCondition::HmPartitionRestart {
            println!("restarted by the health monitor, with fresh memory");
        }
        let altitude = Output::create(context, "altitude")?;
        ProcessBuilder::periodic("air_data", CYCLE).spawn(context, move || {
            loop {
                altitude.write(calibrate(read_sensor()));
                Wasm653::periodic_wait().unwrap();
            }
        })?;
        Ok(())
    })
}

/// Stands in for the hardware: a climb that levels off at 5,000 ft, and one spike.
fn read_sensor() -> usize {
    match Wasm653::get_time().unwrap_duration().as_millis() as usize {
        2500..2550 => 4095,
        now => 698 - 4500_usize.saturating_sub(now).pow(2) / 90_000,
    }
}

/// The bug: it trusts the counts to lie inside the table.
#[inline(never)]
fn calibrate(counts: usize) -> i32 {
    let (below, above) = (CALIBRATION[counts / 256], CALIBRATION[counts / 256 + 1]);
    below + (above - below) * (counts % 256) as i32 / 256
}
