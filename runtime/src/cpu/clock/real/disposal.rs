//! Drops contexts and memories on a thread of its own, since unmapping them would delay a window.

use std::io;
use std::sync::mpsc::{SyncSender, sync_channel};

pub(super) struct Disposal(SyncSender<Box<dyn Send>>);

impl Disposal {
    pub fn new() -> io::Result<Self> {
        let (garbage, bin) = sync_channel(4096);
        std::thread::Builder::new()
            .name("wasm653-dispose".into())
            .spawn(move || bin.into_iter().for_each(drop))?;
        Ok(Self(garbage))
    }

    /// Drops it on the other thread, or here if that one is far behind.
    pub fn take(&self, garbage: impl Send + 'static) {
        _ = self.0.try_send(Box::new(garbage));
    }
}
