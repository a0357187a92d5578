//! Writes the bodies of the [helpers](super::helper).

use wasm_encoder::{BlockType, Function, InstructionSink, MemArg, ValType::*};

use super::added::AddedFunction;
use super::helper::{CHUNK, Helper, store};
use super::rewriter::{Global, Rewriter};
use crate::control;
use crate::error::ImageError;
use crate::gate::{Request, SIGNAL_INDEX, Signal};

/// Writes a helper's body.
pub(super) fn write(helper: Helper, rewriter: &mut Rewriter<'_>) -> Result<Function, ImageError> {
    let mut body = AddedFunction::new(rewriter, helper.signature().0.len());
    match helper {
        Helper::Fill(_) | Helper::Copy(..) | Helper::Init(..) => body.chunks(helper),
        Helper::Checkpoint => {}
        Helper::Grow => {
            body.request(Request::Grow, &[(0, I32)]);
            body.give(I32);
        }
        Helper::Wait { wide, offset } => body.wait(wide, offset),
        Helper::Notify { offset } => {
            body.check_atomic_address(false, offset);
            body.request(Request::Notify, &[(0, I32), (1, I32)]);
            body.give(I32);
        }
        Helper::Deeper => body.deeper(),
        Helper::ClearFrame => body.clear_frame(),
        Helper::Contend(lock) => body.request(Request::Contend(lock), &[]),
        Helper::Released(lock) => body.request(Request::Released(lock), &[]),
        Helper::Enter(form) => body.enter(form)?,
    }
    Ok(body.finish())
}

impl AddedFunction<'_, '_> {
    /// Does a bulk operation in a loop, whose head is a check for preemption. Its parameters are
    /// the operation's operands.
    fn chunks(&mut self, operation: Helper) {
        let (to, from, length, chunk) = (0, 1, 2, CHUNK as i32);
        let has_source = !matches!(operation, Helper::Fill(_));
        let mut sink = self.sink();
        // An operation that is out of bounds must trap before it writes: try an empty one at its
        // end.
        for (local, is_address) in [(to, true), (from, has_source)] {
            sink.local_get(local);
            if is_address {
                sink.local_get(length).i32_add().i32_const(-1);
                sink.local_get(local)
                    .local_get(length)
                    .i32_add()
                    .local_get(local)
                    .i32_ge_u()
                    .select();
            }
        }
        operation.write_operation(sink.i32_const(0));

        let step = |sink: &mut InstructionSink<'_>, backwards: bool| {
            sink.block(BlockType::Empty)
                .loop_(BlockType::Empty)
                .local_get(length)
                .i32_const(chunk)
                .i32_le_u()
                .br_if(1);
            sink.local_get(length).i32_const(chunk).i32_sub().local_set(length);
            if backwards {
                sink.local_get(to)
                    .local_get(length)
                    .i32_add()
                    .local_get(from)
                    .local_get(length)
                    .i32_add();
            } else {
                sink.local_get(to)
                    .local_get(from)
                    .local_get(to)
                    .i32_const(chunk)
                    .i32_add()
                    .local_set(to);
                sink.local_get(from)
                    .i32_const(if has_source { chunk } else { 0 })
                    .i32_add()
                    .local_set(from);
            }
            operation.write_operation(sink.i32_const(chunk));
            sink.br(0).end().end();
        };
        if let Helper::Copy(..) = operation {
            // The two ranges may overlap.
            step(sink.local_get(to).local_get(from).i32_gt_u().if_(BlockType::Empty), true);
            sink.end();
        }
        step(&mut sink, false);
        operation.write_operation(sink.local_get(to).local_get(from).local_get(length));
    }

    /// The host compares the word, so that no check for preemption lies between that and the wait.
    fn wait(&mut self, wide: bool, offset: u64) {
        let (request, ty) = if wide { (Request::Wait64, I64) } else { (Request::Wait32, I32) };
        self.check_atomic_address(wide, offset);
        self.request(request, &[(0, I32), (1, ty), (2, I64)]);
        self.give(I32);
    }

    /// Traps as an atomic access through the first parameter would, and adds the offset to that.
    fn check_atomic_address(&mut self, wide: bool, offset: u64) {
        let mut sink = self.sink();
        if wide {
            sink.local_get(0).i64_atomic_load(MemArg { offset, align: 3, memory_index: 0 });
        } else {
            sink.local_get(0).i32_atomic_load(MemArg { offset, align: 2, memory_index: 0 });
        }
        sink.drop().local_get(0).i32_const(offset as i32).i32_add().local_set(0);
    }

    /// Its parameter is a stack pointer below the low water mark.
    fn deeper(&mut self) {
        let [low_water, top, limit] = [Global::LowWater, Global::StackTop, Global::StackLimit]
            .map(|it| self.rewriter.global(it));
        self.sink().local_get(0).global_get(limit).i32_lt_s().if_(BlockType::Empty);
        self.sink().local_get(0).i32_const(0).i32_const(Signal::StackOverflow.number());
        self.sink().call(SIGNAL_INDEX);
        self.sink().end().local_get(0).global_set(low_water);
        store(self.record().global_get(top).local_get(0).i32_sub(), I32, control::PEAK_STACK);
    }

    fn get_global(&mut self, index: u32) {
        self.rewriter.get_global(&mut self.function.instructions(), index);
    }

    /// Its parameter is the new stack pointer.
    fn clear_frame(&mut self) {
        let (Some(stack), size) = (self.conventions().stack, self.spare) else { return };
        self.get_global(stack.pointer);
        self.sink()
            .local_get(0)
            .i32_sub()
            .local_tee(size)
            .i32_const(0)
            .i32_gt_s()
            .if_(BlockType::Empty);
        self.sink().local_get(0).i32_const(0).local_get(size).memory_fill(0).end();
    }
}
