//! Reads a module's [log of accesses](wasm653_internal_image::access_log), and compares each with
//! what other processes have done to the same bytes.
//!
//! The log is read before anything happens that changes what an access means: before a service,
//! before an atomic write or an unlock, and when the process leaves the core. So all of its entries
//! are the present process's, with the tick and the standing that it has now.

use wasm653_internal_image::access_log::{self as log, Deed, Entry, LOG, MEMORY_START, SEEN};
use wasm653_internal_image::control::{self, LibraryLock};
use wasm653_internal_kernel::{ProcessState, Running, Slot};

use super::report::{Conflict, Judgement, judge};
use crate::cpu::machine::Machine;
use crate::cpu::races::clocks::{Medium, Object};
use crate::cpu::races::history::Access;
use crate::cpu::races::marks::Marks;
use crate::cpu::races::state::{Races, Watch};
use crate::cpu::task::Unfinished;

impl Machine {
    /// Lends the search to `action` once the log has been read, and then wipes the marks if they no
    /// longer hold. It does nothing in a run without a search.
    #[inline]
    pub(super) fn with_races(&mut self, action: impl FnOnce(&mut Self, &mut Races)) {
        if let Some(mut races) = self.races.take() {
            self.read_log(&mut races, None);
            action(self, &mut races);
            self.check_marks(&mut races, false);
            self.races = Some(races);
        }
    }

    /// Reads the log now.
    pub fn catch_up_on_accesses(&mut self) {
        self.with_races(|_, _| {});
    }

    /// A service reads or writes a message in the process's memory.
    pub fn note_message(&mut self, address: u32, length: usize, deed: Deed) {
        self.note_access(address.saturating_add(MEMORY_START), length as u32, deed);
    }

    /// Deals with an access at a watched address as if the module had logged it.
    pub(super) fn note_access(&mut self, address: u32, length: u32, deed: Deed) {
        self.with_races(|machine, races| {
            let Running { partition, slot, .. } = machine.core.process;
            let Some(memory) = machine.partitions[partition.0].probe_memory(LOG) else { return };
            let origin = memory.get(log::CALLERS + 4 * control::token(slot));
            machine
                .read_log(races, Some(Entry { address, length, deed, is_marked: false, origin }));
        });
    }

    /// Wipes the marks if the process has another tick or standing than they were set for, or if it
    /// `is_leaving` the core.
    pub(super) fn check_marks(&mut self, races: &mut Races, is_leaving: bool) {
        let Running { partition, slot, .. } = self.core.process;
        let (thread, watch) =
            (races.clocks.thread(partition, slot), &mut races.watches[partition.0]);
        let now =
            (thread, races.clocks.heard(thread, thread), self.kernel.standing(partition, slot));
        if watch.marked_for.take_if(|then| is_leaving || *then != now).is_some()
            && let Some(mut seen) = self.partitions[partition.0].probe_memory(SEEN).cloned()
        {
            watch.marks.wipe(seen.bytes_mut());
            watch.history.begin_era();
        }
    }

    /// Deals with the log's entries and `another`, and empties the log.
    fn read_log(&mut self, races: &mut Races, another: Option<Entry>) {
        let Running { partition, slot, activation } = self.core.process;
        let is_waiting = self.task().unfinished == Unfinished::Wait
            || self.kernel.process_state(partition, slot) == ProcessState::Waiting;
        let (clocks, watch) = (&mut races.clocks, &mut races.watches[partition.0]);
        let thread = clocks.thread(partition, slot);
        // A wait that has ended with nothing to report is not asked about again.
        if !is_waiting
            && !watch.waits.is_empty()
            && let Some((_, acquisition)) =
                watch.waits.remove(&slot).filter(|it| it.0 == activation)
        {
            acquisition.make(clocks, thread);
        }

        let state = &self.partitions[partition.0];
        let memories = state.probe_memory(LOG).cloned().zip(state.probe_memory(SEEN).cloned());
        let (Some((mut memory, mut seen)), Some(names)) = (memories, &state.program.names) else {
            return;
        };
        let length = memory.get(log::LENGTH) as usize;
        memory.set(log::LENGTH, 0);
        memory.set(log::LAST_ATOMIC, 0);
        let (entries, _) = memory.bytes()[log::ENTRIES as usize..][..length].as_chunks();
        if entries.is_empty() && another.is_none() {
            return;
        }
        let (tick, standing) =
            (clocks.heard(thread, thread), self.kernel.standing(partition, slot));
        watch.marked_for = Some((thread, tick, standing));

        let Watch { history, marks, settled, accepted, .. } = watch;
        let (seen, mut conflicts, mut had_room) = (seen.bytes_mut(), Vec::new(), true);
        for entry in entries.iter().map(Entry::from_bytes).chain(another) {
            let start = entry.address as usize;
            let bytes = start..start.saturating_add(entry.length as usize).min(seen.len());
            let local = |object| Medium::Local(partition, object);
            let writes = entry.deed == Deed::Write;
            if entry.deed == Deed::Lock {
                clocks.acquire(thread, local(Object::Library(LibraryLock::ALL[start])));
            }
            if bytes.is_empty()
                || !(entry.is_marked || Marks::set(&mut seen[bytes.clone()], writes))
            {
                continue;
            }
            marks.note(&bytes);
            if entry.deed == Deed::AtomicRead {
                clocks.acquire(thread, local(Object::at(entry.address)));
                continue;
            }
            // Initialisation ends before any other process begins.
            if slot == Slot::MAIN {
                continue;
            }
            let new = Access { thread, tick, origin: entry.origin, writes, standing };
            history.add(bytes, new, &mut |old, address| {
                if clocks.heard(thread, old.thread) >= old.tick {
                    return true;
                }
                let pair = (old.origin.min(new.origin), old.origin.max(new.origin));
                let judgement = match old.standing.can_preempt(standing)
                    || standing.can_preempt(old.standing)
                {
                    false => Judgement::Indivisible,
                    true if settled.contains(&pair) => return true,
                    true => judge(&state.program, names, accepted, address as u32),
                };
                match judgement {
                    // Each is one step for the other, so a value that passes between them is a message.
                    Judgement::Indivisible | Judgement::Atomic if old.writes && !writes => {
                        clocks.tell_up_to(old.thread, old.tick, thread)
                    }
                    Judgement::Race => {
                        settled.insert(pair);
                        let accesses = [(clocks.slot(old.thread), *old), (slot, new)];
                        conflicts.push(Conflict { address: address as u32, accesses });
                    }
                    _ => {}
                }
                matches!(judgement, Judgement::Indivisible | Judgement::Race)
            });
            had_room &= history.tidy();
        }

        if !had_room {
            let text =
                "it ran out of room, and forgot earlier accesses; a larger `memory` gives it more";
            watch.gap.get_or_insert_with(|| text.to_owned());
        }
        conflicts.into_iter().for_each(|conflict| self.report_race(races, conflict));
    }
}
