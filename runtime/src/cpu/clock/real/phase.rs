//! Chooses the moment at which module time begins, so that switches fall between the host's pauses.
//!
//! An operating system, and a hypervisor below it, each stop a busy thread at a steady rate for their
//! own tick. Those periods are whole milliseconds, as most windows are. So a run that begins on a tick
//! would meet one at switch after switch, and a run that begins between two would meet none.

use std::cmp::Reverse;
use std::ops::Range;
use std::time::{Duration, Instant};

/// The period of every usual tick is a multiple of this.
pub(super) const TICK_UNIT: Duration = Duration::from_millis(1);
/// The period of the slowest usual tick, which is for how long the host is watched.
const SLOWEST_TICK: Duration = Duration::from_millis(10);
/// So many of the longest pauses count. That is enough for two ticks at 250 Hz and at 100 Hz.
const PAUSES: usize = 8;

/// Watches the host, and returns at a moment from which steps of `grid` meet none of its pauses.
pub(super) fn wait_for_quiet_moment(grid: Duration) {
    let (start, mut last) = (Instant::now(), Duration::ZERO);
    let mut longest = [const { Duration::ZERO..Duration::ZERO }; PAUSES];
    let length = |pause: &Range<Duration>| pause.end - pause.start;
    while last < SLOWEST_TICK {
        let pause = last..start.elapsed();
        last = pause.end;
        if length(&pause) > length(&longest[PAUSES - 1]) {
            longest[PAUSES - 1] = pause;
            longest.sort_by_key(|pause| Reverse(length(pause)));
        }
    }
    let nanos = |time: Duration| time.as_nanos() as u64;
    let (pauses, grid) = (longest.map(|it| nanos(it.start)..nanos(it.end)), nanos(grid));
    let moment = nanos(last).next_multiple_of(grid) + quietest_phase(&pauses, grid);
    while nanos(start.elapsed()) < moment {
        std::hint::spin_loop();
    }
}

/// The middle of the longest stretch that is free of pauses, if all of them repeat after `grid`.
fn quietest_phase(pauses: &[Range<u64>], grid: u64) -> u64 {
    // One that fills much of the grid is no tick, and could not be avoided if it were.
    let ticks = || pauses.iter().filter(|it| it.end - it.start < grid / 4);
    let ahead = |from: u64, to: u64| (to % grid + grid - from % grid) % grid;
    let is_free = |time| ticks().all(|it| ahead(it.start, time) >= it.end - it.start);
    let stretches = ticks().map(|it| it.end).filter(|&end| is_free(end));
    let stretches = stretches.map(|end| (ticks().map(|it| ahead(end, it.start)).min(), end));
    stretches.max().map_or(0, |(length, start)| (start + length.unwrap_or(0) / 2) % grid)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_lies_opposite_a_single_tick() {
        assert_eq!(quietest_phase(&[3990..4010, 7990..8010], 1000), 500);
    }

    #[test]
    fn it_lies_in_the_middle_of_the_longest_stretch_between_several_ticks() {
        assert_eq!(quietest_phase(&[100..120, 4300..4340, 9900..9910], 1000), 620);
        assert_eq!(quietest_phase(&[400..420, 1600..1620], 1000), 10);
    }

    #[test]
    fn a_pause_inside_another_opens_no_stretch() {
        assert_eq!(quietest_phase(&[100..300, 1110..1120], 1000), 700);
    }

    #[test]
    fn a_stall_is_no_tick() {
        assert_eq!(quietest_phase(&[190..210, 2300..6900], 1000), 700);
        assert_eq!(quietest_phase(&[], 1000), 0);
    }
}
