//! Lets the thread of one of several cores watch the time without the machine.
//!
//! A process looks at the clock at every check of an [approach](super::approach), and many call
//! GET_TIME in a loop. If each look took the machine, the cores would queue for it just when they
//! have to switch. So a thread that lets go of the machine is told how long nothing will happen, and
//! its lookout answers until then. It also suspends the process when that time is up.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use wasm653_internal_image::gate::Status;
use wasm653_internal_kernel::Instant;

use super::approach::Lull;
use super::wall::WallClock;
use crate::cpu::activity::Activity;

/// Says that another thread has changed what this one's core must do. It has a cache line to itself,
/// because its thread reads it all the time.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Call(AtomicBool);

impl Call {
    #[inline]
    pub fn is_made(&self) -> bool {
        self.0.load(Relaxed)
    }

    #[inline]
    pub fn set(&self, is_made: bool) {
        self.0.store(is_made, Relaxed);
    }
}

/// What a thread has to know while it runs a process.
#[derive(Clone, Copy)]
pub(crate) struct Briefing {
    pub(super) wall: WallClock,
    /// When the slice ends.
    pub(super) alarm: Instant,
    pub(super) lull: Lull,
}

pub(crate) struct Lookout {
    briefing: Briefing,
    call: Arc<Call>,
    /// The process's, until the thread has the machine again.
    pub(in crate::cpu) activity: Activity,
    /// Whether the process has been suspended at an epoch check.
    pub(in crate::cpu) has_suspended: bool,
}

impl Lookout {
    pub(super) fn new(briefing: Briefing, call: Arc<Call>, activity: Activity) -> Self {
        Self { briefing, call, activity, has_suspended: false }
    }

    /// GET_TIME. Gives what the process must do next, and the time unless it has to ask again.
    #[inline]
    pub fn tell_time(&mut self) -> (Status, Option<Instant>) {
        let now = self.briefing.wall.now();
        let time = (now < self.briefing.alarm && !self.call.is_made()).then_some(now);
        (self.activity.answer(time.is_some()), time)
    }

    /// As [the machine's](crate::cpu::Machine::check_epoch). Gives nothing if that has to be asked.
    #[inline]
    pub(in crate::cpu) fn check_epoch(&mut self) -> Option<Option<u64>> {
        self.activity.compute();
        if !self.activity.is_yielding() && !self.call.is_made() {
            match (self.briefing.lull, self.briefing.wall.now()) {
                (Lull::BeforeRing(end), now) => return (now < end).then_some(Some(1)),
                (Lull::InApproach(end), now) if now < end => return Some(Some(0)),
                (Lull::InApproach(_), _) => {}
            }
        }
        self.activity.give_way();
        self.has_suspended = true;
        Some(None)
    }
}
