//! An ordinary program that also uses a port. For `wasm32-wasip2` it is a WASI command, which runs
//! as its partition's main process.

use std::process::ExitCode;
use std::time::{Duration, Instant};

wit_bindgen::generate!({ path: "../../apex-wit/wit", world: "services" });

use wasm653::apex::sampling::{self, PortDirection};

fn main() -> ExitCode {
    let open = |name, direction| sampling::create_sampling_port(name, 16, direction, 1_000_000);
    let output = open("sampling_out", PortDirection::Source).unwrap();
    let input = open("sampling_in", PortDirection::Destination).unwrap();

    let arguments: Vec<String> = std::env::args().collect();
    sampling::write_sampling_message(output, arguments[1].as_bytes()).unwrap();
    let (heading, ..) = sampling::read_sampling_message(input);
    println!("{} heads {}", arguments[0], String::from_utf8_lossy(&heading));

    let before = Instant::now();
    std::thread::sleep(Duration::from_millis(3));
    println!("slept {} ms", before.elapsed().as_millis());
    ExitCode::FAILURE
}
