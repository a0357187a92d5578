//! Lets the host see inside a partition: which code has run, where its work has gone, and where each
//! process stands.
//!
//! Each of these is a [probe](crate::probe), so none takes module time. A probe writes into a memory
//! of its own, and leaves the host a *map* that says what the contents mean.
//!
//! | Files | Hold |
//! |---|---|
//! | `sources.rs`, `toolchain.rs` | What the image's DWARF says of its code |
//! | `cursor.rs` | The image's own instructions, beside the rewritten ones |
//! | `coverage.rs`, `tally.rs` | The counters, and the counts of lines that follow from them |
//! | `llvm_profile.rs` | The counters that clang has put into the image itself |
//! | `profile.rs` | The work of each chain of calls |
//! | `debug.rs`, `variables.rs`, `presentation.rs` | What a debugger needs, and the image that it is shown |

mod coverage;
mod cursor;
pub mod debug;
mod llvm_profile;
mod presentation;
pub mod profile;
mod sources;
mod tally;
mod toolchain;
mod variables;

use std::cell::LazyCell;
use std::sync::Arc;

use wasm653_internal_kernel::PAGE_SIZE;

use self::coverage::CoverageProbe;
pub use self::coverage::{COVERAGE_MEMORY, CoverageMap};
use self::debug::{DebugMap, DebugProbe};
pub use self::llvm_profile::LlvmProfile;
use self::profile::ProfileProbe;
use self::sources::Sources;
pub use self::tally::{FileTally, Tally};
use crate::conventions::Conventions;
use crate::probe::Probe;
use crate::survey::Survey;

/// What the host wants to see of a partition.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Wanted {
    /// How often each line has run.
    pub coverage: bool,
    /// The counters of clang's own coverage.
    pub llvm_profile: bool,
    /// Where the work has gone.
    pub profile: bool,
    /// Each process, as a debugger shows it.
    pub debug: bool,
}

/// What the host needs in order to read the probes' memories. A part is there if it was wanted.
#[derive(Default)]
pub struct Maps {
    /// What the counters stand for.
    pub coverage: Option<CoverageMap>,
    /// Where clang's counters are, if the image has them.
    pub llvm_profile: Option<LlvmProfile>,
    /// The name of each function, for the profile.
    pub function_names: Option<Vec<String>>,
    /// The stations and the records.
    pub debug: Option<Arc<DebugMap>>,
}

impl Maps {
    /// The name and the pages of each memory that the probes use.
    pub fn memories(&self) -> impl Iterator<Item = (&'static str, u32)> {
        let sizes = [
            self.coverage.as_ref().map(|map| (COVERAGE_MEMORY, map.size())),
            self.function_names.as_ref().map(|_| (profile::MEMORY, profile::SIZE)),
            self.debug.as_ref().map(|map| (debug::MEMORY, map.size())),
        ];
        sizes.into_iter().flatten().map(|(name, size)| (name, size / PAGE_SIZE as u32 + 1))
    }
}

/// The probes for one core module.
pub struct Inspection<'a> {
    survey: &'a Survey<'a>,
    wanted: Wanted,
    coverage: Option<CoverageProbe<'a>>,
    profile: Option<ProfileProbe<'a>>,
    debug: Option<DebugProbe<'a>>,
}

impl<'a> Inspection<'a> {
    /// Reads the image's DWARF, if any of the probes needs it.
    pub fn new(survey: &'a Survey<'a>, conventions: &Conventions, wanted: Wanted) -> Self {
        let sources = LazyCell::new(|| Arc::new(Sources::read(survey)));
        Self {
            survey,
            wanted,
            coverage: wanted.coverage.then(|| CoverageProbe::new(survey, sources.clone())),
            profile: wanted.profile.then(|| ProfileProbe::new(survey)),
            debug: wanted.debug.then(|| DebugProbe::new(survey, conventions, sources.clone())),
        }
    }

    /// The probes, for the rewrite.
    pub fn probes(&mut self) -> impl Iterator<Item = &mut dyn Probe> {
        let probes: [Option<&mut dyn Probe>; 3] = [
            self.debug.as_mut().map(|it| it as _),
            self.coverage.as_mut().map(|it| it as _),
            self.profile.as_mut().map(|it| it as _),
        ];
        probes.into_iter().flatten()
    }

    /// The maps, once the rewrite is done.
    pub fn finish(self) -> Maps {
        let Self { survey, wanted, .. } = self;
        Maps {
            coverage: self.coverage.map(|probe| probe.map),
            llvm_profile: wanted.llvm_profile.then(|| LlvmProfile::find(survey)).flatten(),
            function_names: wanted.profile.then(|| profile::function_names(survey)),
            debug: self.debug.map(|probe| Arc::new(probe.map)),
        }
    }
}
