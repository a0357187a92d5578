//! Keeps the indices of the new module: of the image's own items, and of those that are added.
//!
//! Types, globals and helpers are added after the image's own, when code first asks for them, so
//! the image's indices stay valid. Only function indices move, because the gate is an import, and
//! imports come first.

use std::collections::HashMap;
use std::convert::Infallible;

use wasm_encoder::reencode::{self, Reencode};
use wasm_encoder::{InstructionSink, ValType};

use super::helper::{Helper, load};
use super::options::Options;
use crate::conventions::Conventions;
pub(super) use crate::gate::GATE_INDEX;
use crate::gate::SIGNAL_INDEX;
use crate::survey::Survey;

/// The globals that the rewrite adds. Each process has its own.
#[derive(Clone, Copy)]
pub(super) enum Global {
    /// The process's [token](crate::control::token).
    Token,
    /// How often it has entered the library again while it held the lock.
    Nesting,
    /// How long the [chain of returns](super::returns) is that it is in.
    Returned,
    /// The lowest that the stack pointer has been.
    LowWater,
    /// Where its stack begins.
    StackTop,
    /// How low its stack may go.
    StackLimit,
}

/// The state of one module's rewrite.
pub(super) struct Rewriter<'a> {
    pub survey: &'a Survey<'a>,
    /// Only a partition's module has them; a module inside a component does not.
    conventions: Option<&'a Conventions>,
    pub options: Options,
    /// The new index of each imported function.
    imports: Vec<u32>,
    /// The parameters and results of each type that follows the image's own.
    pub added_types: Vec<(Vec<ValType>, Vec<ValType>)>,
    /// The helpers that follow the image's own functions.
    pub helpers: Vec<Helper>,
    helper_indices: HashMap<Helper, u32>,
}

impl Reencode for Rewriter<'_> {
    type Error = Infallible;

    fn function_index(&mut self, function: u32) -> Result<u32, reencode::Error> {
        Ok(self.function(function))
    }
}

impl<'a> Rewriter<'a> {
    pub fn new(
        survey: &'a Survey<'a>,
        conventions: Option<&'a Conventions>,
        options: Options,
        imports: Vec<u32>,
    ) -> Self {
        Self {
            survey,
            conventions,
            options,
            imports,
            added_types: Vec::new(),
            helpers: Vec::new(),
            helper_indices: HashMap::new(),
        }
    }

    pub fn conventions(&self) -> Option<&'a Conventions> {
        self.conventions
    }

    /// How many functions the rewrite puts before the image's own: its two imports, or none.
    pub fn shift(&self) -> u32 {
        if self.conventions.is_some() { SIGNAL_INDEX + 1 } else { 0 }
    }

    /// The new index of one of the image's functions.
    pub fn function(&self, index: u32) -> u32 {
        self.imports.get(index as usize).copied().unwrap_or(index + self.shift())
    }

    /// The index of a function type, which is added to the module if it is new.
    pub fn function_type(&mut self, parameters: &[ValType], results: &[ValType]) -> u32 {
        let place = self
            .added_types
            .iter()
            .position(|(p, r)| p == parameters && r == results)
            .unwrap_or_else(|| {
                self.added_types.push((parameters.to_vec(), results.to_vec()));
                self.added_types.len() - 1
            });
        (self.survey.types.len() + place) as u32
    }

    /// The index of a helper, which is added to the module if it is new.
    pub fn helper(&mut self, helper: Helper) -> u32 {
        let next = (self.survey.functions.len() + self.helpers.len()) as u32 + self.shift();
        *self.helper_indices.entry(helper).or_insert_with(|| {
            self.helpers.push(helper);
            next
        })
    }

    /// The index of one of the rewrite's own globals.
    pub fn global(&self, global: Global) -> u32 {
        self.survey.globals.len() as u32 + global as u32
    }

    /// The type of a global that lives in the control memory, and its address there.
    pub fn shared_global(&mut self, index: u32) -> Option<(ValType, u32)> {
        let address = *self.conventions?.shared_globals.get(&index)?;
        Some((self.val_type(self.survey.globals[index as usize].ty.content_type).ok()?, address))
    }

    /// Writes what stands for `global.get`.
    pub fn get_global(&mut self, sink: &mut InstructionSink<'_>, index: u32) {
        match self.shared_global(index) {
            Some((ty, address)) => load(sink.i32_const(0), ty, address),
            None => _ = sink.global_get(index),
        }
    }
}
