//! The board: one clock, and for each core two timers that are wired to its interrupt controller.
//!
//! The kernel learns that time has passed only through these interrupts. The clock never passes the
//! alarm of any core's periodic timer, so no window can be overrun.

use crate::clock::{HighPrecisionTimer, RealTimeClock, Timer};
use crate::interrupt::InterruptController;
use crate::{CoreIndex, CoreSet, Duration, Instant, Interrupt, Ticks};

/// The devices of one core.
#[derive(Debug, Clone)]
struct Core {
    /// Ends windows.
    timer: Timer,
    /// Ends waits and deadlines.
    high_precision_timer: HighPrecisionTimer,
    interrupts: InterruptController,
}

impl Core {
    #[inline]
    fn next_alarm(&self) -> Instant {
        self.timer.alarm().min(self.high_precision_timer.alarm())
    }
}

/// The devices that tell the kernel that time has passed.
#[derive(Debug, Clone)]
pub struct Board {
    clock: RealTimeClock,
    cores: Box<[Core]>,
    /// The earliest alarm of a periodic timer. This and the next are kept because every service
    /// call asks for them.
    next_tick: Instant,
    /// The earliest alarm of any timer.
    next_alarm: Instant,
    /// The bits of the requests that any core has, and has not masked.
    pending: u32,
}

impl Board {
    /// A board at the module's start, whose periodic timers have the period `tick`.
    pub fn new(tick: Duration, cores: usize) -> Self {
        let core = Core {
            timer: Timer::new(tick),
            high_precision_timer: HighPrecisionTimer::default(),
            interrupts: InterruptController::default(),
        };
        Self {
            clock: RealTimeClock::default(),
            cores: vec![core; cores].into(),
            next_tick: Instant::ZERO,
            next_alarm: Instant::ZERO,
            pending: 0,
        }
    }

    /// The present time.
    #[inline]
    pub fn now(&self) -> Instant {
        self.clock.now()
    }

    /// When any timer of any core rings next.
    #[inline]
    pub fn next_alarm(&self) -> Instant {
        self.next_alarm
    }

    /// When either timer of this core rings next.
    #[inline]
    pub fn next_alarm_of(&self, core: CoreIndex) -> Instant {
        self.cores[core.0].next_alarm()
    }

    /// When the periodic timer of this core rings next.
    #[inline]
    pub fn next_tick_of(&self, core: CoreIndex) -> Instant {
        self.cores[core.0].timer.alarm()
    }

    /// Lets time pass up to `time`, but not past the alarm of a periodic timer.
    #[inline]
    pub fn advance_to(&mut self, time: Instant) {
        self.clock.advance_to(time.min(self.next_tick));
    }

    /// Has a core's periodic timer ring so many ticks after its last ring.
    #[inline(always)]
    pub fn set_timer(&mut self, core: CoreIndex, ticks: Ticks) {
        self.cores[core.0].timer.ring_after(ticks);
        self.change_cores(|_, _| {});
    }

    /// Has a core's high-precision timer ring at `alarm`, in place of any earlier setting.
    #[inline]
    pub fn set_high_precision_timer(&mut self, core: CoreIndex, alarm: Instant) {
        let timer = &mut self.cores[core.0].high_precision_timer;
        if timer.alarm() != alarm {
            timer.set(alarm);
            self.change_cores(|_, _| {});
        }
    }

    /// Does something to each core, and brings up to date what the board keeps about all of them.
    #[inline(always)]
    fn change_cores(&mut self, mut change: impl FnMut(CoreIndex, &mut Core)) {
        let (mut next_tick, mut next_alarm, mut pending) = (Instant::NEVER, Instant::NEVER, 0);
        let mut visit = |(index, core): (usize, &mut Core)| {
            change(CoreIndex(index), core);
            next_tick = next_tick.min(core.timer.alarm());
            next_alarm = next_alarm.min(core.next_alarm());
            pending |= core.interrupts.pending();
        };
        match &mut *self.cores {
            // Setting a loop up would cost more than its one turn.
            [core] => visit((0, core)),
            cores => cores.iter_mut().enumerate().for_each(visit),
        }
        (self.next_tick, self.next_alarm, self.pending) = (next_tick, next_alarm, pending);
    }

    /// Lets each timer whose alarm has come raise its line.
    #[inline]
    pub fn sample_timers(&mut self) {
        let now = self.now();
        self.change_cores(|_, core| {
            if core.timer.rings(now) {
                core.interrupts.request(Interrupt::Timer);
            }
            if core.high_precision_timer.rings(now) {
                core.interrupts.request(Interrupt::HighPrecisionTimer);
            }
        });
    }

    /// Raises a line of one core.
    #[inline]
    pub fn request(&mut self, core: CoreIndex, line: Interrupt) {
        let interrupts = &mut self.cores[core.0].interrupts;
        interrupts.request(line);
        self.pending |= interrupts.pending();
    }

    /// Holds back the requests of a line on every core from now on.
    pub fn mask(&mut self, line: Interrupt) {
        self.change_cores(|_, core| core.interrupts.mask(line));
    }

    /// Takes the most urgent request of any core, together with all the cores that have it. They
    /// serve it as one, so that what happens at an instant does not depend on the cores' numbers.
    #[inline(always)]
    pub fn acknowledge(&mut self) -> Option<(Interrupt, CoreSet)> {
        let line = Interrupt::most_urgent(self.pending)?;
        let mut cores = CoreSet::EMPTY;
        self.change_cores(|index, core| {
            if core.interrupts.acknowledge(line) {
                cores |= CoreSet::of(index);
            }
        });
        Some((line, cores))
    }
}

#[cfg(test)]
mod tests {
    use super::Interrupt::*;
    use super::*;

    const CORES: [CoreIndex; 2] = [CoreIndex(0), CoreIndex(1)];

    fn board() -> Board {
        Board::new(Duration::from_nanos(10), 2)
    }

    fn served(board: &mut Board) -> Vec<(Interrupt, Vec<usize>)> {
        let numbers = |(line, cores): (_, CoreSet)| (line, cores.map(|core| core.0).collect());
        std::iter::from_fn(|| board.acknowledge()).map(numbers).collect()
    }

    #[test]
    fn requests_are_served_by_priority_whatever_their_core() {
        let mut board = board();
        for (core, line) in [(0, Arrival), (0, Timer), (1, PowerFail), (1, Timer)] {
            board.request(CORES[core], line);
        }
        let expected = [(PowerFail, vec![1]), (Timer, vec![0, 1]), (Arrival, vec![0])];
        assert_eq!(served(&mut board), expected);
    }

    #[test]
    fn a_masked_request_is_not_served() {
        let mut board = board();
        board.mask(Timer);
        board.request(CORES[1], Timer);
        board.request(CORES[1], Arrival);
        assert_eq!(served(&mut board), [(Arrival, vec![1])]);
    }

    #[test]
    fn each_core_has_its_own_timers_and_the_clock_stops_for_the_first_tick() {
        let mut board = board();
        board.sample_timers();
        assert_eq!(served(&mut board), [(Timer, vec![0, 1])]);
        board.set_timer(CORES[0], Ticks(5));
        board.set_timer(CORES[1], Ticks(3));
        board.set_high_precision_timer(CORES[0], Instant::from_nanos(7));
        assert_eq!(board.next_alarm(), Instant::from_nanos(7));
        board.advance_to(Instant::from_nanos(45));
        assert_eq!(board.now(), Instant::from_nanos(30));
        board.sample_timers();
        assert_eq!(served(&mut board), [(Timer, vec![1]), (HighPrecisionTimer, vec![0])]);
    }
}
