//! The command's allocator. Rust aborts when the system's has no memory left. This one names the
//! limit that was reached and ends with the status 2, as every other failure of the host does.

#![allow(unsafe_code, reason = "an allocator is an unsafe trait")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

use super::shortage::Shortage;

/// The system's allocator, with a clear ending. Not a stable interface.
pub struct CommandAllocator;

#[inline]
fn or_exit(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        _ = writeln!(std::io::stderr(), "error: wasm653 cannot go on, because {}", Shortage::now());
        std::process::exit(2);
    }
    memory
}

// SAFETY: each method passes its caller's promises on to `System`, and gives what that gave.
unsafe impl GlobalAlloc for CommandAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        or_exit(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        or_exit(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}
