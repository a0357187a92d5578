//! The part of WIT that the package uses, as plain data.

/// A group of services.
#[derive(Debug)]
pub struct Interface {
    pub name: String,
    pub docs: String,
    /// The types that it defines, without those that it takes from other interfaces.
    pub types: Vec<Type>,
    pub functions: Vec<Function>,
}

impl Interface {
    /// The name that an image imports it by.
    pub fn import_name(&self) -> String {
        format!("wasm653:apex/{}@{}", self.name, crate::package::PACKAGE_VERSION)
    }

    /// Whether its functions are the standard's, and so have a C binding.
    pub fn is_apex(&self) -> bool {
        !matches!(self.name.as_str(), "in-place" | "language" | "block-copies")
    }

    /// Whether a core module has no use for it.
    pub fn is_for_components(&self) -> bool {
        self.name == "block-copies"
    }

    /// Whether C has it in `wasm653/storage.h` alone. These groups define words as common as READ
    /// and SET, which a program that knows nothing of them is free to use.
    pub fn has_own_header(&self) -> bool {
        matches!(self.name.as_str(), "logbook" | "file-system" | "memory-block")
    }
}

/// A service.
#[derive(Debug)]
pub struct Function {
    pub name: String,
    pub docs: String,
    pub inputs: Vec<Field>,
    /// What it gives beside its return code.
    pub outputs: Vec<Type>,
    pub outcome: Outcome,
    /// Whether its error is a `file-error`. In C, the ERRNO then follows the return code.
    pub has_errno: bool,
}

impl Function {
    /// Whether its last input says how long its message may be. In C, the message's address then
    /// comes before that input, and its length after it.
    pub fn is_bounded_read(&self) -> bool {
        self.inputs.last().is_some_and(|it| it.name == "in-length")
    }
}

/// How a service's outputs and its return code go together.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// No result at all: the call does not return, and has no return code even in C.
    Never,
    /// A plain value: the call cannot fail.
    Infallible,
    /// A `result`: the outputs are given on success only.
    OnSuccess,
    /// `tuple<..., return-code>`: the outputs are given with every code.
    Always,
}

/// A parameter, or a field of a record.
#[derive(Debug, Clone)]
pub struct Field {
    pub name: String,
    pub ty: Type,
}

/// A type, under the name that the package gives it. A bare `u32` has an empty name.
#[derive(Debug, Clone)]
pub struct Type {
    pub name: String,
    pub docs: String,
    pub shape: Shape,
}

/// What the values of a type are.
#[derive(Debug, Clone)]
pub enum Shape {
    S32,
    U32,
    S64,
    /// The id of an object: 64 bits wide, except in the C ABI with 32-bit ids.
    Id,
    /// A `string`; in C, at most 32 bytes that end at a NUL.
    Name,
    /// A `string` of the file system; in C, an array of so many bytes that holds its NUL too.
    Text(u16),
    /// A `list<u8>`; in C, an address and a length.
    Message,
    /// The cases, numbered from 0.
    Enum(Vec<String>),
    Record(Vec<Field>),
}
