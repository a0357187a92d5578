//! What the shims and the helpers have in common: their locals, and the loop that calls the gate.

use wasm_encoder::{BlockType, Function, InstructionSink, ValType, ValType::*};

use super::helper::{Helper, load};
use super::rewriter::{GATE_INDEX, Global, Rewriter};
use crate::control;
use crate::conventions::Conventions;
use crate::gate::{self, Request, Status};

/// A function that is being written.
pub(super) struct AddedFunction<'a, 'b> {
    pub rewriter: &'a mut Rewriter<'b>,
    pub function: Function,
    /// The locals that take the gate's two results, and one more of the type i32.
    status: u32,
    pub spare: u32,
    pub value: u32,
}

impl<'a, 'b> AddedFunction<'a, 'b> {
    pub fn new(rewriter: &'a mut Rewriter<'b>, parameters: usize) -> Self {
        let first = parameters as u32;
        Self {
            rewriter,
            function: Function::new([(2, I32), (1, I64)]),
            status: first,
            spare: first + 1,
            value: first + 2,
        }
    }

    pub fn sink(&mut self) -> InstructionSink<'_> {
        self.function.instructions()
    }

    pub fn finish(mut self) -> Function {
        self.sink().end();
        self.function
    }

    pub fn conventions(&self) -> &'b Conventions {
        self.rewriter.conventions().expect("only a partition's module has this helper")
    }

    /// Calls the gate until it is done, and lets the process be suspended whenever it says so.
    pub fn request(&mut self, request: Request, arguments: &[(u32, ValType)]) {
        let (checkpoint, status, value) =
            (self.rewriter.helper(Helper::Checkpoint), self.status, self.value);
        let mut sink = self.sink();
        sink.loop_(BlockType::Empty).i32_const(request.number());
        for &(local, ty) in arguments {
            sink.local_get(local);
            match ty {
                I32 => _ = sink.i64_extend_i32_s(),
                F64 => _ = sink.i64_reinterpret_f64(),
                _ => {}
            }
        }
        for _ in arguments.len()..gate::ARGUMENTS {
            sink.i64_const(0);
        }
        sink.call(GATE_INDEX)
            .local_set(value)
            .local_tee(status)
            .if_(BlockType::Empty)
            .call(checkpoint);
        load(sink.i32_const(0), I32, control::RETRY);
        sink.local_get(status)
            .i32_const(Status::Again as i32)
            .i32_eq()
            .i32_and()
            .br_if(1)
            .end()
            .end();
    }

    /// Leaves the gate's value on the stack.
    pub fn give(&mut self, ty: ValType) {
        let value = self.value;
        self.sink().local_get(value);
        match ty {
            I32 => _ = self.sink().i32_wrap_i64(),
            F64 => _ = self.sink().f64_reinterpret_i64(),
            _ => {}
        }
    }

    /// Leaves the address of this process's record in the control memory on the stack.
    pub fn record(&mut self) -> InstructionSink<'_> {
        let token = self.rewriter.global(Global::Token);
        let mut sink = self.sink();
        sink.global_get(token).i32_const(control::RECORD_SIZE as i32).i32_mul();
        sink
    }
}
