//! The start of the ring: sends a message round it, prints what comes back, and sends the next.

use wasm653_sdk::prelude::*;

const MESSAGE_SIZE: MessageSize = 64;

fn main() {
    wasm653_sdk::run(|context| {
        let fifo = QueuingDiscipline::Fifo;
        let input = context.create_queuing_port_receiver(name("in"), MESSAGE_SIZE, 1, fifo)?;
        let output = context.create_queuing_port_sender(name("out"), MESSAGE_SIZE, 1, fifo)?;
        ProcessBuilder::aperiodic("laps").spawn(context, move || {
            let mut room = [0; MESSAGE_SIZE as usize];
            for lap in 1.. {
                output.send(format!("lap {lap}: rust").as_bytes(), SystemTime::Infinite).unwrap();
                let (text, _) = input.receive(&mut room, SystemTime::Infinite).unwrap();
                println!("{}", String::from_utf8_lossy(text));
            }
        })?;
        Ok(())
    })
}
