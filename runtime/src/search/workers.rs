//! Spreads numbered jobs over threads, and lets the thread that waits for them end runs early.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};

use crate::Stopper;

/// How often the waiting thread looks whether the search is to stop.
const POLL: Duration = Duration::from_millis(20);
/// As much as a main thread has, since a run does the same work on either.
const STACK_SIZE: usize = 8 << 20;

/// The jobs of one search.
pub(super) struct Jobs {
    next: AtomicU64,
    /// No job from this number on is wanted.
    end: AtomicU64,
    /// What ends the run that each job has under way.
    runs: Mutex<Vec<(u64, Stopper)>>,
}

/// One job's hold on the search.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub number: u64,
    jobs: &'a Jobs,
}

impl Job<'_> {
    /// Does a run, which `stopper` ends if the job is no longer wanted.
    pub fn during<T>(self, stopper: Stopper, run: impl FnOnce() -> T) -> T {
        self.jobs.runs().push((self.number, stopper));
        self.jobs.end_at(u64::MAX);
        let result = run();
        self.jobs.runs().retain(|(number, _)| *number != self.number);
        result
    }

    /// No later job is wanted.
    pub fn be_last(self) {
        self.jobs.end_at(self.number + 1);
    }
}

impl Jobs {
    fn runs(&self) -> MutexGuard<'_, Vec<(u64, Stopper)>> {
        self.runs.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn end_at(&self, end: u64) {
        let end = self.end.fetch_min(end, SeqCst).min(end);
        self.runs().iter().filter(|(number, _)| *number >= end).for_each(|(_, it)| it.stop());
    }

    /// Does the jobs with these numbers, beginning them in order, until `stopper` is set. `take` gets
    /// each result on the calling thread.
    pub fn work<T: Send>(
        numbers: std::ops::Range<u64>,
        threads: usize,
        stopper: &Stopper,
        work: impl Fn(Job<'_>) -> T + Sync,
        mut take: impl FnMut(u64, T),
    ) -> Result<()> {
        let jobs =
            &Self { next: numbers.start.into(), end: numbers.end.into(), runs: Mutex::default() };
        let (work, (sender, results)) = (&work, mpsc::channel());
        thread::scope(|scope| {
            for started in 0..(threads as u64).min(numbers.end.saturating_sub(numbers.start)) {
                let sender = sender.clone();
                let worker = move || loop {
                    let number = jobs.next.fetch_add(1, SeqCst);
                    if number >= jobs.end.load(SeqCst) || stopper.is_set() {
                        break;
                    }
                    _ = sender.send((number, work(Job { number, jobs })));
                };
                let builder = thread::Builder::new().name("search".into()).stack_size(STACK_SIZE);
                match builder.spawn_scoped(scope, worker) {
                    Ok(_) => {}
                    Err(_) if started > 0 => break,
                    Err(error) => return Err(error).context("the host cannot start a thread"),
                }
            }
            drop(sender);
            loop {
                match results.recv_timeout(POLL) {
                    Ok((number, result)) => take(number, result),
                    Err(mpsc::RecvTimeoutError::Timeout) => {}
                    Err(mpsc::RecvTimeoutError::Disconnected) => return Ok(()),
                }
                if stopper.is_set() {
                    jobs.end_at(0);
                }
            }
        })
    }
}
