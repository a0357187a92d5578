//! Counts the allocations of every way to send and receive.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use wasm653_sdk::prelude::*;

static ALLOCATIONS: AtomicU32 = AtomicU32::new(0);

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[allow(unsafe_code, reason = "an allocator cannot be written without it")]
// SAFETY: `System` does all the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Relaxed);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(block, layout) }
    }
}

fn allocations(action: impl Fn()) -> u32 {
    let before = ALLOCATIONS.load(Relaxed);
    action();
    ALLOCATIONS.load(Relaxed) - before
}

fn main() {
    wasm653_sdk::init_log(wasm653_sdk::log::LevelFilter::Info).unwrap();
    wasm653_sdk::run(|context| {
        let (fifo, second) = (QueuingDiscipline::Fifo, Duration::from_secs(1));
        let output = context.create_sampling_port_source(name("sampling_out"), 16)?;
        let input = context.create_sampling_port_destination(name("sampling_in"), 16, second)?;
        let sender = context.create_queuing_port_sender(name("queuing_out"), 16, 3, fifo)?;
        let receiver = context.create_queuing_port_receiver(name("queuing_in"), 16, 3, fifo)?;
        let buffer = context.create_buffer(name("buffer"), 16, 2, fifo)?;
        let board = context.create_blackboard(name("board"), 16)?;

        let exchange = move || {
            let (room, ever) = (&mut [0; 16], || SystemTime::Infinite);
            output.send(b"one").unwrap();
            assert_eq!(input.receive_updated(room).unwrap().1.unwrap(), b"one");
            assert_eq!(input.receive_conditional(Duration::ZERO, room).unwrap().1.unwrap(), b"one");
            assert_eq!(input.receive(room).unwrap().1, b"one");
            sender.send(b"two", ever()).unwrap();
            assert_eq!(receiver.receive(room, ever()).unwrap().0, b"two");
            buffer.send(&mut { *b"three" }, ever()).unwrap();
            assert_eq!(buffer.receive(room, ever()).unwrap(), b"three");
            board.display(b"four").unwrap();
            assert_eq!(board.read(ever(), room).unwrap(), b"four");
            wasm653_sdk::log::info!("exchanged {}", room.len());
        };
        ProcessBuilder::aperiodic("counter").spawn(context, move || {
            println!("a box: {}", allocations(|| drop(std::hint::black_box(Box::new(1)))));
            println!("messages: {}", allocations(&exchange));
        })?;
        Ok(())
    })
}
