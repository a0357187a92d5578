//! The gate: the one host function through which a rewritten module reaches the kernel.
//!
//! This file is the agreement between the two sides. The rewrite replaces each import that needs
//! the kernel by a small function, its *shim*, which passes a [`Request`] and the arguments to the
//! gate. The gate answers with a [`Status`] and a value.
//!
//! The gate never suspends a process itself, because wasmtime allocates memory for every call of a
//! host function that might. When the process has to give up the processor, the host makes a check
//! for preemption due and says so in the status, and the shim then runs into that check.

use crate::control::LibraryLock;

/// The module that the rewrite's own imports come from.
pub const HOST: &str = "wasm653:host";
/// The name of the gate among those imports.
pub const GATE: &str = "gate";
/// The function index of that import.
pub(crate) const GATE_INDEX: u32 = 0;
/// The name of the function that takes a probe's [`Signal`] among those imports.
pub const SIGNAL: &str = "signal";
/// The function index of that import. It follows the gate.
pub(crate) const SIGNAL_INDEX: u32 = 1;
/// The name of the partition's memory among those imports.
pub const MEMORY: &str = "memory";
/// The name of the [control memory](crate::control) among those imports.
pub const CONTROL: &str = "control";

/// The module from which a language's runtime imports its locks.
pub const LIBRARY: &str = "wasm653:library@0.1.0";

/// How many arguments follow the request. Each is widened to 64 bits, and unused ones are 0.
pub const ARGUMENTS: usize = 9;

/// What the gate tells a shim.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// The request is done, and the process goes on.
    Done,
    /// The request is done, but the process must be suspended before it goes on.
    Yield,
    /// The process must be suspended, and then make the same request again.
    Again,
}

/// What a shim or a helper asks of the gate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Request {
    /// Serve the image's import with this index.
    Import(u32),
    /// Copy the list that the last service gave to the address in the first argument.
    Fetch,
    /// Do what `memory.grow` does, if the partition's budget allows.
    Grow,
    /// Do what `memory.atomic.wait32` does, at an address that has been checked.
    Wait32,
    /// The same for `memory.atomic.wait64`.
    Wait64,
    /// The same for `memory.atomic.notify`.
    Notify,
    /// End the process, for which the image's own stack allocator has no stack left.
    NoStack,
    /// Give the process a lock that it has found taken.
    Contend(LibraryLock),
    /// Note that the process has let go of a lock that another one waits for.
    Released(LibraryLock),
    /// Let a loop without effect use up the slice. The first argument is the fuel of one turn, and
    /// the second is what this request has added to the turn that is ending. In place of a status and
    /// a value it gives the fuel and the number of the turns that were passed over.
    Idle,
}

impl Request {
    /// An import's number is its index. These take the negative numbers, from -1 down.
    const OTHERS: [Self; 11] = [
        Self::Fetch,
        Self::Grow,
        Self::Wait32,
        Self::Wait64,
        Self::Notify,
        Self::NoStack,
        Self::Contend(LibraryLock::Line),
        Self::Contend(LibraryLock::State),
        Self::Released(LibraryLock::Line),
        Self::Released(LibraryLock::State),
        Self::Idle,
    ];

    /// The number that stands for it in a call of the gate.
    pub(crate) fn number(self) -> i32 {
        if let Self::Import(index) = self {
            return index as i32;
        }
        let place = Self::OTHERS.iter().position(|&other| other == self);
        !(place.expect("every request is listed") as i32)
    }

    /// The request that a number stands for. Only the rewrite's own code can call the gate, so the
    /// number is always one that it wrote.
    #[inline]
    pub fn from_number(number: i32) -> Self {
        u32::try_from(number).map_or_else(|_| Self::OTHERS[!number as usize], Self::Import)
    }
}

/// What a [probe](crate::probe) tells the host, together with two numbers. It takes no module time,
/// and the process goes on at once.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Signal {
    /// The process must be stopped for its stack, which it has lowered to the first number.
    StackOverflow,
    /// The [log of accesses](crate::access_log) must be read now.
    LogFull,
    /// It writes atomically. The numbers are an address in the log's terms, and a length.
    AtomicWrite,
    /// It is about to let go of the library lock that has this place among them all.
    Unlock,
    /// It has come to a place whose [switch](crate::probe::Chances) was armed. The second number says
    /// whether the first is an address that it is about to touch.
    Chance,
    /// The profile's cache lacks a call. The numbers are the entry's address and the function.
    UnknownCall,
    /// The process has come to the debugger's station with the first number.
    Station,
    /// The process is about to read near a watched address. The numbers are an address and a length.
    WatchedRead,
    /// The same for a write.
    WatchedWrite,
}

impl Signal {
    const ALL: &[Self] = &[
        Self::StackOverflow,
        Self::LogFull,
        Self::AtomicWrite,
        Self::Unlock,
        Self::Chance,
        Self::UnknownCall,
        Self::Station,
        Self::WatchedRead,
        Self::WatchedWrite,
    ];

    /// The number that stands for it in a call.
    pub(crate) fn number(self) -> i32 {
        Self::ALL.iter().position(|&other| other == self).expect("every signal is listed") as i32
    }

    /// The signal that a number stands for. Only a probe's code can send one.
    #[inline]
    pub fn from_number(number: i32) -> Self {
        Self::ALL[number as usize]
    }
}

/// How the rewritten module reaches one of the image's imported functions.
#[derive(Debug, Clone, Copy)]
pub enum Route {
    /// It stays an import.
    Direct,
    /// It becomes a shim round the gate.
    Gate(Shim),
    /// It becomes a request without arguments, at which the gate ends the process. So it may have
    /// any type.
    Fault,
    /// It becomes code that takes the [lock](LibraryLock::State) of the library's state.
    Enter,
    /// It becomes code that lets go of that lock.
    Leave,
}

/// What a shim does with the gate's value. Unless it is told otherwise here, it returns it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Shim {
    /// Where it stores the value's lower half, which is a return code.
    pub code: Option<Cell>,
    /// Where it stores whether that code is an error. The code itself is then stored only if so,
    /// as the canonical ABI has it for a `result`.
    pub is_error: Option<Cell>,
    /// Whether the value's upper half is the length of a list. The shim then asks the image's
    /// allocator for that much room, and has the gate [fetch](Request::Fetch) the list.
    pub allocates: bool,
}

/// A number in guest memory, at an offset from the address in one of an import's arguments.
#[derive(Debug, Clone, Copy)]
pub struct Cell {
    /// Which argument holds the address.
    pub argument: u8,
    /// How many bytes after that address the number begins.
    pub offset: u16,
    /// How many bytes the number has.
    pub width: u8,
}
