//! An allocator that processes can share, however the image is optimised or stripped.

use std::alloc::{GlobalAlloc, Layout, System};

#[allow(unsafe_code, reason = "an import cannot be declared without it")]
#[link(wasm_import_module = "wasm653:library@0.1.0")]
// SAFETY: wasm653 provides both with these signatures, and neither touches the program's memory.
unsafe extern "C" {
    safe fn enter();
    safe fn leave();
}

/// Runs an allocator under wasm653's library lock.
///
/// Without it, wasm653 has to find the allocator by the names of its functions, and those are gone
/// once the image is stripped or the functions are inlined. A process that needs the lock lends the
/// processor to its holder, even a stopped one. The inner allocator must not call an APEX service.
///
/// ```no_run,standalone_crate
/// use std::alloc::System;
///
/// #[global_allocator]
/// static HEAP: wasm653_sdk::Locked = wasm653_sdk::Locked(System);
/// # fn main() {}
/// ```
#[derive(Debug, Default)]
pub struct Locked<A = System>(pub A);

fn locked<T>(action: impl FnOnce() -> T) -> T {
    enter();
    let result = action();
    leave();
    result
}

#[allow(unsafe_code, reason = "an allocator cannot be written without it")]
// SAFETY: the inner allocator does all the work.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Locked<A> {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        locked(|| unsafe { self.0.alloc(layout) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        locked(|| unsafe { self.0.dealloc(block, layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        locked(|| unsafe { self.0.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        locked(|| unsafe { self.0.realloc(block, layout, size) })
    }
}
