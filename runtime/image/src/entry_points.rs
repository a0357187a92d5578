//! Tells which values of ENTRY_POINT name a function in which a process can begin.
//!
//! A function pointer is an index into the image's first table. The standard's entry point has no
//! parameter and no result. A real processor does not mind one that has, and programs rely on that,
//! but WebAssembly checks the type of every call. So each form is called in its own way.

use wasmparser::{FuncType, ValType};

use crate::survey::Survey;

/// The type of a function in which a process can begin. A parameter gets 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct EntryForm {
    pub(crate) has_parameter: bool,
    pub(crate) has_result: bool,
}

impl EntryForm {
    /// `void f(void)`, which also stands for main.
    pub const PLAIN: Self = Self { has_parameter: false, has_result: false };

    fn of(ty: &FuncType) -> Option<Self> {
        let is_one_word = |types: &[ValType]| match types {
            [] => Some(false),
            [ValType::I32] => Some(true),
            _ => None,
        };
        Some(Self {
            has_parameter: is_one_word(ty.params())?,
            has_result: is_one_word(ty.results())?,
        })
    }

    /// The export of the rewritten module that runs a process of this form. It takes the process's
    /// [token](crate::control::token), its entry point, and the top and the size of its stack.
    pub fn export(self) -> &'static str {
        match (self.has_parameter, self.has_result) {
            (false, false) => "enter",
            (true, false) => "enter-with-parameter",
            (false, true) => "enter-with-result",
            (true, true) => "enter-with-both",
        }
    }
}

/// What each place in an image's table holds at the start.
#[derive(Debug, Clone)]
pub struct EntryPoints(Vec<Place>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Place {
    Empty,
    OtherType,
    Entry(EntryForm),
}

impl EntryPoints {
    pub(crate) fn of(survey: &Survey<'_>) -> Self {
        let place = |function| {
            EntryForm::of(survey.type_of(function)).map_or(Place::OtherType, Place::Entry)
        };
        Self(
            survey.table_functions().into_iter().map(|it| it.map_or(Place::Empty, place)).collect(),
        )
    }

    /// The form of an entry point, or the rest of a sentence that says why it is none.
    pub fn form(&self, entry_point: u32) -> Result<EntryForm, &'static str> {
        match self.0.get(entry_point as usize) {
            Some(&Place::Entry(form)) => Ok(form),
            Some(Place::OtherType) => Err(
                "is a function whose parameters or result do not fit: declare it as `void f(void)`",
            ),
            _ if entry_point == 0 => Err("is a null pointer"),
            _ if self.0.iter().all(|&it| it == Place::Empty) => Err(
                "names no function, because the image has no table of functions. wasm-opt drops it, \
                 and clang runs wasm-opt unasked: link with -Wl,--export-table, or build with \
                 `wasm653 cc`",
            ),
            _ => Err("is not the address of a function"),
        }
    }

    /// The forms that the rewritten module must be able to run, the plain one first.
    pub(crate) fn forms(&self) -> Vec<EntryForm> {
        let mut forms = vec![EntryForm::PLAIN];
        for place in &self.0 {
            if let Place::Entry(form) = place
                && !forms.contains(form)
            {
                forms.push(*form);
            }
        }
        forms
    }
}
