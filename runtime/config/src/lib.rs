//! Reads the files that describe a module: TOML or XML goes in, and a checked [`Description`] comes
//! out. This crate is internal to wasm653, and has no stable interface.
//!
//! A *module* is one computer with its partitions, which are programs that share nothing but the
//! processor and the channels between them. The kernel trusts the description that it is given, so
//! every rule about a configuration is checked here, before anything runs. Nothing here knows
//! what is inside an image.
//!
//! | Part | Job |
//! |---|---|
//! | [`input`] | Decodes text, walks TOML, and words each mistake with its place and its fix |
//! | `read` | Turns the tables of a TOML file into a [`Description`] |
//! | `folder` | Reads a folder as the files of a volume |
//! | `display` | Prints a description, for `wasm653 check` |
//! | [`import`] | Turns the standard's XML into the text of a TOML file |

mod description;
mod display;
mod folder;
pub mod import;
pub mod input;
mod limits;
pub mod names;
mod read;

pub use description::{Description, Program, Tolerated, UdpEnds};
pub use folder::read_folder;
pub use input::{Mistake, Place};
