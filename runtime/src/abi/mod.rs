//! The bindings: how a guest's calls reach the kernel.
//!
//! They only move arguments. No rule of APEX is written here, so a service behaves the same
//! whichever way a guest calls it. The bindings build on the processor, and the loader links them
//! to an image.
//!
//! | Files | Hold |
//! |---|---|
//! | `values.rs`, `services.rs` | One line for each service, whatever the ABI |
//! | `plan.rs` | Where a core module keeps a service's arguments, derived from the WIT |
//! | `imports.rs`, `gate.rs` | What a core module may import, and the function that serves it all |
//! | `signal.rs` | What the probes in a core module tell the host |
//! | `system.rs`, `descriptors.rs`, `files.rs`, `poll.rs`, `wasi.rs` | The calls that are not APEX |
//! | `component/` | The same for components |
//! | `guest.rs` | What the bindings keep in a process's store |

mod absent;
mod component;
mod descriptors;
mod files;
mod gate;
mod guest;
mod imports;
mod plan;
mod poll;
mod services;
mod signal;
mod system;
mod values;
mod wasi;

pub(crate) use self::absent::{Absent, is_wasi};
pub(crate) use self::component::{LinkedComponent, Main, link_component};
pub(crate) use self::gate::core_linker;
pub(crate) use self::guest::{Bindings, ComponentData, CoreData, CoreGuest};
pub(crate) use self::imports::{Import, Signature, WASI, find_import, unknown_import};
