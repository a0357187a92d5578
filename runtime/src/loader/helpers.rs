//! The functions that the rewrite adds to a module.

use wasm_encoder::reencode::Reencode;
use wasm_encoder::{BlockType, Function, InstructionSink, MemArg, ValType, ValType::*};
use wasm653_internal_kernel::Slot;
use wasmparser::DataKind;

use super::page::{self, Lock};
use super::rewrite::{GATE, Global, Rewriter};
use super::shape::Stack;
use super::{Flaw, Shape, StackKind, imports};
use crate::abi::{Cell, GATE_ARGUMENTS, Import, Plan, Request, Status};

/// The most bytes that one bulk operation touches.
pub(super) const CHUNK: u32 = 4096;
/// How often a process in `memory.atomic.wait` looks at its word, in nanoseconds.
const WAIT_STEP: i64 = 100_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Helper {
    /// `memory.fill` in chunks.
    Fill(u32),
    /// `memory.copy` in chunks: the destination memory, and the source.
    Copy(u32, u32),
    /// `memory.init` in chunks: the memory, and the segment.
    Init(u32, u32),
    /// Does nothing, but a function's entry is where wasmtime can suspend a process.
    Checkpoint,
    /// `memory.grow`, through the kernel.
    Grow,
    /// `memory.atomic.wait`, in module time.
    Wait {
        wide: bool,
        offset: u64,
    },
    /// The stack is deeper than ever: notes that, or reports the overflow.
    Deeper,
    /// Zeroes a new frame before the stack pointer shows it to AssemblyScript's collector.
    ClearFrame,
    Contend(Lock),
    Released(Lock),
    /// Where every process begins.
    Enter,
}

/// Loads from the page. The address on the stack is added to `address`.
pub(super) fn load(sink: &mut InstructionSink<'_>, ty: ValType, address: u32) {
    let at = MemArg { offset: address.into(), align: 2, memory_index: 1 };
    match ty {
        I64 => sink.i64_load(at),
        F32 => sink.f32_load(at),
        F64 => sink.f64_load(at),
        V128 => sink.v128_load(at),
        _ => sink.i32_load(at),
    };
}

/// Stores to the page. The address on the stack is added to `address`.
pub(super) fn store(sink: &mut InstructionSink<'_>, ty: ValType, address: u32) {
    let at = MemArg { offset: address.into(), align: 2, memory_index: 1 };
    match ty {
        I64 => sink.i64_store(at),
        F32 => sink.f32_store(at),
        F64 => sink.f64_store(at),
        V128 => sink.v128_store(at),
        _ => sink.i32_store(at),
    };
}

impl Helper {
    pub fn signature(self) -> (&'static [ValType], &'static [ValType]) {
        match self {
            Self::Fill(_) | Self::Copy(..) | Self::Init(..) => (&[I32; 3], &[]),
            Self::Checkpoint | Self::Contend(_) | Self::Released(_) => (&[], &[]),
            Self::Grow => (&[I32], &[I32]),
            Self::Wait { wide: false, .. } => (&[I32, I32, I64], &[I32]),
            Self::Wait { wide: true, .. } => (&[I32, I64, I64], &[I32]),
            Self::Deeper | Self::ClearFrame => (&[I32], &[]),
            Self::Enter => (&[I32; 4], &[]),
        }
    }

    /// The instruction that a bulk helper stands for.
    pub fn write_operation(self, sink: &mut InstructionSink<'_>) {
        match self {
            Self::Fill(memory) => sink.memory_fill(memory),
            Self::Copy(to, from) => sink.memory_copy(to, from),
            Self::Init(memory, segment) => sink.memory_init(memory, segment),
            _ => unreachable!("{self:?} is no bulk operation"),
        };
    }

    pub fn write(self, rewriter: &mut Rewriter<'_>) -> Result<Function, Flaw> {
        let mut body = Body::new(rewriter, self.signature().0.len());
        match self {
            Self::Fill(_) | Self::Copy(..) | Self::Init(..) => body.chunks(self),
            Self::Checkpoint => {}
            Self::Grow => {
                body.request(Request::Grow, &[(0, I32)]);
                body.give(I32);
            }
            Self::Wait { wide, offset } => body.wait(wide, offset),
            Self::Deeper => body.deeper(),
            Self::ClearFrame => body.clear_frame(),
            Self::Contend(lock) => body.request(Request::Contend(lock), &[]),
            Self::Released(lock) => body.request(Request::Released(lock), &[]),
            Self::Enter => body.enter()?,
        }
        Ok(body.finish())
    }
}

/// The function that stands for an import which goes through the gate.
pub(super) fn shim(
    rewriter: &mut Rewriter<'_>,
    import: u32,
    route: &Import,
) -> Result<Function, Flaw> {
    let ty = rewriter.survey.type_of(import);
    let parameters = (0..)
        .zip(ty.params())
        .map(|(index, &ty)| Ok((index, rewriter.val_type(ty)?)))
        .collect::<Result<Vec<_>, Flaw>>()?;
    let result = ty.results().first().map(|&ty| rewriter.val_type(ty)).transpose()?;
    let reallocator = imports::reallocator(rewriter.survey)
        .filter(|_| route.allocates())
        .map(|it| rewriter.function(it));
    let mut body = Body::new(rewriter, parameters.len());
    body.request(Request::Import(import), &parameters);
    if let Import::Service(plan) = route {
        body.write_code(plan);
    }
    if let Some(reallocator) = reallocator {
        // Above the code, the gate's value has the length of a list that waits to be fetched.
        let (value, spare) = (body.value, body.spare);
        body.sink()
            .local_get(value)
            .i64_const(32)
            .i64_shr_u()
            .i32_wrap_i64()
            .local_tee(spare)
            .i32_eqz()
            .br_if(0);
        body.sink()
            .i32_const(0)
            .i32_const(0)
            .i32_const(1)
            .local_get(spare)
            .call(reallocator)
            .local_set(spare);
        body.request(Request::Fetch, &[(spare, I32)]);
    }
    if let Some(result) = result {
        body.give(result);
    }
    Ok(body.finish())
}

struct Body<'a, 'b> {
    rewriter: &'a mut Rewriter<'b>,
    function: Function,
    /// The locals that take the gate's two results, and one more of the type i32.
    status: u32,
    spare: u32,
    value: u32,
}

impl<'a, 'b> Body<'a, 'b> {
    fn new(rewriter: &'a mut Rewriter<'b>, parameters: usize) -> Self {
        let first = parameters as u32;
        Self {
            rewriter,
            function: Function::new([(2, I32), (1, I64)]),
            status: first,
            spare: first + 1,
            value: first + 2,
        }
    }

    fn sink(&mut self) -> InstructionSink<'_> {
        self.function.instructions()
    }

    fn finish(mut self) -> Function {
        self.sink().end();
        self.function
    }

    fn shape(&self) -> &'b Shape {
        self.rewriter.shape().expect("only a partition's module has this helper")
    }

    /// Calls the gate until it is done, and lets the process be suspended whenever it says so.
    fn request(&mut self, request: Request, arguments: &[(u32, ValType)]) {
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
        for _ in arguments.len()..GATE_ARGUMENTS {
            sink.i64_const(0);
        }
        sink.call(GATE).local_set(value).local_tee(status).if_(BlockType::Empty).call(checkpoint);
        load(sink.i32_const(0), I32, page::RETRY);
        sink.local_get(status)
            .i32_const(Status::Again as i32)
            .i32_eq()
            .i32_and()
            .br_if(1)
            .end()
            .end();
    }

    /// The return code is written only when the process goes on, so that it is the caller's own
    /// even if processes share the variable.
    fn write_code(&mut self, plan: &Plan) {
        let Some(cell) = plan.code else { return };
        let (value, code) = (self.value, self.spare);
        let at = |cell: Cell| MemArg { offset: cell.offset.into(), align: 0, memory_index: 0 };
        let mut sink = self.sink();
        sink.local_get(value).i32_wrap_i64().local_set(code);
        if let Some(case) = plan.is_error {
            sink.local_get(case.argument.into())
                .local_get(code)
                .i32_const(0)
                .i32_ne()
                .i32_store8(at(case));
            sink.local_get(code).if_(BlockType::Empty);
        }
        sink.local_get(cell.argument.into()).local_get(code);
        if cell.width == 1 {
            sink.i32_store8(at(cell))
        } else {
            sink.i32_store(at(cell))
        };
        if plan.is_error.is_some() {
            sink.end();
        }
    }

    /// Leaves the gate's value on the stack.
    fn give(&mut self, ty: ValType) {
        let value = self.value;
        self.sink().local_get(value);
        match ty {
            I32 => _ = self.sink().i32_wrap_i64(),
            F64 => _ = self.sink().f64_reinterpret_i64(),
            _ => {}
        }
    }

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

    /// Polls, and counts a change of the word as a notification.
    fn wait(&mut self, wide: bool, offset: u64) {
        let (address, expected, time_out, woken, step) = (0, 1, 2, self.spare, self.value);
        let mut sink = self.sink();
        sink.loop_(BlockType::Empty).local_get(address);
        if wide {
            sink.i64_atomic_load(MemArg { offset, align: 3, memory_index: 0 })
                .local_get(expected)
                .i64_ne();
        } else {
            sink.i32_atomic_load(MemArg { offset, align: 2, memory_index: 0 })
                .local_get(expected)
                .i32_ne();
        }
        sink.if_(BlockType::Empty).local_get(woken).i32_eqz().return_().end();
        sink.local_get(time_out).i64_eqz().if_(BlockType::Empty).i32_const(2).return_().end();
        // A negative time-out is infinite. As an unsigned number it is as good as that.
        sink.local_get(time_out)
            .i64_const(WAIT_STEP)
            .local_get(time_out)
            .i64_const(WAIT_STEP)
            .i64_lt_u()
            .select()
            .local_set(step);
        sink.local_get(time_out)
            .local_get(step)
            .i64_sub()
            .local_set(time_out)
            .i32_const(1)
            .local_set(woken);
        self.request(Request::Sleep, &[(step, I64)]);
        self.sink().br(0).end().unreachable();
    }

    /// Leaves the address of this process's record in the page on the stack.
    fn record(&mut self) -> InstructionSink<'_> {
        let token = self.rewriter.global(Global::Token);
        let mut sink = self.sink();
        sink.global_get(token).i32_const(page::RECORD_SIZE as i32).i32_mul();
        sink
    }

    fn deeper(&mut self) {
        let [low_water, top, limit] = [Global::LowWater, Global::StackTop, Global::StackLimit]
            .map(|it| self.rewriter.global(it));
        self.sink().local_get(0).global_get(limit).i32_lt_s().if_(BlockType::Empty);
        self.request(Request::StackOverflow, &[]);
        self.sink().end().local_get(0).global_set(low_water);
        store(self.record().global_get(top).local_get(0).i32_sub(), I32, page::PEAK_STACK);
    }

    fn get_global(&mut self, index: u32) {
        self.rewriter.get_global(&mut self.function.instructions(), index);
    }

    fn clear_frame(&mut self) {
        let (Some(stack), size) = (self.shape().stack, self.spare) else { return };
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

    /// Its parameters are the process's token, its entry point, and the top and size of its stack.
    fn enter(&mut self) -> Result<(), Flaw> {
        let (shape, survey, token) =
            (self.shape(), self.rewriter.survey, self.rewriter.global(Global::Token));
        let main = page::token(Slot::MAIN) as i32;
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
        let (start, rest) = shape.main.split_at(usize::from(survey.start.is_some()));
        let own_stacks = matches!(shape.stack_kind(), Some(StackKind::Own(_)));
        let (early, late) = if own_stacks { (start, rest) } else { (&[][..], &shape.main[..]) };
        early.iter().for_each(|&function| self.call_with_zeroes(function));
        self.switch_stack();
        late.iter().for_each(|&function| self.call_with_zeroes(function));
        self.sink().else_();
        if let Some((_, size, fill)) = shape.thread_locals {
            let fill = self.rewriter.function(fill);
            self.sink().local_get(3).i32_const(size as i32).i32_sub().local_set(3);
            self.sink().local_get(2).i32_const(size as i32).i32_sub().local_tee(2).call(fill);
        }
        self.switch_stack();
        if !survey.tables.is_empty() {
            let plain = self.rewriter.function_type(&[], &[]);
            self.sink().local_get(1).call_indirect(0, plain);
        }
        self.sink().end();
        Ok(())
    }

    /// What instantiation does for an ordinary module, once for each start of the partition.
    fn initialise(&mut self) -> Result<(), Flaw> {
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
        let Some(Stack { kind, pointer, .. }) = self.shape().stack else { return };
        let (top, size) = (2, 3);
        match kind {
            StackKind::Carved => _ = self.sink().local_get(top).global_set(pointer),
            // The last words are for the root of the newest object.
            StackKind::Turns { pointer_address, .. } => {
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
            mutable.map(|(index, _)| index).zip(page::SAVED_GLOBALS.step_by(4)).collect();
        let allocate = self.rewriter.function(allocate);
        load(&mut self.record(), I32, page::HAS_STACK);
        self.sink().if_(BlockType::Empty);
        for &(global, address) in &saved {
            load(&mut self.record(), I32, address);
            self.sink().global_set(global);
        }
        self.sink().else_().call(allocate).i32_const(1).i32_ne().if_(BlockType::Empty);
        self.request(Request::NoStack, &[]);
        self.sink().end();
        store(self.record().i32_const(1), I32, page::HAS_STACK);
        for &(global, address) in &saved {
            store(self.record().global_get(global), I32, address);
        }
        self.sink().end();
    }
}
