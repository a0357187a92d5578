//! Writes the function in which every process begins, the export [`ENTER`](crate::gate::ENTER).
//!
//! Each process has an instance of its own, so what instantiation does for an ordinary module
//! would happen once for each process. The rewrite takes that out of instantiation, and main does
//! it here, once for each start of the partition. Every other process only takes its stack and its
//! thread-local data, and calls its entry point.

use wasm_encoder::{BlockType, ValType::I32};
use wasm653_internal_kernel::Slot;
use wasmparser::DataKind;

use super::added::AddedFunction;
use super::helper::{CHUNK, Helper, load, store};
use super::rewriter::Global;
use crate::control;
use crate::conventions::{Stack, StackKind};
use crate::error::ImageError;
use crate::gate::Request;

impl AddedFunction<'_, '_> {
    /// Its parameters are the process's token, its entry point, and the top and size of its stack.
    pub(super) fn enter(&mut self) -> Result<(), ImageError> {
        let (conventions, survey, token) =
            (self.conventions(), self.rewriter.survey, self.rewriter.global(Global::Token));
        let main = control::token(Slot::MAIN) as i32;
        self.sink()
            .local_get(0)
            .global_set(token)
            .local_get(0)
            .i32_const(main)
            .i32_eq()
            .if_(BlockType::Empty);
        self.initialise()?;
        // With shared memory the start function is what fills the memory, so it comes before any
        // stack.
        let (start, rest) = conventions.main.split_at(usize::from(survey.start.is_some()));
        let own_stacks = matches!(conventions.stack_kind(), Some(StackKind::Own(_)));
        let (early, late) =
            if own_stacks { (start, rest) } else { (&[][..], &conventions.main[..]) };
        early.iter().for_each(|&function| self.call_with_zeroes(function));
        self.switch_stack();
        late.iter().for_each(|&function| self.call_with_zeroes(function));
        self.sink().else_();
        if let Some((_, size, fill)) = conventions.thread_locals {
            let fill = self.rewriter.function(fill);
            self.sink().local_get(3).i32_const(size as i32).i32_sub().local_set(3);
            self.sink().local_get(2).i32_const(size as i32).i32_sub().local_tee(2).call(fill);
        }
        self.switch_stack();
        if survey.has_function_table() {
            let plain = self.rewriter.function_type(&[], &[]);
            self.sink().local_get(1).call_indirect(0, plain);
        }
        self.sink().end();
        Ok(())
    }

    /// What instantiation does for an ordinary module, once for each start of the partition.
    fn initialise(&mut self) -> Result<(), ImageError> {
        let survey = self.rewriter.survey;
        for index in 0..survey.globals.len() as u32 {
            if let Some((ty, address)) = self.rewriter.shared_global(index) {
                store(self.sink().i32_const(0).global_get(index), ty, address);
            }
        }
        for (segment, data) in (0..).zip(&survey.data) {
            let DataKind::Active { offset_expr, .. } = &data.kind else { continue };
            let offset = offset_expr.get_binary_reader().range();
            self.function.raw(survey.bytes(offset.start..offset.end - 1).iter().copied());
            self.sink().i32_const(0).i32_const(data.data.len() as i32);
            if data.data.len() > CHUNK as usize {
                let helper = self.rewriter.helper(Helper::Init(0, segment));
                self.sink().call(helper);
            } else {
                self.sink().memory_init(0, segment);
            }
        }
        Ok(())
    }

    fn call_with_zeroes(&mut self, function: u32) {
        let (ty, function) =
            (self.rewriter.survey.type_of(function), self.rewriter.function(function));
        let mut sink = self.sink();
        ty.params().iter().for_each(|_| _ = sink.i32_const(0));
        sink.call(function);
        ty.results().iter().for_each(|_| _ = sink.drop());
    }

    fn switch_stack(&mut self) {
        let Some(Stack { kind, pointer, .. }) = self.conventions().stack else { return };
        let (top, size) = (2, 3);
        match kind {
            StackKind::Carved => _ = self.sink().local_get(top).global_set(pointer),
            // The last words are for the root of the newest object.
            StackKind::Shared { pointer_address, .. } => {
                store(
                    self.sink().i32_const(0).local_get(top).i32_const(16).i32_sub(),
                    I32,
                    pointer_address,
                );
            }
            StackKind::Own(allocate) => {
                self.take_own_stack(allocate);
                self.sink().global_get(pointer).local_set(top);
            }
        }
        let [low_water, stack_top, limit] =
            [Global::LowWater, Global::StackTop, Global::StackLimit]
                .map(|it| self.rewriter.global(it));
        self.sink().local_get(top).global_set(stack_top).local_get(top).global_set(low_water);
        self.sink().local_get(top).local_get(size).i32_sub().global_set(limit);
    }

    /// A stopped process runs no more code, and so cannot give its stack back. It gets the same one
    /// when it is started again.
    fn take_own_stack(&mut self, allocate: u32) {
        let globals = (0..).zip(&self.rewriter.survey.globals);
        let mutable = globals
            .filter(|(_, it)| it.ty.mutable && it.ty.content_type == wasmparser::ValType::I32);
        let saved: Vec<(u32, u32)> =
            mutable.map(|(index, _)| index).zip(control::SAVED_GLOBALS.step_by(4)).collect();
        let allocate = self.rewriter.function(allocate);
        load(&mut self.record(), I32, control::HAS_STACK);
        self.sink().if_(BlockType::Empty);
        for &(global, address) in &saved {
            load(&mut self.record(), I32, address);
            self.sink().global_set(global);
        }
        self.sink().else_().call(allocate).i32_const(1).i32_ne().if_(BlockType::Empty);
        self.request(Request::NoStack, &[]);
        self.sink().end();
        store(self.record().i32_const(1), I32, control::HAS_STACK);
        for &(global, address) in &saved {
            store(self.record().global_get(global), I32, address);
        }
        self.sink().end();
    }
}
