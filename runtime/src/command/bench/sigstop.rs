//! Measures the baseline for the real clock: two native processes on one core, which are switched
//! with SIGSTOP and SIGCONT.

use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use anyhow::Result;

use crate::bench::{Absence, WINDOW};

/// The one clock that the standard library lets processes share.
fn now() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

/// What each native process does: it watches the clock until `end`, and lists its absences.
pub fn spin(end: u64) -> Result<String> {
    _ = crate::host::pin_to_cpu(0);
    let (mut absences, mut last) = (Vec::with_capacity(4096), now());
    while last < Duration::from_nanos(end) {
        let first = now();
        if first > last + WINDOW / 2 {
            absences.push((last, first));
        }
        last = first;
    }
    Ok(serde_json::to_string(&absences)?)
}

/// Switches the two for so many frames, and gives their absences. Windows cannot stop a process.
pub fn absences(frames: u64) -> Result<Option<[Vec<Absence>; 2]>> {
    let Some(set_stopped) = crate::host::SET_STOPPED else { return Ok(None) };
    let start = Duration::from_millis(now().as_millis() as u64 + 200);
    let windows = 2 * frames as u32;
    let end = start + WINDOW * windows;
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["bench", "--spin-until", &end.as_nanos().to_string()]).stdout(Stdio::piped());
    let children = [command.spawn()?, command.spawn()?];
    // The switching thread shares the core too, as the scheduling thread of a module does.
    std::thread::scope(|scope| {
        scope.spawn(|| {
            _ = crate::host::pin_to_cpu(0);
            for window in 0..windows {
                std::thread::sleep((start + WINDOW * window).saturating_sub(now()));
                set_stopped(&children[(window as usize + 1) % 2], true);
                set_stopped(&children[window as usize % 2], false);
            }
            std::thread::sleep(end.saturating_sub(now()));
            children.iter().for_each(|child| set_stopped(child, false));
        });
    });
    let [first, second] = children.map(|child| {
        let seen: Vec<Absence> = serde_json::from_slice(&child.wait_with_output()?.stdout)?;
        let inside = seen.into_iter().filter(|&(last, first)| last > start + WINDOW && first < end);
        anyhow::Ok(inside.map(|(last, first)| (last - start, first - start)).collect())
    });
    Ok(Some([first?, second?]))
}
