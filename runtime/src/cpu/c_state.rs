//! Gives each process its own `errno` and its own lines, in an image whose C library has one of each.
//!
//! They are set aside whenever another process of the partition gets the processor. A stream is
//! left alone while a process is inside the library, because it may be half changed then. What the
//! streams hold is the guest's claim, and anything odd there is passed over.

use wasm653_internal_image::c_state::{CStream, file};
use wasm653_internal_image::control::LibraryLock;
use wasm653_internal_kernel::Slot;

use super::memory::Memory;
use super::partition::Partition;
use super::task::MAX_LINE;

/// While it formats for a stream that has no buffer, the library lends it so much of the stack.
const BORROWED_BUFFER: u32 = 80;

fn get(memory: &Memory, address: u32) -> u32 {
    memory.word(address.into()).unwrap_or(0)
}

fn set(memory: &mut Memory, address: u32, word: u32) {
    _ = memory.write(address.into(), &word.to_le_bytes());
}

/// The bytes that wait in a stream's buffer.
fn waiting(memory: &Memory, stream: CStream) -> &[u8] {
    let [start, end] =
        [file::WRITE_BASE, file::WRITE_POSITION].map(|it| get(memory, stream.file + it));
    memory.read(start.into(), end.saturating_sub(start) as usize).unwrap_or_default()
}

impl Partition {
    /// Sets aside what belongs to the process that ran last, and puts this one's in its place.
    #[inline]
    pub(super) fn put_c_state_in_place(&mut self, slot: Slot) {
        let Some(last) = self.space.as_ref().map(|it| it.resident).filter(|&it| it != Some(slot))
        else {
            return;
        };
        let Some(conventions) = self.program.conventions() else { return };
        let errno = conventions.c_state.errno;
        if let Some(last) = last.filter(|_| conventions.has_locked_streams) {
            self.take_begun_lines(last);
        }
        let Some(space) = &mut self.space else { return };
        space.resident = Some(slot);
        if let Some(errno) = errno {
            if let Some(last) = last {
                self.tasks[last.index()].errno = get(&space.memory, errno);
            }
            set(&mut space.memory, errno, self.tasks[slot.index()].errno);
        }
    }

    /// Moves the lines that a process has begun from the library's buffers to its own, if it is
    /// the one that ran last. Whole lines wait there only if the program has asked for that.
    pub(super) fn take_begun_lines(&mut self, slot: Slot) {
        let (Some(conventions), Some(space)) = (self.program.conventions(), &mut self.space) else {
            return;
        };
        if space.resident != Some(slot) || space.control.get(LibraryLock::State.holder()) != 0 {
            return;
        }
        let task = &mut self.tasks[slot.index()];
        for (stream, line) in conventions.c_state.streams.into_iter().zip(&mut task.lines) {
            let Some(stream) = stream else { continue };
            let bytes = waiting(&space.memory, stream);
            if bytes.is_empty() || line.len() + bytes.len() > MAX_LINE || bytes.contains(&b'\n') {
                continue;
            }
            if !task.is_stopped {
                line.extend_from_slice(bytes);
            }
            let start = get(&space.memory, stream.file + file::WRITE_BASE);
            set(&mut space.memory, stream.file + file::WRITE_POSITION, start);
        }
    }

    /// A process will never go on. If that leaves a stream with a piece of its stack for a buffer,
    /// this undoes that, and gives the bytes that were in it. They are those of each stream.
    pub(super) fn mend_streams(&mut self, slot: Slot) -> [Vec<u8>; 2] {
        let is_holder = self.holder(LibraryLock::State) == Some(slot);
        let (Some(conventions), Some(space)) = (self.program.conventions(), &mut self.space) else {
            return Default::default();
        };
        let was_inside =
            if conventions.has_locked_streams { is_holder } else { space.resident == Some(slot) };
        conventions.c_state.streams.map(|stream| {
            let memory = &mut space.memory;
            let is_borrowing =
                |it: &CStream| get(memory, it.file + file::BUFFER_SIZE) == BORROWED_BUFFER;
            let Some(stream) = stream.filter(|it| was_inside && is_borrowing(it)) else {
                return Vec::new();
            };
            let bytes =
                waiting(memory, stream).iter().take(BORROWED_BUFFER as usize).copied().collect();
            set(memory, stream.file + file::BUFFER, stream.buffer);
            for field in
                [file::BUFFER_SIZE, file::WRITE_BASE, file::WRITE_POSITION, file::WRITE_END]
            {
                set(memory, stream.file + field, 0);
            }
            bytes
        })
    }
}
