//! The APEX services of wasm653 as a WIT package, and that package as data.
//!
//! [`WIT`] is the one definition of the interface. The runtime's bindings, the C header and the
//! bindings for other languages are all derived from [`interfaces`], which reads it.
//!
//! Only [`WIT`] and [`PACKAGE_VERSION`] are stable. The rest serves wasm653's own tools.

#![forbid(unsafe_code)]

#[allow(missing_docs, reason = "not a stable interface, and plain to read")]
mod model;
mod package;
mod read;

#[doc(hidden)]
pub use model::{Field, Function, Interface, Outcome, Shape, Type};
pub use package::{PACKAGE_VERSION, WIT};

/// Every interface of the package, in the order of [`WIT`].
#[doc(hidden)]
pub fn interfaces() -> &'static [Interface] {
    static INTERFACES: std::sync::OnceLock<Vec<Interface>> = std::sync::OnceLock::new();
    INTERFACES.get_or_init(read::interfaces)
}

/// Every APEX service: the functions that have a name in the standard.
#[doc(hidden)]
pub fn services() -> impl Iterator<Item = &'static Function> {
    interfaces()
        .iter()
        .filter(|interface| interface.is_apex())
        .flat_map(|interface| &interface.functions)
}

/// The standard's spelling of a WIT name: `timed-wait` is `TIMED_WAIT`.
#[doc(hidden)]
pub fn standard_name(name: &str) -> String {
    name.replace('-', "_").to_ascii_uppercase()
}
