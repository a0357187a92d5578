//! Rewrites one of the image's function bodies, instruction by instruction.
//!
//! Most instructions are copied as they are. Those that change are:
//!
//! | Instruction | Becomes | Because |
//! |---|---|---|
//! | A bulk memory operation | A loop over chunks, if it is long | One operation cannot be interrupted |
//! | A call, or `ref.func` | The same with the new index | The gate has taken index 0 |
//! | An access to a mutable global | An access to the control memory | Each instance has its own globals |
//! | Lowering the stack pointer | The same, after a check | An overflow would overwrite other data |
//! | `memory.size`, `memory.grow` | The host's account | The memory also holds stacks, and has a budget |
//! | `memory.atomic.wait` and `notify` | A wait queue of the kernel | A wait would block the host's thread |
//!
//! A module inside a component shares nothing with other processes, and gets only the first of
//! these. A library function that needs a lock also takes it on entry, and lets go on every way out,
//! that of an exception included.

use wasm_encoder::reencode::{Reencode, RoundtripReencoder};
use wasm_encoder::{BlockType, Catch, Function, InstructionSink, ValType};
use wasmparser::{DataKind, FunctionBody, Operator};

use super::checks::Paths;
use super::helper::{CHUNK, Helper, load, store};
use super::idle::IdleLoops;
use super::rewriter::{Global, Rewriter};
use crate::control::{self, LibraryLock};
use crate::conventions::StackKind;
use crate::error::ImageError;
use crate::source_map::Offsets;

/// Gives the new body of the function with this index, and where its code comes from.
pub(super) fn rewrite(
    rewriter: &mut Rewriter<'_>,
    index: u32,
    body: &FunctionBody<'_>,
) -> Result<(Function, Offsets), ImageError> {
    let ty = rewriter.survey.type_of(index);
    let mut locals = Vec::new();
    for local in body.get_locals_reader()? {
        let (count, ty) = local?;
        locals.push((count, RoundtripReencoder.val_type(ty)?));
    }
    let mut writer = Writer {
        code: Vec::with_capacity(body.as_bytes().len() + 16),
        first_scratch: ty.params().len() as u32
            + locals.iter().map(|(count, _)| count).sum::<u32>(),
        scratch: Vec::new(),
        guard: None,
        roots_result: rewriter
            .conventions()
            .is_some_and(|conventions| conventions.library.new_object == Some(index)),
        paths: Paths::new(body),
        rewriter,
    };
    if let Some(&lock) =
        writer.rewriter.conventions().and_then(|conventions| conventions.library.locks.get(&index))
    {
        let result = ty.results().first().map(|&ty| RoundtripReencoder.val_type(ty)).transpose()?;
        writer.enter(lock, result.map_or(BlockType::Empty, BlockType::Result));
    }

    let mut reader = body.get_operators_reader()?;
    let mut offsets = vec![
        (0, reader.original_position() as u32),
        (writer.code.len() as u32, reader.original_position() as u32),
    ];
    let (mut previous, mut idle_loops) = (Operator::Nop, IdleLoops::default());
    while !reader.eof() {
        let (operator, start) = reader.read_with_offset()?;
        let (before, end) = (writer.code.len(), reader.original_position());
        let mut sink = InstructionSink::new(&mut writer.code);
        writer.paths.check_between(&previous, &operator, &mut sink);
        let idle_branch = idle_loops.follow(&operator);
        if let Some(branch) = idle_branch.filter(|_| writer.rewriter.options.skips_idle_loops) {
            branch.write(&mut writer.sink());
        } else if !writer.replace(&operator, &previous, reader.eof()) {
            writer.code.extend_from_slice(writer.rewriter.survey.bytes(start..end));
        }
        writer.paths.follow(&operator);
        if writer.code.len() - before != end - start {
            offsets.push((writer.code.len() as u32, end as u32));
        }
        previous = operator;
    }

    locals.extend(writer.scratch.iter().map(|&(ty, _)| (1, ty)));
    let mut function = Function::new(locals);
    let header = function.byte_len() as u32;
    offsets.iter_mut().for_each(|(rewritten, _)| *rewritten += header);
    function.raw(writer.code);
    Ok((function, offsets))
}

/// A body that is being written.
struct Writer<'a, 'b> {
    rewriter: &'a mut Rewriter<'b>,
    code: Vec<u8>,
    /// The index of the first local that the rewrite adds.
    first_scratch: u32,
    /// The locals that the rewrite adds, and whether each is free for passing use.
    scratch: Vec<(ValType, bool)>,
    /// The function's lock, and the local that says whether this call took it.
    guard: Option<(LibraryLock, u32)>,
    /// Whether this is AssemblyScript's `__new`, whose result must be shown to the collector.
    roots_result: bool,
    paths: Paths,
}

impl Writer<'_, '_> {
    fn sink(&mut self) -> InstructionSink<'_> {
        InstructionSink::new(&mut self.code)
    }

    /// Adds a local. One for `passing` use holds a value only within one replaced instruction, and
    /// so is used again.
    fn local(&mut self, ty: ValType, passing: bool) -> u32 {
        let place =
            self.scratch.iter().position(|&it| passing && it == (ty, true)).unwrap_or_else(|| {
                self.scratch.push((ty, passing));
                self.scratch.len() - 1
            });
        self.first_scratch + place as u32
    }

    fn call(&mut self, helper: Helper) {
        let function = self.rewriter.helper(helper);
        self.sink().call(function);
    }

    /// Writes what stands for `operator`, or gives `false` if it stands for itself.
    fn replace(&mut self, operator: &Operator<'_>, previous: &Operator<'_>, is_last: bool) -> bool {
        let is_short = matches!(*previous, Operator::I32Const { value } if value as u32 <= CHUNK);
        match *operator {
            Operator::MemoryFill { mem } if !is_short => self.bulk(Helper::Fill(mem)),
            Operator::MemoryCopy { dst_mem, src_mem } if !is_short => {
                self.bulk(Helper::Copy(dst_mem, src_mem))
            }
            Operator::MemoryInit { mem, data_index } => {
                self.bulk(Helper::Init(mem, self.segment(data_index)))
            }
            _ => {
                return self.rewriter.conventions().is_some()
                    && self.share(operator, previous, is_last);
            }
        }
        true
    }

    /// The changes that make a module one of several threads.
    fn share(&mut self, operator: &Operator<'_>, previous: &Operator<'_>, is_last: bool) -> bool {
        match *operator {
            Operator::Call { function_index } => {
                let function = self.rewriter.function(function_index);
                self.sink().call(function);
            }
            Operator::RefFunc { function_index } => {
                let function = self.rewriter.function(function_index);
                self.sink().ref_func(function);
            }
            // Under a lock a tail call becomes a plain one, so that the lock covers it.
            Operator::ReturnCall { function_index } => {
                let function = self.rewriter.function(function_index);
                if self.guard.is_some() {
                    self.sink().call(function);
                    self.return_through_guard();
                } else {
                    self.sink().return_call(function);
                }
            }
            Operator::ReturnCallIndirect { type_index, table_index } if self.guard.is_some() => {
                self.sink().call_indirect(table_index, type_index);
                self.return_through_guard();
            }
            Operator::ReturnCallRef { type_index } if self.guard.is_some() => {
                self.sink().call_ref(type_index);
                self.return_through_guard();
            }
            Operator::Return if self.guard.is_some() => self.return_through_guard(),
            Operator::End if is_last => {
                if let Some((lock, took)) = self.guard {
                    self.leave(lock, took);
                }
                return false;
            }
            Operator::GlobalGet { global_index } => {
                self.rewriter.get_global(&mut InstructionSink::new(&mut self.code), global_index)
            }
            Operator::GlobalSet { global_index } => {
                self.set_global(global_index, *previous == Operator::I32Add)
            }
            Operator::ArrayNewData { array_type_index, array_data_index } => {
                let segment = self.segment(array_data_index);
                self.sink().array_new_data(array_type_index, segment);
            }
            Operator::ArrayInitData { array_type_index, array_data_index } => {
                let segment = self.segment(array_data_index);
                self.sink().array_init_data(array_type_index, segment);
            }
            Operator::MemorySize { .. } => {
                load(self.sink().i32_const(0), ValType::I32, control::VISIBLE_PAGES)
            }
            Operator::MemoryGrow { .. } => self.call(Helper::Grow),
            Operator::MemoryAtomicWait32 { memarg } => {
                self.call(Helper::Wait { wide: false, offset: memarg.offset })
            }
            Operator::MemoryAtomicWait64 { memarg } => {
                self.call(Helper::Wait { wide: true, offset: memarg.offset })
            }
            Operator::MemoryAtomicNotify { memarg } => {
                self.call(Helper::Notify { offset: memarg.offset })
            }
            _ => return false,
        }
        true
    }

    /// In a partition's module every segment has become passive. One that was active counts as
    /// dropped, so it is replaced by an empty one.
    fn segment(&self, index: u32) -> u32 {
        let data = &self.rewriter.survey.data;
        let was_active = matches!(data[index as usize].kind, DataKind::Active { .. });
        if was_active && self.rewriter.conventions().is_some() { data.len() as u32 } else { index }
    }

    /// A bulk operation cannot be interrupted, so a long one is done in chunks.
    fn bulk(&mut self, helper: Helper) {
        let length = self.local(ValType::I32, true);
        let operands =
            BlockType::FunctionType(self.rewriter.function_type(&[ValType::I32; 2], &[]));
        self.sink()
            .local_tee(length)
            .i32_const(CHUNK as i32)
            .i32_gt_u()
            .if_(operands)
            .local_get(length);
        self.call(helper);
        helper.write_operation(self.sink().else_().local_get(length));
        self.sink().end();
    }

    /// Writes what stands for `global.set`. A function's epilogue raises the stack pointer, and so
    /// needs no check.
    fn set_global(&mut self, index: u32, is_epilogue: bool) {
        let stack = self
            .rewriter
            .conventions()
            .and_then(|conventions| conventions.stack)
            .filter(|it| it.pointer == index && !is_epilogue);
        if let Some(stack) = stack {
            let (new, low_water) =
                (self.local(ValType::I32, true), self.rewriter.global(Global::LowWater));
            // The comparison is signed, so that a stack which wraps below address 0 is caught too.
            self.sink()
                .local_tee(new)
                .global_get(low_water)
                .i32_lt_s()
                .if_(BlockType::Empty)
                .local_get(new);
            self.call(Helper::Deeper);
            self.sink().end();
            if let StackKind::Shared { .. } = stack.kind {
                self.sink().local_get(new);
                self.call(Helper::ClearFrame);
            }
            self.sink().local_get(new);
        }
        match self.rewriter.shared_global(index) {
            Some((ty, address)) => {
                let value = self.local(ty, true);
                store(self.sink().local_set(value).i32_const(0).local_get(value), ty, address);
            }
            None => _ = self.sink().global_set(index),
        }
    }

    /// Takes the lock unless this process holds it, and opens a block in place of the function's
    /// own label, so that every way out passes [`leave`](Self::leave).
    fn enter(&mut self, lock: LibraryLock, result: BlockType) {
        let (took, token) = (self.local(ValType::I32, false), self.rewriter.global(Global::Token));
        load(self.sink().i32_const(0), ValType::I32, lock.holder());
        self.sink().global_get(token).i32_ne().local_tee(took).if_(BlockType::Empty);
        self.rewriter.take_lock(&mut InstructionSink::new(&mut self.code), lock);
        self.sink().end().block(result);
        if self.can_throw() {
            self.sink().block(BlockType::Result(ValType::EXNREF));
            self.sink().try_table(result, [Catch::AllRef { label: 0 }]);
        }
        self.guard = Some((lock, took));
    }

    /// No exception can be made without a tag, and the host throws none.
    fn can_throw(&self) -> bool {
        !self.rewriter.survey.tags.is_empty()
    }

    /// Leaves by the end of the block that [`enter`](Self::enter) opened.
    fn return_through_guard(&mut self) {
        let depth = self.paths.depth();
        self.sink().br(depth);
    }

    /// Closes that block, and lets go of the lock if this call took it.
    fn leave(&mut self, lock: LibraryLock, took: u32) {
        if self.can_throw() {
            self.sink().end().br(1).end();
            self.let_go(lock, took);
            self.sink().throw_ref();
        }
        self.sink().end();
        if let Some(stack) = self
            .rewriter
            .conventions()
            .and_then(|conventions| conventions.stack)
            .filter(|_| self.roots_result)
        {
            let (object, word) = (
                self.local(ValType::I32, true),
                wasm_encoder::MemArg { offset: 0, align: 2, memory_index: 0 },
            );
            self.sink()
                .local_tee(object)
                .i32_const(stack.top as i32 - 4)
                .local_get(object)
                .i32_store(word);
        }
        self.let_go(lock, took);
    }

    fn let_go(&mut self, lock: LibraryLock, took: u32) {
        // The lock may have been taken away from a holder that kept a waiter too long.
        let mut sink = InstructionSink::new(&mut self.code);
        self.rewriter.holds_lock(sink.local_get(took), lock);
        self.rewriter.free_lock(sink.i32_and().if_(BlockType::Empty), lock);
        sink.end();
    }
}
