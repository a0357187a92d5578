//! Takes the kernel's commits to the storage folder, in the way that suits the clock.
//!
//! On the virtual clock a commit is written at once. No module time passes meanwhile, so a run is
//! the same on any disk. On the real clock a thread of its own writes, and the scheduling thread
//! only puts commits in a queue and reads a counter. That thread looks for work now and then,
//! because waking it would be a system call in some partition's window.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use wasm653_internal_kernel::storage::{Commit, CommitNumber};

use super::folder::Folder;

/// How long the writing thread sleeps when it has nothing to do.
const REST: Duration = Duration::from_millis(1);

/// After an error it writes and confirms nothing more.
pub(crate) struct Keeper {
    writer: Option<Writer>,
    /// The number of the last commit that is on the disk.
    written: Arc<AtomicU64>,
}

enum Writer {
    AtOnce(Folder),
    Behind(Sender<Box<Commit>>, JoinHandle<Result<()>>),
}

fn write(folder: &mut Folder, commit: &Commit, written: &AtomicU64) -> Result<()> {
    folder.write(&commit.changes)?;
    written.store(commit.number.0, Ordering::Release);
    Ok(())
}

fn write_all(mut folder: Folder, queue: &Receiver<Box<Commit>>, written: &AtomicU64) -> Result<()> {
    loop {
        match queue.try_recv() {
            Ok(commit) => write(&mut folder, &commit, written)?,
            Err(TryRecvError::Empty) => thread::sleep(REST),
            Err(TryRecvError::Disconnected) => return Ok(()),
        }
    }
}

impl Keeper {
    pub fn at_once(folder: Folder) -> Self {
        Self { writer: Some(Writer::AtOnce(folder)), written: Arc::default() }
    }

    pub fn behind(folder: Folder) -> Result<Self> {
        let ((sender, queue), written) = (mpsc::channel(), Arc::<AtomicU64>::default());
        let counter = Arc::clone(&written);
        let thread = thread::Builder::new().name("wasm653-storage".to_owned());
        let thread = thread.spawn(move || write_all(folder, &queue, &counter));
        let thread = thread.context("cannot start the thread that writes the storage folder")?;
        Ok(Self { writer: Some(Writer::Behind(sender, thread)), written })
    }

    pub fn store(&mut self, commit: Box<Commit>) -> Result<()> {
        let result = match &mut self.writer {
            Some(Writer::AtOnce(folder)) => write(folder, &commit, &self.written),
            // The thread drops its end of the queue only after an error.
            Some(Writer::Behind(sender, _)) => {
                return sender.send(commit).or_else(|_| self.close());
            }
            None => Ok(()),
        };
        result.inspect_err(|_| self.writer = None)
    }

    /// The last commit that is on the disk. It never waits.
    pub fn written(&mut self) -> Result<CommitNumber> {
        if matches!(&self.writer, Some(Writer::Behind(_, thread)) if thread.is_finished()) {
            self.close()?;
        }
        Ok(CommitNumber(self.written.load(Ordering::Acquire)))
    }

    /// Waits for all commits to be written, and lets go of the folder.
    pub fn close(&mut self) -> Result<()> {
        let Some(Writer::Behind(sender, thread)) = self.writer.take() else { return Ok(()) };
        drop(sender);
        thread
            .join()
            .unwrap_or_else(|_| Err(anyhow!("the thread that writes the storage panicked")))
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        // Only a module that was never finished gets here with work to do, and nobody can be told.
        let _ = self.close();
    }
}
