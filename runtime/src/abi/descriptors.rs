//! How a core module's file descriptors stand for the kernel's handles.
//!
//! Descriptors 0 to 2 are the standard streams, and the handles follow. So the partition's volumes
//! are the preopened directories that a library looks for from descriptor 3 on.

use wasm653_internal_kernel::storage::{Errno, Files, Handle, Opener};

/// The descriptor of handle 0.
pub(super) const FIRST_HANDLE: u64 = 3;

/// The handle of a descriptor that WASI has opened.
pub(super) fn handle(files: &Files<'_>, descriptor: u64) -> Result<Handle, Errno> {
    let handle = descriptor.checked_sub(FIRST_HANDLE).map(|it| Handle(it as usize));
    let is_open = |&it: &Handle| files.opener(it).is_ok_and(|opener| opener != Opener::Apex);
    handle.filter(is_open).ok_or(Errno::EBADF)
}
