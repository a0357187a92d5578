//! Finds the variables of WASI's C library that belong to a process, although a library that was
//! built for one thread has only one of each.
//!
//! They are `errno`, and the line that has been begun in the buffer of `stdout`. The processor sets
//! them aside whenever it switches between processes, so the image's code need not change. An image
//! from `wasm653 cc` has no such variables.

use wasmparser::{DataKind, Operator};

use crate::survey::{Survey, constant, operators};

/// The fields of the library's FILE, each as its offset.
pub mod file {
    pub(super) const FLAGS: u32 = 0;
    /// The end of the room for writing, or 0 if the stream is not set up for that.
    pub const WRITE_END: u32 = 16;
    /// The end of the bytes that wait to be written.
    pub const WRITE_POSITION: u32 = 20;
    /// The start of those bytes.
    pub const WRITE_BASE: u32 = 24;
    /// The address of the buffer.
    pub const BUFFER: u32 = 40;
    /// Its size, which is 0 in a stream that has none.
    pub const BUFFER_SIZE: u32 = 44;
    pub(super) const DESCRIPTOR: u32 = 56;
    /// The byte that ends a line, or -1 unless the stream is buffered by lines.
    pub const LINE_END: u32 = 64;
    /// The functions that close, write and seek.
    pub(super) const FUNCTIONS: [u32; 3] = [12, 32, 36];
}

/// Where an image keeps those variables.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct CState {
    /// The address of `errno`. It is found only in an image with names.
    pub errno: Option<u32>,
    /// Standard output and standard error.
    pub streams: [Option<CStream>; 2],
}

/// One of the library's standard streams.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CStream {
    /// The address of its FILE.
    pub file: u32,
    /// The address of the buffer that it starts with.
    pub buffer: u32,
}

/// Functions of the library, each with an error number that it stores in `errno`.
const SETTERS: &[(&str, i32)] = &[
    ("writev", INVALID),
    ("readv", INVALID),
    ("sbrk", NO_MEMORY),
    ("dlmalloc", NO_MEMORY),
    ("wcrtomb", BAD_SEQUENCE),
    ("mbrtowc", BAD_SEQUENCE),
    ("__intscan", RANGE),
    ("__floatscan", INVALID),
    ("strtol", RANGE),
    ("strtoul", RANGE),
    ("strtoll", RANGE),
    ("strtoull", RANGE),
    ("vsnprintf", OVERFLOW),
];
const BAD_SEQUENCE: i32 = 25;
const INVALID: i32 = 28;
const NO_MEMORY: i32 = 48;
const OVERFLOW: i32 = 61;
const RANGE: i32 = 68;

impl CState {
    pub(crate) fn find(survey: &Survey<'_>) -> Self {
        let data = InitialData::of(survey);
        let newline = u32::from(b'\n');
        Self {
            errno: errno(survey),
            streams: [data.stream(1, 1024, newline), data.stream(2, 0, u32::MAX)],
        }
    }

    /// Whether there are any, which also shows that the image has the C library.
    pub fn is_present(&self) -> bool {
        *self != Self::default()
    }
}

/// The one address at which those functions store their error numbers. If they disagree, one of
/// them is not the library's, and nothing is taken for `errno`.
fn errno(survey: &Survey<'_>) -> Option<u32> {
    let mut addresses = Vec::new();
    for (function, body) in survey.defined() {
        let name = survey.function_names.get(&function);
        let Some(&(_, number)) = SETTERS.iter().find(|it| name.is_some_and(|name| name == it.0))
        else {
            continue;
        };
        let code: Vec<_> = operators(body).collect();
        addresses.extend(code.windows(3).filter_map(|code| match *code {
            [
                Operator::I32Const { value: base },
                Operator::I32Const { value },
                Operator::I32Store { memarg },
            ] if value == number => Some(u64::from(base as u32) + memarg.offset),
            _ => None,
        }));
    }
    addresses.dedup();
    let [address] = addresses[..] else { return None };
    (address + 4 <= survey.initial_bytes()).then_some(address as u32)
}

/// The bytes that an image's memory starts with: each segment's address and contents, in order.
struct InitialData<'a>(Vec<(u32, &'a [u8])>);

impl<'a> InitialData<'a> {
    fn of(survey: &Survey<'a>) -> Self {
        let segments = survey.data.iter().filter_map(|data| match &data.kind {
            DataKind::Active { offset_expr, .. } => Some((constant(offset_expr)?, data.data)),
            DataKind::Passive => None,
        });
        let end = survey.initial_bytes().min(1 << 31);
        let mut segments: Vec<_> =
            segments.filter(|it| u64::from(it.0) + it.1.len() as u64 <= end).collect();
        segments.sort_by_key(|it| it.0);
        Self(segments)
    }

    fn word(&self, address: u32) -> u32 {
        u32::from_le_bytes([0, 1, 2, 3].map(|offset| {
            let address = address + offset;
            let before = &self.0[..self.0.partition_point(|it| it.0 <= address)];
            let byte =
                before.last().and_then(|(start, bytes)| bytes.get((address - start) as usize));
            byte.copied().unwrap_or(0)
        }))
    }

    /// A FILE is known by the values that it starts with, so it is found without names too.
    fn stream(&self, descriptor: u32, buffer_size: u32, line_end: u32) -> Option<CStream> {
        /// It is permanent, and cannot be read.
        const FLAGS: u8 = 5;
        let fixed = [
            (file::DESCRIPTOR, descriptor),
            (file::FLAGS, FLAGS.into()),
            (file::BUFFER_SIZE, buffer_size),
            (file::LINE_END, line_end),
        ];
        let is_expected = |address: u32, field: u32| {
            let word = self.word(address + field);
            match fixed.iter().find(|it| it.0 == field) {
                Some(&(_, value)) => word == value,
                None => (word != 0) == (field == file::BUFFER || file::FUNCTIONS.contains(&field)),
            }
        };
        let bytes = self.0.iter().flat_map(|&(start, bytes)| (start..).zip(bytes));
        let mut starts = bytes.filter(|&(address, &byte)| byte == FLAGS && address % 4 == 0);
        let (address, _) = starts.find(|&(address, _)| {
            (0..=file::LINE_END).step_by(4).all(|field| is_expected(address, field))
        })?;
        Some(CStream { file: address, buffer: self.word(address + file::BUFFER) })
    }
}
