//! Brings a core to its next alarm on time, although no timer of the host is punctual.
//!
//! ```text
//!                        the timer rings    it is noticed     rehearsal      alarm
//!   ── the process runs ───────┬─────────────────┬── the approach ─┬───────────┬──►
//!                              │◄─────────────────── lead ────────────────────►│
//! ```
//!
//! The last stretch before an alarm is its *approach*. In it the running process looks at the clock
//! at every check for preemption, and an idle core spins. Everything that is slow is done as the
//! approach begins, so that it delays no switch: the system calls, and working out new margins.

use std::io;

use wasm653_internal_kernel::{Duration, Instant, Kernel};

use super::absence::Absence;
use super::cost::{Cost, REMEMBERED};
use super::interrupter::{Interrupter, TRIALS};
use super::margins::{Costs, Demand, Margins};
use super::phase;
use super::rehearsal::SpareKernel;
use super::wall::WallClock;
use crate::{Timer, host};

/// The longest that a request to stop goes unnoticed.
const LONGEST_UNATTENDED: Duration = Duration::from_millis(50);

/// A time until which each [check](Approach::check) of a process has the same answer.
#[derive(Debug, Clone, Copy)]
pub(super) enum Lull {
    /// The timer has yet to ring, and the process need not look before it does.
    BeforeRing(Instant),
    /// It has to look at every check, and must return to the loop at this time.
    InApproach(Instant),
}

pub(super) struct Approach {
    pub wall: WallClock,
    pub margins: Margins,
    /// The alarm whose approach was last begun.
    pub begun_for: Instant,
    /// When that was.
    begun_at: Instant,
    /// The alarm whose switch was last due to be rehearsed.
    pub rehearsed_for: Instant,
    /// When the rehearsal in progress was due to begin.
    rehearsal_due: Option<Instant>,
    /// When the timer rings, if it is set.
    ring: Option<Instant>,
    /// How long processes have been in an approach, or interrupted on the way to one.
    pub taken: Duration,
    pub absence: Absence,
    costs: Costs,
    /// The length of a usual window, of which the margins may take only a part.
    window: Duration,
    /// How many approaches in a row a process has begun without a ring.
    without_ring: usize,
    interrupter: Interrupter,
    spare: SpareKernel,
}

impl Approach {
    pub fn new(interrupter: Interrupter) -> Self {
        Self {
            wall: WallClock::start(1),
            margins: Margins::default(),
            begun_for: Instant::ZERO,
            begun_at: Instant::ZERO,
            rehearsed_for: Instant::ZERO,
            rehearsal_due: None,
            ring: None,
            taken: Duration::ZERO,
            absence: Absence::default(),
            costs: Costs::default(),
            window: Duration::ZERO,
            without_ring: 0,
            interrupter,
            spare: SpareKernel::new(),
        }
    }

    /// Measures the host, and gives a warning if it is too slow.
    pub fn measure_host(&mut self, demand: Demand) -> io::Result<Option<String>> {
        host::sleep_punctually();
        let time = |action: &mut dyn FnMut()| {
            let start = std::time::Instant::now();
            action();
            Duration::from(start.elapsed())
        };
        // The first switch finds the caches cold, as a rehearsal does.
        let rehearsal = Cost::of([time(&mut || self.spare.switch_window())]);
        let switch = Cost::of([(); TRIALS].map(|()| time(&mut || self.spare.switch_window())));
        // Each sleep is longer than the last was late, so that the thread does go to sleep.
        let mut late = rehearsal.margin();
        let wake_up = Cost::of([(); TRIALS].map(|()| {
            let length = (late + late + late).min(LONGEST_UNATTENDED);
            late = time(&mut || host::sleep_for(length.into())) - length;
            late
        }));
        let delay = wake_up.margin() + wake_up.margin();
        let notice = self.interrupter.choose(delay.into())?;
        self.costs = Costs { notice, wake_up, rehearsal };

        let stretch = demand.stretch(switch.typical());
        self.window = demand.vital_window;
        let warning = demand.warning(self.costs.margins(self.window).lead, stretch);
        self.wall = WallClock::start(stretch);
        self.costs = self.costs.in_module_time(stretch);
        self.margins = self.costs.margins(self.window);
        Ok(warning)
    }

    /// Gives a clock that starts now, or a little later if the host has a [better moment](phase).
    pub fn start_wall_clock(&self, demand: Demand) -> WallClock {
        if self.margins.lead < demand.grid {
            phase::wait_for_quiet_moment(demand.grid.into());
        }
        self.wall.restarted()
    }

    /// Module time begins, and is this clock's.
    pub fn start(&mut self, wall: WallClock) {
        self.wall = wall;
        self.absence.start_afresh(Instant::ZERO);
    }

    pub fn timer(&self) -> Timer {
        self.interrupter.timer()
    }

    /// The timer is not set for an alarm that is nearer than this.
    #[inline]
    pub fn longest(&self) -> Duration {
        self.margins.lead + self.margins.lead
    }

    /// Makes sure that a process which goes on now will notice `alarm`.
    #[inline]
    pub fn watch(&mut self, now: Instant, alarm: Instant) {
        if !self.rely_on_timer(now, alarm) {
            self.interrupter.ring_now();
        }
    }

    /// Sees that the timer rings in time for `alarm`, unless that is too near for a timer.
    #[inline]
    fn rely_on_timer(&mut self, now: Instant, alarm: Instant) -> bool {
        // Setting the timer can be a system call, so one that rings too early is left as it is.
        if now < self.relies_on_timer_until(alarm) {
            return true;
        }
        // For so short a time, being interrupted costs a process more than looking at the clock.
        let is_far = now + self.longest() < alarm;
        if is_far {
            self.set_timer((alarm - self.margins.lead).min(now + LONGEST_UNATTENDED));
        }
        is_far
    }

    /// Until when the timer is sure to ring in time for `alarm`. A ring that is about to come could
    /// fall between a look at the clock and wasmtime's noting of the epoch, and so be missed.
    #[inline]
    fn relies_on_timer_until(&self, alarm: Instant) -> Instant {
        let Margins { lead, rehearsal, .. } = self.margins;
        self.ring
            .filter(|&ring| ring <= alarm - lead)
            .map_or(Instant::ZERO, |ring| ring - rehearsal)
    }

    fn set_timer(&mut self, time: Instant) {
        self.interrupter.set(self.wall.host_time(time), self.wall.host_length(self.margins.stall));
        self.ring = Some(time);
    }

    pub fn silence_timer(&mut self) {
        if self.ring.take().is_some() {
            self.interrupter.silence();
        }
    }

    /// The running process has come to a check. Gives how many epochs may pass before its next
    /// one, or `None` if the alarm or its rehearsal has come.
    #[inline]
    pub fn check(&mut self, kernel: &Kernel, now: Instant, alarm: Instant) -> Option<u64> {
        self.end_rehearsal(now);
        if now >= alarm {
            self.measure_notice(now, alarm);
            return None;
        }
        if self.begun_for != alarm {
            if self.rely_on_timer(now, alarm) {
                return Some(1);
            }
            self.begin_in_process(kernel, now, alarm);
        }
        (now < self.next_step(alarm)).then_some(0)
    }

    /// A ring that is noticed only after its alarm shows that the lead is too short.
    #[inline]
    fn measure_notice(&mut self, now: Instant, alarm: Instant) {
        if self.begun_for != alarm
            && let Some(ring) = self.ring.filter(|&ring| ring < now && self.interrupter.has_rung())
        {
            self.costs.notice.record(now - ring);
            self.silence_timer();
            self.update_margins();
        }
    }

    #[cold]
    fn begin_in_process(&mut self, kernel: &Kernel, now: Instant, alarm: Instant) {
        let ring = self.ring.filter(|_| self.interrupter.has_rung());
        self.taken += alarm - ring.unwrap_or(now).max(kernel.now()).min(now);
        self.begin(kernel, now, alarm);
        self.without_ring += 1;
        if let Some(ring) = ring {
            self.costs.notice.record(self.wall.now() - ring);
            self.without_ring = 0;
        } else if self.without_ring.is_multiple_of(REMEMBERED) {
            // A lead that leaves no room for the timer would never be measured again.
            self.costs.notice.forget_longer_half();
        }
    }

    /// Begins the approach to `alarm`, and sets the timer for the alarm that is likely to follow.
    fn begin(&mut self, kernel: &Kernel, now: Instant, alarm: Instant) {
        (self.begun_for, self.begun_at) = (alarm, now);
        self.absence.compare(&self.wall, now, self.margins.stall);
        self.update_margins();
        let (lead, following) = (self.margins.lead, kernel.alarm_after_next());
        if alarm + lead + lead < following && kernel.next_to_run().is_some() {
            self.set_timer((following - lead).min(alarm + LONGEST_UNATTENDED));
        } else {
            self.silence_timer();
        }
    }

    fn update_margins(&mut self) {
        let timer = self.interrupter.timer();
        self.interrupter.reconsider(&mut self.costs.notice);
        if self.interrupter.timer() != timer {
            self.ring = None;
        }
        self.margins = self.costs.margins(self.window);
    }

    /// When the loop next has something to do for `alarm`: its rehearsal, or else the switch.
    #[inline]
    pub fn next_step(&self, alarm: Instant) -> Instant {
        if self.rehearsed_for == alarm { alarm } else { alarm - self.margins.rehearsal }
    }

    /// If the rehearsal for `alarm` is due, does the kernel's part of it and gives `true`.
    #[inline]
    pub fn rehearse(&mut self, now: Instant, alarm: Instant) -> bool {
        if now < self.next_step(alarm) {
            return false;
        }
        self.rehearsed_for = alarm;
        // One that would run past the alarm does more harm than good.
        let has_time = (alarm - now) + (alarm - now) >= self.costs.rehearsal.typical();
        if has_time {
            // Getting the process suspended is part of it, and the margin must cover that too. Time
            // from before the approach is not, or a wide margin would make itself ever wider.
            let earliest = if self.begun_for == alarm { self.begun_at } else { now };
            self.rehearsal_due = Some(earliest.max(alarm - self.margins.rehearsal));
            self.spare.switch_window();
        }
        has_time
    }

    /// The loop is back at what it did before the rehearsal, or the alarm has come first.
    #[inline]
    pub fn end_rehearsal(&mut self, now: Instant) {
        if let Some(due) = self.rehearsal_due.take() {
            self.costs.record_rehearsal(now - due, self.window);
        }
    }

    /// Whether there is time to sleep before `time`.
    pub fn would_sleep(&self, now: Instant, time: Instant) -> bool {
        self.begun_for != time && now + self.costs.sleep_lead(time - now) < time
    }

    /// Sleeps until shortly before `time` or until the thread is woken. Close to `time`, spins.
    pub fn idle_until(&mut self, kernel: &Kernel, time: Instant) {
        let now = self.wall.now();
        self.end_rehearsal(now);
        if self.would_sleep(now, time) {
            return self.sleep_towards(kernel, now, time);
        }
        if self.begun_for != time {
            self.begin(kernel, now, time);
        }
        while self.wall.now() < self.next_step(time) {
            std::hint::spin_loop();
        }
    }

    fn sleep_towards(&mut self, kernel: &Kernel, now: Instant, time: Instant) {
        self.silence_timer();
        self.absence.compare(&self.wall, now, self.margins.stall);
        if self.absence.was_found() {
            return;
        }
        // If no process is waiting for that time, nobody notices a late wake-up.
        let is_awaited = time < kernel.next_alarm() || kernel.next_to_run().is_some();
        let lead = if is_awaited { self.costs.sleep_lead(time - now) } else { Duration::ZERO };
        let (length, half) = ((time - lead) - now, (time - now).as_nanos() / 2);
        let is_last = length <= LONGEST_UNATTENDED;
        let length =
            if is_last { length } else { LONGEST_UNATTENDED.min(Duration::from_nanos(half)) };
        host::sleep_for(self.wall.host_length(length));

        let awake = self.wall.now();
        self.absence.start_afresh(awake);
        if awake >= now + length {
            if is_last && is_awaited && awake < time {
                self.begin(kernel, awake, time);
            }
            self.costs.wake_up.record(self.wall.now() - (now + length));
            if self.begun_for != time {
                self.update_margins();
            }
        }
    }
}

/// For a core that is one of several. Its thread lasts for one run, and has to let go of the machine
/// before it waits.
impl Approach {
    pub fn enter_thread(&mut self) -> io::Result<()> {
        host::sleep_punctually();
        self.absence.start_afresh(self.wall.now());
        self.interrupter.enter_thread()
    }

    pub fn leave_thread(&mut self) {
        self.silence_timer();
        self.interrupter.leave_thread();
    }

    /// Makes the running process come to the host at its next check. Any thread may ask for that.
    pub fn interrupt_now(&self) {
        self.interrupter.ring_now();
    }

    #[inline]
    pub fn lull(&self, alarm: Instant) -> Lull {
        if self.begun_for == alarm {
            Lull::InApproach(self.next_step(alarm))
        } else {
            Lull::BeforeRing(self.relies_on_timer_until(alarm))
        }
    }

    /// Readies the core to idle until `time`. Gives when to wake, or `None` if it is to spin.
    pub fn plan_idling(&mut self, kernel: &Kernel, time: Instant) -> Option<Instant> {
        let now = self.wall.now();
        if !self.would_sleep(now, time) {
            if self.begun_for != time {
                self.begin(kernel, now, time);
            }
            return None;
        }
        self.silence_timer();
        self.absence.compare(&self.wall, now, self.margins.stall);
        Some((time - self.costs.sleep_lead(time - now)).min(now + LONGEST_UNATTENDED))
    }

    /// The thread is back from a sleep that was to end at `due`.
    pub fn end_sleep(&mut self, due: Instant) {
        let now = self.wall.now();
        self.absence.start_afresh(now);
        if now >= due {
            self.costs.wake_up.record(now - due);
            self.update_margins();
        }
    }
}
