//! Gives the rig some volumes and logbooks, and ways to look at them.

pub use wasm653_internal_kernel::FileMode::{Read, ReadWrite};
use wasm653_internal_kernel::config::{Logbook, Volume, VolumeEntry};
pub use wasm653_internal_kernel::storage::Errno::*;
use wasm653_internal_kernel::storage::{FileResult, Opener, Opening};

use crate::rig::*;

/// A path that ends in `/` is a directory.
fn volume(name: &str, access: &[(PartitionIndex, FileMode)], files: &[(&str, &str)]) -> Volume {
    let entry = |&(path, text): &(&str, &str)| VolumeEntry {
        path: path.trim_end_matches('/').to_owned(),
        bytes: (!path.ends_with('/')).then(|| text.as_bytes().into()),
    };
    let (name, access, entries) =
        (name.to_owned(), access.to_vec(), files.iter().map(entry).collect());
    Volume { name, size: 2560, sync_time: ns(5), access, entries, origin: None }
}

/// `a` may write `/data`, which has room for two more blocks, and may read `/maps`. Its logbook
/// `log` stores 3 messages of 4 bytes and buffers 2, and `tiny` buffers 1.
pub fn stores(module: &mut Module) {
    let data = [("dir/", ""), ("dir/inner", "abc"), ("file", "hello")];
    module.storage.volumes = vec![
        volume("data", &[(A, ReadWrite), (B, Read)], &data),
        volume("maps", &[(A, Read), (B, ReadWrite)], &[("map", "north"), ("tiles/", "")]),
        volume("secret", &[(B, ReadWrite)], &[("key", "k")]),
    ];
    let logbook = |partition, text, max_in_progress_messages| Logbook {
        partition,
        name: name(text),
        max_message_size: 4,
        max_logged_messages: 3,
        max_in_progress_messages,
        entries: Vec::new(),
    };
    module.storage.logbooks =
        vec![logbook(A, "log", 2), logbook(A, "tiny", 1), logbook(B, "other", 2)];
    module.partitions[0].limits.open_files = 4;
    module.on_power_fail = Action::Reset;
}

pub fn opening(access: FileMode) -> Opening {
    Opening {
        opener: Opener::Wasi,
        access: access.into(),
        kind: None,
        create: access == ReadWrite,
        exclusive: false,
        truncate: false,
    }
}

impl Rig {
    /// A [busy](Rig::busy) partition with the [`stores`], and its logbooks as 1 and 2.
    pub fn stocked(&mut self) {
        self.anew(stores);
        self.kernel.call(true).create_logbook(b"log", 4, 3, 2).unwrap();
        self.kernel.call(true).create_logbook(b"tiny", 4, 3, 1).unwrap();
        self.busy();
    }

    /// As [`stocked`](Self::stocked), with `/data/file` open for writing as 1, `/data/dir` as 2,
    /// `/maps/map` as 3 and `/maps/tiles` as 4.
    pub fn opened(&mut self) {
        self.stocked();
        let mut call = self.kernel.call(true);
        call.open_file(FileName(b"/data/file"), ReadWrite.into()).0.unwrap();
        call.open_directory(FileName(b"/data/dir")).0.unwrap();
        call.open_file(FileName(b"/maps/map"), Read.into()).0.unwrap();
        call.open_directory(FileName(b"/maps/tiles")).0.unwrap();
    }

    /// `b` empties `/maps`.
    pub fn remove_maps(&mut self) {
        self.kernel.files(B).remove(b"/maps/map", EntryKind::File).unwrap();
        self.kernel.files(B).remove(b"/maps/tiles", EntryKind::Directory).unwrap();
    }

    /// `b` cuts `/maps/map` to one byte.
    pub fn cut_map(&mut self) {
        let mut files = self.kernel.files(B);
        let handle = files.open(b"/maps/map", opening(ReadWrite)).unwrap();
        files.resize(handle, 1).unwrap();
    }

    pub fn power_fail(&mut self) {
        self.kernel.power_fail();
    }

    pub fn reset_module(&mut self) {
        self.kernel.hardware_fault();
    }

    /// Everything below a name that `b` can read, as `path/` or `path=bytes`.
    pub fn listing(&mut self, name: &str) -> FileResult<Vec<String>> {
        let mut files = self.kernel.files(B);
        let handle = files.open(name.as_bytes(), opening(Read))?;
        let (mut entries, mut bytes) = (Vec::new(), Vec::new());
        let is_file = files.read_at(handle, 0, usize::MAX, &mut bytes).is_ok();
        while let Ok(Some((entry, _))) = files.next_entry(handle) {
            entries.push(format!("{name}/{entry}"));
            files.pass_entry(handle, entry);
        }
        let _ = files.close(handle)?;
        let own = if is_file { format!("={}", bytes.escape_ascii()) } else { "/".to_owned() };
        let mut lines = vec![format!("{name}{own}")];
        for entry in entries {
            lines.extend(self.listing(&entry)?);
        }
        Ok(lines)
    }

    /// Asserts what `/data` holds.
    #[track_caller]
    pub fn holds(&mut self, expected: &str) {
        assert_eq!(self.listing("/data").unwrap()[1..].join(" ").replace("/data/", ""), expected);
    }
}
