//! Tells which values of ENTRY_POINT name a function in which a process can begin.
//!
//! A function pointer is an index into the image's first table. The standard's entry point has no
//! parameter and no result. A real processor does not mind one that has, and programs rely on that,
//! but WebAssembly checks the type of every call. So each form is called in its own way.
//!
//! A language without such pointers exports `run-process`, as a component does. Every process then
//! begins there, and its ENTRY_POINT is only a number that the export is given.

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

/// Where an image's processes can begin.
#[derive(Debug, Clone)]
pub struct EntryPoints {
    /// The export `run-process`, which takes the place of the table.
    pub(crate) dispatcher: Option<u32>,
    /// What each place in the table holds at the start.
    table: Vec<Place>,
}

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
        let dispatcher = (survey.callable_export("run-process"))
            .filter(|&it| *survey.type_of(it) == FuncType::new([ValType::I32], []));
        let functions = if dispatcher.is_some() { Vec::new() } else { survey.table_functions() };
        let table = functions.into_iter().map(|it| it.map_or(Place::Empty, place)).collect();
        Self { dispatcher, table }
    }

    /// The form of an entry point, or the rest of a sentence that says why it is none.
    pub fn form(&self, entry_point: u32) -> Result<EntryForm, &'static str> {
        match self.table.get(entry_point as usize) {
            _ if self.dispatcher.is_some() => Ok(EntryForm::PLAIN),
            Some(&Place::Entry(form)) => Ok(form),
            Some(Place::OtherType) => Err(
                "is a function whose parameters or result do not fit: declare it as `void f(void)`",
            ),
            _ if entry_point == 0 => Err("is a null pointer"),
            _ if self.table.iter().all(|&it| it == Place::Empty) => Err(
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
        for place in &self.table {
            if let Place::Entry(form) = place
                && !forms.contains(form)
            {
                forms.push(*form);
            }
        }
        forms
    }
}
