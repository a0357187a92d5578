//! The WASI functions that an image imports and wasm653 does not provide.
//!
//! A language's runtime often imports all that it might ever use, such as HTTP or threads. So such
//! an import does not stop an image from loading. `check` lists it, and a call of it is a fault.

use wasm653_internal_kernel::{ErrorCode, RaisedError};

use crate::cpu::Abort;

/// How many functions of one module or interface are named in a list.
const MOST_NAMED: usize = 4;

/// An import that fails when it is called.
#[derive(Debug, Clone)]
pub(crate) struct Absent {
    pub module: String,
    pub name: String,
}

/// Whether a module or an interface belongs to any version of WASI, or to a proposal for it.
pub(crate) fn is_wasi(module: &str) -> bool {
    module.strip_prefix("wasi").is_some_and(|it| it.is_empty() || it.starts_with([':', '_', '-']))
}

impl Absent {
    pub fn new(module: &str, name: &str) -> Self {
        Self { module: module.to_owned(), name: name.to_owned() }
    }

    /// What a call of it ends in.
    #[cold]
    pub(super) fn fault(&self) -> Abort {
        let Self { module, name } = self;
        let cause = format!("called `{name}` from `{module}`, which wasm653 does not provide");
        RaisedError::new(ErrorCode::IllegalRequest, cause).into()
    }

    /// Says which these are, in one phrase for each module. Each begins with "imports".
    pub fn describe(imports: &[Self]) -> Vec<String> {
        let mut sorted: Vec<&Self> = imports.iter().collect();
        sorted.sort_by_key(|it| &it.module);
        let describe = |imports: &[&Self]| {
            let names: Vec<_> =
                imports.iter().take(MOST_NAMED).map(|it| format!("`{}`", it.name)).collect();
            let more = match imports.len() - names.len() {
                0 => String::new(),
                more => format!(" and {more} more"),
            };
            format!(
                "imports {}{more} from `{}`, which wasm653 does not provide: a call is an \
                 ILLEGAL_REQUEST",
                names.join(", "),
                imports[0].module
            )
        };
        sorted.chunk_by(|a, b| a.module == b.module).map(describe).collect()
    }
}
