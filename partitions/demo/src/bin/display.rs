//! The cockpit display: the readings once a second, and each alert as it comes.

use demo::{ALERT_COUNT, ALERT_SIZE, Input};
use wasm653_sdk::prelude::*;

fn main() {
    wasm653_sdk::run(|context| {
        let altitude = Input::create(context, "altitude")?;
        let climb = Input::create(context, "climb")?;
        ProcessBuilder::periodic("readings", Duration::from_secs(1)).spawn(context, move || {
            let shown = |input: &Input| input.read().map_or("----".into(), |it| it.to_string());
            loop {
                println!("altitude {:>4} ft, climb {:>4} ft/min", shown(&altitude), shown(&climb));
                Wasm653::periodic_wait().unwrap();
            }
        })?;

        let fifo = QueuingDiscipline::Fifo;
        let alerts =
            context.create_queuing_port_receiver(name("alerts"), ALERT_SIZE, ALERT_COUNT, fifo)?;
        ProcessBuilder::aperiodic("alerts").priority(10).spawn(context, move || {
            let mut buffer = [0; ALERT_SIZE as usize];
            loop {
                let (text, _) = alerts.receive(&mut buffer, SystemTime::Infinite).unwrap();
                println!("* {}", String::from_utf8_lossy(text));
            }
        })?;
        Ok(())
    })
}
