//! What the client has asked to be stopped for, and whether a process has come to any of it.
//!
//! Requests name places in the image and addresses, and no context, so they outlive a restart. The
//! flags in the probe's memory only follow from them: a station's is set if it could be a stop.

use std::collections::BTreeMap;
use std::ops::Range;

use wasm653_internal_image::inspect::debug::{FLAGS, Role, WATCHED, WATCHED_SIZE};
use wasm653_internal_kernel::{Instant, Slot};

use super::debuggee::{Debuggee, Frame};

/// The most watchpoints, and the most bytes of each.
pub const MAX_WATCHPOINTS: usize = 64;
const MAX_WATCHED_BYTES: u64 = 1 << 16;
/// The widest load or store.
const WIDEST_ACCESS: u32 = 16;

/// Why the module has stopped.
#[derive(Clone)]
pub enum Reason {
    Breakpoint,
    Step,
    /// The watchpoint that begins at this address.
    Watchpoint(u32),
    Interrupt,
    /// An error for the health monitor, in words.
    Error(String),
    /// Anything else, in words.
    Said(String),
}

#[derive(PartialEq)]
struct Watchpoint {
    addresses: Range<u32>,
    on_read: bool,
    on_write: bool,
}

/// A process is to go on to its next place.
struct Step {
    slot: Slot,
    /// Which start of the process that is, unless it has yet to begin.
    activation: Option<u64>,
    /// The record of the call in which the step began.
    record: u32,
    /// Whether that call is of the application's own code. Calls of other code are then passed over.
    is_from_own_code: bool,
}

pub struct Requests {
    /// The thread and the reason of the last stop.
    pub stop: (Slot, Reason),
    /// By the index of the place. One that LLDB has set to step over or out of a call has, for each
    /// process, the record of the frame that it is meant for. A deeper frame passes it.
    breakpoints: BTreeMap<usize, Vec<(Slot, u32)>>,
    /// Each with the bytes that it had at the last stop.
    watchpoints: Vec<(Watchpoint, Vec<u8>)>,
    /// The processes that have touched a watchpoint, and stop at their next place.
    touched: Vec<(Slot, u32)>,
    step: Option<Step>,
    /// The threads that the client has let go on by name, and whether it means only those. The others
    /// run all the same, because the kernel decides that.
    pub resumed: (Vec<Slot>, bool),
    /// The module time at which to stop.
    pub until: Option<Instant>,
    /// The stations before a call of RAISE_APPLICATION_ERROR.
    raises: Vec<u32>,
    /// Whether the flag of every station is set.
    is_all_armed: bool,
    /// Whether `until` is new to the process that is running, whose slice may therefore last too long.
    is_until_unplanned: bool,
}

impl Requests {
    pub fn new(raises: Vec<u32>) -> Self {
        Self {
            stop: (Slot::MAIN, Reason::Interrupt),
            breakpoints: BTreeMap::new(),
            watchpoints: Vec::new(),
            touched: Vec::new(),
            step: None,
            resumed: (Vec::new(), false),
            until: None,
            raises,
            is_all_armed: false,
            is_until_unplanned: false,
        }
    }

    /// Forgets every request.
    pub fn withdraw(&mut self, debuggee: &mut Debuggee) {
        *self = Self::new(Vec::new());
        self.arm(debuggee);
    }

    /// The module stops, which ends any step.
    pub fn halt(&mut self, debuggee: &Debuggee, slot: Option<Slot>, reason: Reason) {
        let (slot, reason) = self.address(debuggee, debuggee.nearest_thread(slot), reason);
        (self.stop, self.step, self.resumed) = ((slot, reason), None, (Vec::new(), false));
        self.note_watched_bytes(debuggee);
    }

    fn note_watched_bytes(&mut self, debuggee: &Debuggee) {
        self.watchpoints.iter_mut().for_each(|(it, bytes)| *bytes = it.read(debuggee));
    }

    /// Gives `false` if no process can stop at this offset.
    pub fn add_breakpoint(&mut self, debuggee: &Debuggee, offset: u32) -> bool {
        let Some(place) = place_at(debuggee, offset) else { return false };
        let at = debuggee.map.places[place];
        let function = debuggee.map.stations[at.station as usize].function;
        let is_meant = |(depth, frame): &(usize, Frame<'_>)| match at.role {
            Role::ReturnAddress => *depth > 0 && frame.offset == offset,
            Role::AfterCall => frame.station.function == function,
            Role::Instruction | Role::Label => false,
        };
        let frame_of =
            |slot| Some((slot, debuggee.frames(slot).enumerate().find(is_meant)?.1.record));
        self.breakpoints
            .insert(place, debuggee.threads().into_iter().filter_map(frame_of).collect());
        true
    }

    pub fn remove_breakpoint(&mut self, debuggee: &Debuggee, offset: u32) -> bool {
        place_at(debuggee, offset).is_some_and(|place| self.breakpoints.remove(&place).is_some())
    }

    /// Adds a watchpoint, or with `is_added` false removes it. Gives `false` if that cannot be done.
    pub fn set_watchpoint(
        &mut self,
        address: u64,
        length: u64,
        on_read: bool,
        on_write: bool,
        is_added: bool,
    ) -> bool {
        let end = address.checked_add(length).and_then(|it| u32::try_from(it).ok());
        let Some(end) = end.filter(|_| (1..=MAX_WATCHED_BYTES).contains(&length)) else {
            return false;
        };
        let watchpoint = Watchpoint { addresses: address as u32..end, on_read, on_write };
        self.watchpoints.retain(|it| it.0 != watchpoint);
        let has_room = self.watchpoints.len() < MAX_WATCHPOINTS;
        if is_added && has_room {
            self.watchpoints.push((watchpoint, Vec::new()));
        }
        has_room || !is_added
    }

    pub fn add_step(&mut self, debuggee: &Debuggee, slot: Slot) {
        let frame = debuggee.frames(slot).next();
        self.step = Some(Step {
            slot,
            activation: debuggee.activation(slot),
            record: frame.map_or(u32::MAX, |it| it.record),
            is_from_own_code: match frame {
                Some(frame) => debuggee.function(frame.station).is_own,
                None => debuggee.map.functions.iter().any(|it| it.is_own),
            },
        });
    }

    /// Sets the probe's flags and its watched addresses, once the client has let the module go on.
    pub fn arm(&mut self, debuggee: &mut Debuggee) {
        self.note_watched_bytes(debuggee);
        self.is_until_unplanned = self.until.is_some();
        self.set_flags(debuggee);
    }

    /// A process is about to run.
    pub fn resume(&mut self, debuggee: &mut Debuggee, is_first: bool) {
        self.is_until_unplanned = false;
        if is_first || self.is_all_armed != self.needs_every_station(debuggee) {
            self.set_flags(debuggee);
        }
    }

    fn needs_every_station(&self, debuggee: &Debuggee) -> bool {
        let mut slots =
            self.touched.iter().map(|it| it.0).chain(self.step.as_ref().map(|it| it.slot));
        self.is_until_unplanned || slots.any(|slot| Some(slot) == debuggee.resident)
    }

    fn set_flags(&mut self, debuggee: &mut Debuggee) {
        self.is_all_armed = self.needs_every_station(debuggee);
        let Debuggee { probe: Some(probe), map, .. } = debuggee else { return };
        let watched = self.watchpoints.iter().map(|it| &it.0.addresses);
        let start =
            watched.clone().map(|it| it.start.saturating_sub(WIDEST_ACCESS)).min().unwrap_or(0);
        probe.set(WATCHED, start);
        probe.set(WATCHED_SIZE, watched.map(|it| it.end).max().unwrap_or(0) - start);

        let flags = &mut probe.bytes_mut()[FLAGS as usize..][..map.stations.len()];
        flags.fill(self.is_all_armed.into());
        let breakpoints = self.breakpoints.keys().map(|&place| map.places[place].station);
        breakpoints
            .chain(self.raises.iter().copied())
            .for_each(|station| flags[station as usize] = 1);
        // No probe sees what a service writes.
        if !self.watchpoints.is_empty() {
            let stations = flags.iter_mut().zip(&map.stations);
            stations
                .for_each(|(flag, station)| *flag |= u8::from(station.follows_import.is_some()));
        }
    }

    /// A process is about to read or write near a watched address.
    pub fn access(
        &mut self,
        debuggee: &mut Debuggee,
        slot: Slot,
        address: u32,
        length: u32,
        is_write: bool,
    ) {
        let is_touched = |it: &&Watchpoint| {
            let overlap = address.max(it.addresses.start)
                ..address.saturating_add(length).min(it.addresses.end);
            !overlap.is_empty() && if is_write { it.on_write } else { it.on_read }
        };
        if let Some(watchpoint) = self.watchpoints.iter().map(|it| &it.0).find(is_touched)
            && !self.touched.iter().any(|it| it.0 == slot)
        {
            self.touched.push((slot, watchpoint.addresses.start));
            self.set_flags(debuggee);
        }
    }

    /// Why to stop while no process is at a place, if at all.
    pub fn at_turn(&mut self, debuggee: &Debuggee, now: Instant) -> Option<Reason> {
        self.touched.retain(|it| debuggee.activation(it.0).is_some());
        let has_ended = |step: &Step| {
            step.activation.is_some_and(|it| debuggee.activation(step.slot) != Some(it))
        };
        if self.step.as_ref().is_some_and(has_ended) {
            return Some(Reason::Said("the process has ended during the step".to_owned()));
        }
        self.at_time(now)
    }

    fn at_time(&mut self, now: Instant) -> Option<Reason> {
        self.until
            .take_if(|until| now >= *until)
            .map(|until| Reason::Said(format!("module time has reached {until}")))
    }

    /// Why the running process is to stop at the place that it has come to, if at all.
    pub fn at_place(
        &mut self,
        debuggee: &Debuggee,
        slot: Slot,
        place: usize,
        now: Instant,
    ) -> Option<Reason> {
        let at = debuggee.map.places[place];
        let station = &debuggee.map.stations[at.station as usize];
        if at.role != Role::Label {
            if let Some(index) = self.touched.iter().position(|it| it.0 == slot) {
                return Some(Reason::Watchpoint(self.touched.remove(index).1));
            }
            let has_changed =
                |(it, bytes): &&(Watchpoint, Vec<u8>)| it.on_write && it.read(debuggee) != *bytes;
            if station.follows_import.is_some()
                && let Some((watchpoint, _)) = self.watchpoints.iter().find(has_changed)
            {
                return Some(Reason::Watchpoint(watchpoint.addresses.start));
            }
            if place + 1 == station.places.end && self.raises.contains(&at.station) {
                return Some(Reason::Error(
                    "APPLICATION_ERROR: the process is about to raise it".to_owned(),
                ));
            }
            if let Some(step) = self.step.as_ref().filter(|it| it.slot == slot) {
                let is_callee =
                    debuggee.frames(slot).next().is_some_and(|it| it.record < step.record);
                let is_shown = debuggee.function(station).is_own || !step.is_from_own_code;
                if !is_callee || (station.ends_prologue && is_shown) {
                    return Some(Reason::Step);
                }
            }
        }
        self.at_breakpoint(debuggee, slot, place).or_else(|| self.at_time(now))
    }

    /// A process that is let go on at a breakpoint hits it. The client takes one away to get past it.
    pub fn on_leaving(&self, debuggee: &Debuggee, slot: Slot, place: usize) -> Option<Reason> {
        self.at_breakpoint(debuggee, slot, place).filter(|_| self.is_resumed(slot))
    }

    /// The thread for which a process's stop is reported, and the reason. LLDB would pass over the
    /// stop of a thread that it believes it has held back, so the one that it is stepping tells of it.
    fn address(&self, debuggee: &Debuggee, slot: Slot, reason: Reason) -> (Slot, Reason) {
        let stepping = self.resumed.0.first().filter(|it| debuggee.threads().contains(it));
        let Some(&stepping) = stepping.filter(|_| !self.is_resumed(slot)) else {
            return (slot, reason);
        };
        let what = match reason {
            Reason::Breakpoint => "has come to a breakpoint".to_owned(),
            Reason::Watchpoint(address) => format!("has touched the watchpoint at {address:#x}"),
            Reason::Error(text) => format!("has an error. {text}"),
            other => return (stepping, other),
        };
        let name = debuggee.name(slot).map(|it| it.to_string()).unwrap_or_default();
        (stepping, Reason::Said(format!("the step was cut short, because {name} {what}")))
    }

    fn is_resumed(&self, slot: Slot) -> bool {
        let (named, is_exclusive) = &self.resumed;
        !is_exclusive || named.contains(&slot)
    }

    fn at_breakpoint(&self, debuggee: &Debuggee, slot: Slot, place: usize) -> Option<Reason> {
        let (meant, record) = (self.breakpoints.get(&place)?, debuggee.frames(slot).next()?.record);
        let is_meant =
            self.is_resumed(slot) && meant.iter().any(|&(it, least)| it == slot && record >= least);
        (meant.is_empty() || is_meant).then_some(Reason::Breakpoint)
    }
}

impl Watchpoint {
    fn read(&self, debuggee: &Debuggee) -> Vec<u8> {
        let mut bytes = vec![0; self.addresses.len()];
        debuggee.read(self.addresses.start.into(), &mut bytes);
        bytes
    }
}

fn place_at(debuggee: &Debuggee, offset: u32) -> Option<usize> {
    debuggee.map.places.binary_search_by_key(&offset, |place| place.offset).ok()
}
