//! Writes the code that takes and frees a [`LibraryLock`]. It calls the host only if another
//! process has the lock, or wants it.

use wasm_encoder::{BlockType, Function, InstructionSink, ValType::I32};

use super::helper::{Helper, load, store};
use super::rewriter::{Global, Rewriter};
use crate::control::LibraryLock;

impl Rewriter<'_> {
    /// Takes a lock that this process does not hold.
    pub fn take_lock(&mut self, sink: &mut InstructionSink<'_>, lock: LibraryLock) {
        load(sink.i32_const(0), I32, lock.holder());
        sink.if_(BlockType::Empty).call(self.helper(Helper::Contend(lock))).else_();
        store(sink.i32_const(0).global_get(self.global(Global::Token)), I32, lock.holder());
        sink.end();
    }

    /// Frees a lock that this process holds.
    pub fn free_lock(&mut self, sink: &mut InstructionSink<'_>, lock: LibraryLock) {
        store(sink.i32_const(0).i32_const(0), I32, lock.holder());
        load(sink.i32_const(0), I32, lock.wanted());
        sink.if_(BlockType::Empty).call(self.helper(Helper::Released(lock))).end();
    }

    /// Leaves on the stack whether this process holds a lock.
    pub fn holds_lock(&self, sink: &mut InstructionSink<'_>, lock: LibraryLock) {
        load(sink.i32_const(0), I32, lock.holder());
        sink.global_get(self.global(Global::Token)).i32_eq();
    }

    /// The body of the import `enter`.
    pub fn enter_library(&mut self) -> Function {
        let mut function = Function::new([]);
        let sink = &mut function.instructions();
        let nesting = self.global(Global::Nesting);
        self.holds_lock(sink, LibraryLock::State);
        sink.if_(BlockType::Empty).global_get(nesting).i32_const(1).i32_add().global_set(nesting);
        self.take_lock(sink.else_(), LibraryLock::State);
        sink.end().end();
        function
    }

    /// The body of the import `leave`. The lock may have been taken away from a holder that kept a
    /// waiter too long.
    pub fn leave_library(&mut self) -> Function {
        let mut function = Function::new([]);
        let sink = &mut function.instructions();
        let nesting = self.global(Global::Nesting);
        sink.global_get(nesting).if_(BlockType::Empty);
        sink.global_get(nesting).i32_const(1).i32_sub().global_set(nesting).return_().end();
        self.holds_lock(sink, LibraryLock::State);
        self.free_lock(sink.if_(BlockType::Empty), LibraryLock::State);
        sink.end().end();
        function
    }
}
