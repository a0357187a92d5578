//! Decides on which of the host's processors a thread may run.

use std::io;
use std::mem::zeroed;

use super::check::check;

const MOST: usize = libc::CPU_SETSIZE as usize;

pub(in crate::host) fn pin_to_cpu(cpu: usize) -> io::Result<()> {
    if cpu >= MOST {
        return Err(io::ErrorKind::InvalidInput.into());
    }
    keep_to([cpu])
}

fn keep_to(cpus: impl IntoIterator<Item = usize>) -> io::Result<()> {
    // SAFETY: all zeroes is the empty set, each number lies inside it, and it is a live local.
    check(unsafe {
        let mut set: libc::cpu_set_t = zeroed();
        cpus.into_iter().filter(|&cpu| cpu < MOST).for_each(|cpu| libc::CPU_SET(cpu, &mut set));
        libc::sched_setaffinity(0, size_of_val(&set), &set)
    })
}

/// Those that are open to the calling thread, or none if Linux does not say.
fn allowed() -> Vec<usize> {
    // SAFETY: as above. A call that fails leaves the set empty.
    unsafe {
        let mut set: libc::cpu_set_t = zeroed();
        libc::sched_getaffinity(0, size_of_val(&set), &mut set);
        (0..MOST).filter(|&cpu| libc::CPU_ISSET(cpu, &set)).collect()
    }
}

/// The processors of the calling thread, dealt out to several threads that must run in parallel.
///
/// Left to itself, Linux can keep two busy threads on one processor for milliseconds while another is
/// idle. Within its share a thread still moves freely, so several runs at once do not pile up.
pub(crate) struct Processors {
    allowed: Vec<usize>,
    threads: usize,
}

/// Gives the thread all its processors back when it is dropped.
pub(crate) struct Share<'a>(&'a Processors);

impl Processors {
    pub fn shared_among(threads: usize) -> Self {
        Self { allowed: allowed(), threads }
    }

    /// Keeps the calling thread to the share with this number, if there are enough to go round.
    pub fn keep_to_share(&self, number: usize) -> Option<Share<'_>> {
        let share = self.allowed.iter().copied().skip(number).step_by(self.threads);
        (self.allowed.len() >= self.threads && keep_to(share).is_ok()).then(|| Share(self))
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        _ = keep_to(self.0.allowed.iter().copied());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_threads_get_different_processors_and_then_all_of_them_back() {
        let (all, processors) = (allowed(), Processors::shared_among(2));
        let shares = [0, 1].map(|number| {
            let _share = processors.keep_to_share(number);
            allowed()
        });
        let mut dealt = shares.concat();
        dealt.sort();
        assert_eq!(dealt, if all.len() >= 2 { all.clone() } else { all.repeat(2) });
        assert_eq!(allowed(), all);
    }
}
