//! A producer that outruns its consumer, until the consumer gives up and the handler restarts both.
//!
//! `partitions/c/pipeline.c` is the same program, and gives the same events.

use wasm653_sdk::a653rs::bindings::ApexPartitionP4;
use wasm653_sdk::prelude::*;

const FOREVER: SystemTime = SystemTime::Infinite;

fn main() {
    wasm653_sdk::run(|context| {
        if Wasm653::get_partition_status().start_condition == StartCondition::PartitionRestart {
            println!("restarted");
            Wasm653::set_partition_mode(OperatingMode::Idle)?;
        }
        let fifo = QueuingDiscipline::Fifo;
        let output = context.create_queuing_port_sender(name("out"), 1, 1, fifo)?;
        let input = context.create_queuing_port_receiver(name("in"), 1, 1, fifo)?;

        let producer = ProcessBuilder::periodic("producer", Duration::from_millis(20));
        producer.priority(20).spawn(context, move || {
            for number in 1.. {
                output.send(&[number], FOREVER).unwrap();
                if number % 4 == 0 {
                    Wasm653::periodic_wait().unwrap();
                }
            }
        })?;
        ProcessBuilder::aperiodic("consumer").priority(10).spawn(context, move || {
            loop {
                let mut number = [0];
                input.receive(&mut number, FOREVER).unwrap();
                println!("took {}", number[0]);
                if number == [6] {
                    Wasm653::raise_application_error(b"too many").unwrap();
                }
                Wasm653::timed_wait(Duration::from_millis(1)).unwrap();
            }
        })?;
        wasm653_sdk::create_error_handler(context, 8192, |error| {
            println!(
                "handling {}",
                String::from_utf8_lossy(&error.message[..error.length as usize])
            );
            Wasm653::set_partition_mode(OperatingMode::WarmStart).unwrap();
        })
    })
}
