//! Writes the functions in which processes begin, one for each [form of entry point](EntryForm).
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
use crate::entry_points::EntryForm;
use crate::error::ImageError;
use crate::gate::Request;
use crate::thread_locals::{Fill, ThreadLocals};

impl AddedFunction<'_, '_> {
    /// Its parameters are the process's token, its entry point, and the top and size of its stack.
    pub(super) fn enter(&mut self, form: EntryForm) -> Result<(), ImageError> {
        let token = self.rewriter.global(Global::Token);
        self.sink().local_get(0).global_set(token);
        if form != EntryForm::PLAIN {
            self.run_process(form);
            return Ok(());
        }
        let main = control::token(Slot::MAIN) as i32;
        self.sink().local_get(0).i32_const(main).i32_eq().if_(BlockType::Empty);
        self.run_main()?;
        self.sink().else_();
        self.run_process(form);
        self.sink().end();
        Ok(())
    }

    fn run_main(&mut self) -> Result<(), ImageError> {
        let (conventions, survey) = (self.conventions(), self.rewriter.survey);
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
        Ok(())
    }

    fn run_process(&mut self, form: EntryForm) {
        if let Some(thread_locals) = self.conventions().thread_locals {
            self.make_thread_locals(thread_locals);
        }
        self.switch_stack();
        if let Some(dispatcher) = self.conventions().entry_points.dispatcher {
            let dispatcher = self.rewriter.function(dispatcher);
            self.sink().local_get(1).call(dispatcher);
            return;
        }
        if !self.rewriter.survey.has_function_table() {
            return;
        }
        let word = |is_there: bool| &[I32][..usize::from(is_there)];
        let (parameters, results) = (word(form.has_parameter), word(form.has_result));
        let ty = self.rewriter.function_type(parameters, results);
        let mut sink = self.sink();
        parameters.iter().for_each(|_| _ = sink.i32_const(0));
        sink.local_get(1).call_indirect(0, ty);
        results.iter().for_each(|_| _ = sink.drop());
    }

    /// Takes a block from the top of the stack, and fills it.
    fn make_thread_locals(&mut self, ThreadLocals { base, size, alignment, fill }: ThreadLocals) {
        let (top, room, block) = (2, 3, self.spare);
        let mut sink = self.sink();
        sink.local_get(top).i32_const(size as i32).i32_sub();
        sink.i32_const(-(alignment.unwrap_or(1) as i32)).i32_and().local_set(block);
        sink.local_get(room).local_get(top).i32_sub().local_get(block).i32_add().local_set(room);
        sink.local_get(block).local_tee(top);
        let function = match fill {
            Fill::Function(function) => self.rewriter.function(function),
            Fill::Segment { index, length } => {
                sink.local_get(block).global_set(base).i32_const(0).i32_const(length as i32);
                self.rewriter.helper(Helper::Init(0, index))
            }
        };
        self.sink().call(function);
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
