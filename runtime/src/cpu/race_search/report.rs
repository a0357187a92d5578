//! Decides whether a conflict is a race to report, and puts it into the source's words.

use wasm653_internal_image::access_log::MEMORY_START;
use wasm653_internal_image::probe::is_library;
use wasm653_internal_image::{SourcePlace, Stack};
use wasm653_internal_kernel::Slot;

use crate::cpu::machine::Machine;
use crate::cpu::program::{Names, Program};
use crate::cpu::races::history::Access;
use crate::cpu::races::state::Races;
use crate::{EventKind, Frame, RaceAccess};

/// Two accesses that nothing orders, the earlier one first.
pub(super) struct Conflict {
    /// The first watched address that they share.
    pub address: u32,
    pub accesses: [(Slot, Access); 2],
}

/// What to make of two accesses that nothing orders.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Judgement {
    /// Neither can preempt the other.
    Indivisible,
    /// The variable is atomic in the source.
    Atomic,
    /// The bytes are not really shared, or the configuration accepts races for them.
    PassedOver,
    Race,
}

/// Judges a conflict by its watched address.
pub(super) fn judge(
    program: &Program,
    names: &Names,
    accepted: &[String],
    address: u32,
) -> Judgement {
    let Some(address) = address.checked_sub(MEMORY_START) else {
        let name = names.globals[address as usize].as_ref();
        return if name.is_some_and(|it| accepted.contains(it)) {
            Judgement::PassedOver
        } else {
            Judgement::Race
        };
    };
    let conventions = program.conventions();
    // Above AssemblyScript's statics lie a stack that processes take turns with, and a heap whose
    // collector gives one process's dead objects to another.
    let is_collected = |stack: Stack| stack.is_shared() && address >= stack.limit;
    let part = names.atomics.variables.at(address);
    let is_accepted = |name: &String| {
        let rest = part.as_ref().and_then(|it| it.path.strip_prefix(name.as_str()));
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
    };
    if part.as_ref().is_some_and(|it| it.is_atomic) {
        Judgement::Atomic
    } else if conventions.is_some_and(|it| {
        it.stack.is_some_and(is_collected) || it.c_state.errno == Some(address & !3)
    }) || accepted.iter().any(is_accepted)
    {
        Judgement::PassedOver
    } else {
        Judgement::Race
    }
}

/// Whether a name from the configuration is a function's, with or without its path and parameters.
fn names_function(name: &str, function: &str) -> bool {
    let bare = function.split('(').next().unwrap_or(function);
    name == function
        || bare.strip_suffix(name).is_some_and(|path| path.is_empty() || path.ends_with("::"))
}

impl Machine {
    /// Publishes a race, unless one has been reported for the same two places.
    #[cold]
    pub(super) fn report_race(&mut self, races: &mut Races, conflict: Conflict) {
        let partition = self.core.process.partition;
        let (program, watch) =
            (self.partitions[partition.0].program.clone(), &mut races.watches[partition.0]);
        let Some(names) = &program.names else { return };
        let calls = conflict.accesses.map(|(_, it)| program.source_map.calls_at(it.origin));
        let is_accepted =
            |it: &SourcePlace| watch.accepted.iter().any(|name| names_function(name, &it.function));
        if calls.iter().flatten().any(is_accepted) {
            return;
        }
        let [first, second] = [0, 1].map(|index| {
            let ((slot, access), calls) = (conflict.accesses[index], &calls[index]);
            let own = calls.iter().find(|it| !it.file.as_deref().is_some_and(is_library));
            let SourcePlace { function, file, line, .. } = own.unwrap_or(&calls[0]).clone();
            RaceAccess {
                process: self
                    .kernel
                    .process_name(partition, slot)
                    .map(|it| it.to_string())
                    .unwrap_or_default(),
                writes: access.writes,
                place: Frame { function, file, line },
            }
        });
        if names.atomics.are_hidden {
            watch.gap.get_or_insert(format!(
                "{} in {} and {} in {} share memory, but without debug information Rust's atomics \
                 look like races; set `debug = true` and `strip = false` in its Cargo profile",
                first.process, first.place.function, second.process, second.place.function
            ));
            return;
        }

        let address = conflict.address.checked_sub(MEMORY_START);
        let variable = match address {
            Some(address) => names.atomics.variables.at(address).map(|it| it.path),
            None => names.globals[conflict.address as usize].clone(),
        };
        // Without lines a function is too wide a place, so the address narrows it.
        let mut places = [&first.place, &second.place].map(|it| match (&it.file, it.line) {
            (Some(file), Some(line)) => format!("{file}:{line}"),
            _ => format!("{} {}", it.function, conflict.address),
        });
        places.sort();
        if watch.reported.insert(places) {
            races.found += 1;
            let accesses = vec![first, second];
            self.report(EventKind::Race { variable, address, accesses });
        }
    }
}
