//! Where a core module keeps the arguments and results of a service, derived from the WIT.
//!
//! The loader makes a [`Plan`] for each imported service. It lists the places that the arguments
//! come from and those that the results go to, so that a call only follows two short lists.

use wasm653_apex_wit::{Function, Outcome, Shape, Type};
use wasm653_internal_image::access_log::Deed;
use wasm653_internal_image::gate::{Cell, Shim};
use wasm653_internal_kernel::config::{MAX_FILE_NAME_LENGTH, MAX_MESSAGE_SIZE};
use wasm653_internal_kernel::services::Message;
use wasm653_internal_kernel::{
    Enumeration, ErrorCode, Instant, Kernel, MAX_ERROR_MESSAGE_SIZE, Name, RaisedError, ReturnCode,
    SystemTime,
};

use super::services::Service;
use super::values::{Arguments, Inputs, Outputs};
use crate::cpu::{Abort, Machine, Memory, Unfinished};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Abi {
    /// The component model's canonical ABI.
    Canonical,
    /// The standard's C binding, under the wasm32 C ABI.
    C { id_width: u8 },
}

/// Where a cell lies in this call.
#[inline]
fn address(cell: Cell, arguments: &Arguments) -> u64 {
    u64::from(arguments[usize::from(cell.argument)] as u32) + u64::from(cell.offset)
}

#[inline]
fn store(cell: Cell, arguments: &Arguments, memory: &mut Memory, number: i64) -> Result<(), Abort> {
    let (address, bytes) = (address(cell, arguments), number.to_le_bytes());
    match cell.width {
        8 => memory.write(address, &bytes),
        4 => memory.write(address, &bytes[..4]),
        _ => memory.write(address, &bytes[..1]),
    }
}

#[derive(Debug, Clone, Copy)]
enum Source {
    Argument(u8),
    Field(Cell),
    /// An address in this argument, and a length in the next.
    Slice(u8),
    /// At most 32 bytes that end at a NUL.
    Name(Cell),
    /// A name of the file system, at the address in this argument. It ends at a NUL in C, and
    /// otherwise its length is in the next argument.
    FileName(u8, Abi),
}

#[derive(Debug, Clone, Copy)]
enum Target {
    Number(Cell),
    /// The function's own result.
    Result,
    /// An address and a length, of memory that the guest has yet to allocate.
    List(Cell),
    /// Bytes at `at`, with room for as many as an argument says, and their length.
    Bytes {
        at: Cell,
        room: Option<u8>,
        length: Cell,
    },
    /// So many bytes, padded with NULs.
    Text(Cell, usize),
}

pub(crate) struct Plan {
    pub service: Service,
    pub is_get_time: bool,
    sources: Vec<Source>,
    targets: Vec<Target>,
    /// Where a canonical `result` says which case it is.
    is_error: Option<Cell>,
    code: Option<Cell>,
    errno: Option<Cell>,
}

/// A list that waits for the guest's allocator.
pub(super) struct PendingList {
    /// Where its address goes.
    pub cell: u64,
    pub bytes: Vec<u8>,
}

struct Builder {
    abi: Abi,
    /// The width of each parameter so far.
    parameters: Vec<u8>,
}

impl Plan {
    /// Also gives the width in bytes of each parameter, and of the result.
    pub fn new(function: &'static Function, abi: Abi) -> (Self, Vec<u8>, Option<u8>) {
        let mut builder = Builder { abi, parameters: Vec::new() };
        let mut plan = Self {
            service: Service::new(function),
            is_get_time: function.name == "get-time",
            sources: Vec::new(),
            targets: Vec::new(),
            is_error: None,
            code: None,
            errno: None,
        };
        let in_place = function.name.ends_with("-into");
        for input in &function.inputs[..function.inputs.len() - 2 * usize::from(in_place)] {
            builder.input(&input.ty, &mut plan.sources);
        }
        let result = match abi {
            Abi::Canonical => builder.canonical_outputs(function, in_place, &mut plan),
            Abi::C { .. } if function.is_bounded_read() => builder.c_bounded_read(&mut plan),
            Abi::C { .. } => builder.c_outputs(function, &mut plan),
        };
        (plan, builder.parameters, result)
    }

    /// The part of a call that is left to its shim.
    pub fn shim(&self) -> Shim {
        let allocates = self.targets.iter().any(|target| matches!(target, Target::List(_)));
        Shim { code: self.code, is_error: self.is_error, allocates }
    }

    #[inline(always)]
    pub fn read<'a>(
        &self,
        arguments: &Arguments,
        memory: &'a Memory,
        inputs: &mut Inputs<'a>,
    ) -> Result<(), Abort> {
        for source in &self.sources {
            match *source {
                Source::Argument(index) => inputs.push(arguments[usize::from(index)]),
                Source::Field(cell) if cell.width == 8 => {
                    inputs.push(i64::from_le_bytes(memory.array(address(cell, arguments))?))
                }
                Source::Field(cell) => {
                    inputs.push(i32::from_le_bytes(memory.array(address(cell, arguments))?).into())
                }
                Source::Slice(index) => {
                    let (start, length) =
                        (arguments[usize::from(index)] as u32, arguments[usize::from(index) + 1]);
                    inputs.bytes = match u32::try_from(length) {
                        Ok(size @ ..=MAX_MESSAGE_SIZE) => match memory
                            .read(start.into(), size as usize)
                        {
                            Ok(bytes) => Message::Bytes(bytes),
                            Err(fault) => self.unreadable(memory, start, length).ok_or(fault)?,
                        },
                        _ => Message::Impossible(length),
                    };
                }
                Source::FileName(index, abi) => {
                    let word = |index: u8| arguments[usize::from(index)] as u32;
                    // That is enough for the kernel to see that a name is too long.
                    let (start, most) = (word(index).into(), MAX_FILE_NAME_LENGTH);
                    inputs.push_file_name(match abi {
                        Abi::Canonical => memory.read(start, most.min(word(index + 1) as usize))?,
                        Abi::C { .. } => memory.until_nul(start, most)?,
                    });
                }
                Source::Name(cell) => {
                    inputs.bytes = Message::Bytes(
                        memory.until_nul(address(cell, arguments), Name::MAX_LENGTH)?,
                    )
                }
            }
        }
        Ok(())
    }

    /// Bytes that begin in the memory and run out of it may only have a wrong length, which is for
    /// the service to say. Gives `None` if it is a fault whatever the service would say.
    #[cold]
    fn unreadable(&self, memory: &Memory, start: u32, length: i64) -> Option<Message<'static>> {
        let is_name = self.service.takes_name() && length <= Name::MAX_LENGTH as i64;
        let may_be_refused = self.service.is_of_kernel() && !is_name;
        (may_be_refused && memory.read(start.into(), 1).is_ok())
            .then_some(Message::Impossible(length))
    }

    /// Tells the search for races of the message that the service is about to take, unless it did so
    /// when its wait began.
    #[cold]
    pub fn note_message_read(
        &self,
        machine: &mut Machine,
        arguments: &Arguments,
        inputs: &Inputs<'_>,
    ) {
        for source in &self.sources {
            if let (&Source::Slice(index), Message::Bytes(bytes)) = (source, inputs.bytes)
                && machine.task().unfinished != Unfinished::Wait
            {
                machine.note_message(arguments[usize::from(index)] as u32, bytes.len(), Deed::Read);
            }
        }
    }

    /// Tells it of the message that the service is about to give.
    #[cold]
    pub fn note_message_written(
        &self,
        machine: &mut Machine,
        arguments: &Arguments,
        outputs: &Outputs,
    ) {
        for target in &self.targets {
            if let Target::Bytes { at, .. } = *target {
                let address =
                    (arguments[usize::from(at.argument)] as u32).saturating_add(at.offset.into());
                machine.note_message(address, outputs.bytes(&machine.kernel).len(), Deed::Write);
            }
        }
    }

    /// Writes the output of GET_TIME, and gives the gate's value. Programs call that service in tight
    /// loops, and the general way would add a fifth.
    #[inline]
    pub fn write_time(
        &self,
        time: Instant,
        arguments: &Arguments,
        memory: &mut Memory,
    ) -> Result<i64, Abort> {
        let SystemTime(time) = time.into();
        let [Target::Number(cell)] = self.targets[..] else { return Ok(time) };
        store(cell, arguments, memory, time)?;
        Ok(ReturnCode::NoError.number().into())
    }

    /// Writes the outputs. Gives the gate's value: the function's result, or else the code, which
    /// is the shim's to write, and above it the length of the pending list.
    #[inline(always)]
    pub(super) fn write(
        &self,
        arguments: &Arguments,
        memory: &mut Memory,
        (code, outputs, kernel): (ReturnCode, &Outputs, &Kernel),
        pending: &mut Option<PendingList>,
    ) -> Result<i64, Abort> {
        let mut value = i64::from(code.number());
        if let Some(cell) = self.errno {
            self.write_errno(cell, arguments, memory, outputs.errno)?;
        }
        if code != ReturnCode::NoError && self.service.function.outcome == Outcome::OnSuccess {
            return Ok(value);
        }
        let mut numbers = outputs.numbers().iter().copied();
        let mut number = || numbers.next().expect("the service gives what the WIT says");
        for target in &self.targets {
            match *target {
                Target::Number(cell) => store(cell, arguments, memory, number())?,
                Target::Result => value = number(),
                Target::Bytes { at, room, length } => {
                    let bytes = outputs.bytes(kernel);
                    if let Some(room) = room
                        .map(|it| arguments[usize::from(it)] as u32)
                        .filter(|&it| (it as usize) < bytes.len())
                    {
                        let cause = format!(
                            "a message of {} bytes does not fit the room of {room} that was given",
                            bytes.len()
                        );
                        return Err(RaisedError::new(ErrorCode::MemoryViolation, cause).into());
                    }
                    if !bytes.is_empty() {
                        memory.write(address(at, arguments), bytes)?;
                    }
                    store(length, arguments, memory, bytes.len() as i64)?;
                }
                Target::Text(cell, length) => {
                    memory.write(address(cell, arguments), &[0; MAX_FILE_NAME_LENGTH][..length])?;
                    memory.write(address(cell, arguments), outputs.bytes(kernel))?;
                }
                Target::List(cell) => {
                    let bytes = outputs.name.map_or_else(
                        || kernel.message().to_vec(),
                        |name| name.to_string().into_bytes(),
                    );
                    let length = (bytes.len() as i64) << 32;
                    value |= length;
                    // An empty list still needs an address that is not null.
                    store(Cell { width: 8, ..cell }, arguments, memory, length | 1)?;
                    *pending = Some(PendingList { cell: address(cell, arguments), bytes });
                }
            }
        }
        debug_assert!(
            numbers.next().is_none(),
            "{} does not match the WIT",
            self.service.function.name
        );
        Ok(value)
    }

    /// In the canonical ABI the errno shares its place with the outputs. In C it is 0 on success,
    /// and a refused read gives a length of 0.
    #[cold]
    fn write_errno(
        &self,
        cell: Cell,
        arguments: &Arguments,
        memory: &mut Memory,
        errno: u16,
    ) -> Result<(), Abort> {
        if let [Target::Bytes { room: None, length, .. }] = self.targets[..] {
            store(length, arguments, memory, 0)?;
        }
        if errno != 0 || self.is_error.is_none() {
            store(cell, arguments, memory, errno.into())?;
        }
        Ok(())
    }
}

impl Builder {
    fn parameter(&mut self, width: u8) -> u8 {
        self.parameters.push(width);
        self.parameters.len() as u8 - 1
    }

    /// What a new pointer parameter points to.
    fn pointer(&mut self, width: u8) -> Cell {
        Cell { argument: self.parameter(4), offset: 0, width }
    }

    /// The size and alignment of a type in memory.
    fn layout(&self, ty: &Type) -> (u16, u16) {
        match (&ty.shape, self.abi) {
            (Shape::Id, Abi::C { id_width }) => (id_width.into(), id_width.into()),
            (Shape::S64 | Shape::Id, _) => (8, 8),
            (Shape::Enum(_), Abi::Canonical) => (1, 1),
            (Shape::S32 | Shape::U32 | Shape::Enum(_), _) => (4, 4),
            (Shape::Name | Shape::Text(_) | Shape::Message, Abi::Canonical) => (8, 4),
            (Shape::Text(length), _) => (*length, 1),
            (Shape::Name, _) => (Name::MAX_LENGTH as u16, 1),
            (Shape::Message, _) => (4 + MAX_ERROR_MESSAGE_SIZE as u16, 4),
            (Shape::Record(fields), _) => {
                let layouts = fields.iter().map(|field| self.layout(&field.ty));
                let (size, alignment) = layouts.fold((0_u16, 1), |(at, most), (size, align)| {
                    (at.next_multiple_of(align) + size, align.max(most))
                });
                (size.next_multiple_of(alignment), alignment)
            }
        }
    }

    /// Lays a value out at `next`, moves that past it, and gives the cell of each of its leaves.
    fn leaves<'t>(&self, ty: &'t Type, next: &mut Cell) -> Vec<(&'t Shape, Cell)> {
        let (size, alignment) = self.layout(ty);
        let mut cell = Cell {
            offset: next.offset.next_multiple_of(alignment),
            width: size.min(8) as u8,
            ..*next
        };
        next.offset = cell.offset + size;
        match &ty.shape {
            Shape::Record(fields) => {
                fields.iter().flat_map(|field| self.leaves(&field.ty, &mut cell)).collect()
            }
            shape => vec![(shape, cell)],
        }
    }

    fn input(&mut self, ty: &Type, sources: &mut Vec<Source>) {
        match (&ty.shape, self.abi) {
            (Shape::Record(fields), Abi::Canonical) => {
                fields.iter().for_each(|field| self.input(&field.ty, sources))
            }
            (Shape::Record(_) | Shape::Name, Abi::C { .. }) => {
                let mut start = self.pointer(0);
                let leaves = self.leaves(ty, &mut start).into_iter();
                sources.extend(leaves.map(|(shape, cell)| {
                    if let Shape::Name = shape { Source::Name(cell) } else { Source::Field(cell) }
                }));
            }
            (Shape::Text(_), abi) => {
                sources.push(Source::FileName(self.parameter(4), abi));
                if abi == Abi::Canonical {
                    self.parameter(4);
                }
            }
            (Shape::Name | Shape::Message, _) => {
                sources.push(Source::Slice(self.parameter(4)));
                self.parameter(4);
            }
            _ => sources.push(Source::Argument(self.parameter(self.layout(ty).0 as u8))),
        }
    }

    fn output(&self, ty: &Type, next: &mut Cell, targets: &mut Vec<Target>) {
        targets.extend(self.leaves(ty, next).into_iter().map(|(shape, cell)| {
            match (shape, self.abi) {
                (Shape::Name | Shape::Text(_) | Shape::Message, Abi::Canonical) => {
                    Target::List(cell)
                }
                (Shape::Name, _) => Target::Text(cell, Name::MAX_LENGTH),
                (Shape::Text(length), _) => Target::Text(cell, usize::from(*length)),
                (Shape::Message, _) => Target::Bytes {
                    at: Cell { offset: cell.offset + 4, ..cell },
                    room: None,
                    length: Cell { width: 4, ..cell },
                },
                _ => Target::Number(cell),
            }
        }));
    }

    fn canonical_outputs(
        &mut self,
        function: &Function,
        in_place: bool,
        plan: &mut Plan,
    ) -> Option<u8> {
        match (function.outcome, &function.outputs[..]) {
            (Outcome::Never, _) => return None,
            (Outcome::Infallible, [ty]) if !matches!(ty.shape, Shape::Record(_)) => {
                plan.targets.push(Target::Result);
                return Some(self.layout(ty).0 as u8);
            }
            _ => {}
        }
        let place = in_place.then(|| (self.pointer(0), Some(self.parameter(4))));
        let mut next = self.pointer(1);
        if function.outcome == Outcome::OnSuccess {
            plan.is_error = Some(next);
            // Both cases begin at the larger of their alignments. A `file-error` has that of its errno.
            let alignments = function.outputs.iter().map(|ty| self.layout(ty).1);
            next.offset = alignments.fold(if function.has_errno { 4 } else { 1 }, u16::max);
            plan.code = Some(next);
            plan.errno =
                function.has_errno.then_some(Cell { offset: next.offset + 4, width: 4, ..next });
        }
        function.outputs.iter().for_each(|ty| self.output(ty, &mut next, &mut plan.targets));
        if function.outcome == Outcome::Always {
            plan.code = Some(next);
        }
        if let (Some((at, room)), Some(&Target::Number(length))) = (place, plan.targets.first()) {
            plan.targets[0] = Target::Bytes { at, room, length };
        }
        None
    }

    fn c_outputs(&mut self, function: &Function, plan: &mut Plan) -> Option<u8> {
        for ty in &function.outputs {
            let mut start = self.pointer(0);
            match ty.shape {
                Shape::Message => plan.targets.push(Target::Bytes {
                    at: start,
                    room: None,
                    length: self.pointer(4),
                }),
                _ => self.output(ty, &mut start, &mut plan.targets),
            }
        }
        plan.code = (function.outcome != Outcome::Never).then(|| self.pointer(4));
        plan.errno = function.has_errno.then(|| self.pointer(4));
        None
    }

    /// The message's address comes before the last input, which therefore moves one place on.
    fn c_bounded_read(&mut self, plan: &mut Plan) -> Option<u8> {
        let most = self.parameter(4);
        plan.sources.splice(plan.sources.len() - 1.., [Source::Argument(most)]);
        let at = Cell { argument: most - 1, offset: 0, width: 0 };
        plan.targets.push(Target::Bytes { at, room: None, length: self.pointer(4) });
        (plan.code, plan.errno) = (Some(self.pointer(4)), Some(self.pointer(4)));
        None
    }
}
