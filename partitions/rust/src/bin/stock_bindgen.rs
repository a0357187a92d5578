//! A partition with no SDK: wit-bindgen's bindings, and each read that returns a list.

wit_bindgen::generate!({ path: "../../apex-wit/wit", world: "services" });

use wasm653::apex::types::PortDirection::{Destination, Source};
use wasm653::apex::types::QueuingDiscipline::Fifo;
use wasm653::apex::{
    blackboard, buffer, health, partition, process, queuing, sampling, sampling_extensions,
};

const INFINITE: i64 = -1;
const SECOND: i64 = 1_000_000_000;

fn main() {
    let output = sampling::create_sampling_port("sampling_out", 16, Source, SECOND).unwrap();
    let input = sampling::create_sampling_port("sampling_in", 16, Destination, SECOND).unwrap();
    sampling::write_sampling_message(output, b"sample").unwrap();
    show(sampling_extensions::read_updated_sampling_message(input).0);
    show(sampling_extensions::read_sampling_message_conditional(input, 0).0);
    show(sampling::read_sampling_message(input).0);

    let sender = queuing::create_queuing_port("queuing_out", 16, 3, Source, Fifo).unwrap();
    let receiver = queuing::create_queuing_port("queuing_in", 16, 3, Destination, Fifo).unwrap();
    queuing::send_queuing_message(sender, b"queued", 0).unwrap();
    show(queuing::receive_queuing_message(receiver, 0).0);

    let board = blackboard::create_blackboard("board", 16).unwrap();
    blackboard::display_blackboard(board, b"displayed").unwrap();
    show(blackboard::read_blackboard(board, 0).0);

    buffer::create_buffer("mail", 16, 1, Fifo).unwrap();
    spawn("reader", 2, reader);
    spawn("writer", 1, writer);
    health::create_error_handler(handler as *const () as u32, 8192).unwrap();
    partition::set_partition_mode(partition::OperatingMode::Normal).unwrap();
}

fn spawn(name: &str, base_priority: i32, entry_point: extern "C" fn()) {
    let attributes = process::ProcessAttribute {
        period: INFINITE,
        time_capacity: INFINITE,
        entry_point: entry_point as usize as u32,
        stack_size: 8192,
        base_priority,
        deadline: process::Deadline::Soft,
        name: name.to_owned(),
    };
    process::start(process::create_process(&attributes).unwrap()).unwrap();
}

extern "C" fn reader() {
    show(buffer::receive_buffer(buffer::get_buffer_id("mail").unwrap(), INFINITE).0);
}

extern "C" fn writer() {
    buffer::send_buffer(buffer::get_buffer_id("mail").unwrap(), b"waited for", 0).unwrap();
    health::raise_application_error(health::ErrorCode::ApplicationError, b"raised").unwrap();
}

extern "C" fn handler() {
    let error = health::get_error_status().unwrap();
    show(error.message);
    show(process::get_process_status(error.failed_process_id).unwrap().attributes.name.into());
}

fn show(message: Vec<u8>) {
    println!("{}", String::from_utf8_lossy(&message));
}
