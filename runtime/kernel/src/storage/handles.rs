//! The file operations of one partition, on what it has open.

use super::error::{FileError, FileResult};
use super::files::{Files, Handle, Metadata, Promise};
use super::system::{Access, Open, Opener};
use super::volume::Scope;
use crate::config::{MAX_FILE_NAME_LENGTH, MAX_VOLUME_SIZE};
use crate::{Duration, EntryKind, Instant};

impl Files<'_> {
    fn entry(&self, handle: Handle) -> FileResult<&Open> {
        self.table().open.get(handle.0).and_then(Option::as_ref).ok_or(FileError::BAD_ID)
    }

    fn entry_mut(&mut self, handle: Handle) -> &mut Open {
        let open = self.system.tables[self.partition.0].open[handle.0].as_mut();
        open.expect("the caller has found the handle")
    }

    /// What a handle stands for, if that is still there.
    fn live(&self, handle: Handle) -> FileResult<&Open> {
        let open = self.entry(handle)?;
        let is_gone = self.mount(open.volume).volume.get(open.node).is_none();
        if open.is_stale || is_gone { Err(FileError::STALE) } else { Ok(open) }
    }

    fn file(&self, handle: Handle) -> FileResult<&Open> {
        let open = self.live(handle)?;
        if open.is_directory { Err(FileError::IS_A_DIRECTORY) } else { Ok(open) }
    }

    fn writable(&self, handle: Handle) -> FileResult<&Open> {
        let open = self.file(handle)?;
        if open.access.writes { Ok(open) } else { Err(FileError::OPEN_FOR_READING) }
    }

    fn directory(&self, handle: Handle) -> FileResult<&Open> {
        let open = self.live(handle)?;
        if open.is_directory { Ok(open) } else { Err(FileError::NOT_A_DIRECTORY) }
    }

    /// The APEX id of a handle. Ids count from 1, and leave out the roots.
    pub(crate) fn id(&self, handle: Handle) -> i64 {
        (handle.0 - self.table().roots) as i64 + 1
    }

    /// The handle of an APEX id of this kind, unless a call on it is still in progress.
    pub(crate) fn by_id(&self, id: i64, kind: EntryKind, now: Instant) -> FileResult<Handle> {
        let index = usize::try_from(id.wrapping_sub(1)).map_err(|_| FileError::BAD_ID)?;
        let handle = Handle(index.saturating_add(self.table().roots));
        match self.entry(handle)? {
            it if it.opener != Opener::Apex => Err(FileError::BAD_ID),
            it if it.is_directory != (kind == EntryKind::Directory) => Err(FileError::BAD_ID),
            it if it.busy_until > now => Err(FileError::ID_IN_USE),
            _ => Ok(handle),
        }
    }

    pub(crate) fn occupy(&mut self, handle: Handle, until: Instant) {
        self.entry_mut(handle).busy_until = until;
    }

    /// The whole name that WASI means by a path from a directory. It may hold `.` and `..`, as long
    /// as it stays on the volume. If it ends in `/`, it must not be the name of a file.
    pub fn resolve(&self, directory: Handle, path: &[u8]) -> FileResult<Vec<u8>> {
        let open = self.directory(directory)?;
        match path {
            [] => return Err(FileError::MISSING),
            [b'/', ..] => return Err(FileError::OUTSIDE),
            _ if path.len() >= MAX_FILE_NAME_LENGTH => return Err(FileError::NAME_TOO_LONG),
            _ => {}
        }
        let mount = self.mount(open.volume);
        let base = mount.volume.path(open.node);
        let mut names = vec![&[][..], mount.name.as_bytes()];
        for name in base.split('/').map(str::as_bytes).chain(path.split(|&it| it == b'/')) {
            match name {
                b"" | b"." => {}
                b".." if names.len() == 2 => return Err(FileError::OUTSIDE),
                b".." => drop(names.pop()),
                _ => names.push(name),
            }
        }
        let name = names.join(&b'/');
        let is_file = || self.metadata_at(&name).is_ok_and(|it| it.kind == EntryKind::File);
        if (path.ends_with(b"/") || path.ends_with(b"/.")) && is_file() {
            return Err(FileError::NOT_A_DIRECTORY);
        }
        Ok(name)
    }

    /// Describes what is open.
    pub fn metadata(&self, handle: Handle) -> FileResult<Metadata> {
        self.live(handle).map(|it| self.describe(it.volume, it.node))
    }

    /// Who has opened a handle.
    pub fn opener(&self, handle: Handle) -> FileResult<Opener> {
        self.entry(handle).map(|it| it.opener)
    }

    /// What may be done through a handle.
    pub fn access(&self, handle: Handle) -> FileResult<Access> {
        self.entry(handle).map(|it| it.access)
    }

    /// Says whether later writes are meant for the end of the file.
    pub fn set_appends(&mut self, handle: Handle, appends: bool) -> FileResult {
        self.entry(handle)?;
        self.entry_mut(handle).access.appends = appends;
        Ok(())
    }

    /// The offset in a file, or how many entries of a directory have been passed.
    pub fn position(&self, handle: Handle) -> FileResult<u64> {
        self.live(handle).map(|it| it.position)
    }

    /// Moves to an offset of a file, which may lie past its end.
    pub fn set_position(&mut self, handle: Handle, position: u64) -> FileResult {
        self.file(handle)?;
        self.entry_mut(handle).position = position;
        Ok(())
    }

    /// Adds at most `length` bytes from an offset to `into`. Past the end there are none.
    pub fn read_at(
        &self,
        handle: Handle,
        offset: u64,
        length: usize,
        into: &mut Vec<u8>,
    ) -> FileResult {
        let open = self.file(handle)?;
        if !open.access.reads {
            return Err(FileError::OPEN_FOR_WRITING_ONLY);
        }
        let contents = &self.mount(open.volume).volume[open.node].contents;
        contents.iter().for_each(|it| it.read(offset, length, into));
        Ok(())
    }

    /// Writes all of the bytes at an offset, or none. A gap before them fills with zeros.
    pub fn write_at(&mut self, handle: Handle, offset: u64, bytes: &[u8]) -> FileResult {
        let &Open { volume, node, .. } = self.writable(handle)?;
        if bytes.is_empty() {
            return Ok(());
        }
        let volume = self.volume_mut(volume);
        let size = volume[node].size().max(offset.saturating_add(bytes.len() as u64));
        volume.change(node, size, |it, spent| it.write(offset, bytes, spent))
    }

    /// Cuts a file, or extends it with zeros.
    pub fn resize(&mut self, handle: Handle, size: u64) -> FileResult {
        let &Open { volume, node, .. } = self.writable(handle)?;
        if size > MAX_VOLUME_SIZE {
            return Err(FileError::BAD_SIZE);
        }
        self.volume_mut(volume).change(node, size, |it, spent| it.resize(size, spent))
    }

    /// The entry of a directory that follows a name, in the order of the names' bytes.
    pub fn entry_after(
        &self,
        handle: Handle,
        name: &str,
    ) -> FileResult<Option<(String, Metadata)>> {
        let open = self.directory(handle)?;
        let entry = self.mount(open.volume).volume[open.node].entry_after(name);
        Ok(entry.map(|(name, node)| (name.to_owned(), self.describe(open.volume, node))))
    }

    /// The entry that a directory is placed before.
    pub fn next_entry(&self, handle: Handle) -> FileResult<Option<(String, Metadata)>> {
        self.entry_after(handle, &self.entry(handle)?.last_entry)
    }

    /// Places a directory after the entry that [`next_entry`](Self::next_entry) has just given.
    pub fn pass_entry(&mut self, handle: Handle, name: String) {
        let open = self.entry_mut(handle);
        (open.position, open.last_entry) = (open.position + 1, name);
    }

    /// Places a directory before its first entry.
    pub fn rewind(&mut self, handle: Handle) -> FileResult {
        self.directory(handle)?;
        let open = self.entry_mut(handle);
        (open.position, open.last_entry) = (0, String::new());
        Ok(())
    }

    /// Makes a file's bytes, and all names on its volume, safe from a power failure. A partition
    /// that may only read has no say in that, so for it nothing happens.
    pub fn sync(&mut self, handle: Handle) -> FileResult<Promise> {
        let &Open { volume, node, .. } = self.live(handle)?;
        if !self.may_write(volume) {
            return Ok(Promise::default());
        }
        self.system.sync(volume, Scope::With(node), (self.medium, self.orders));
        let mount = self.mount(volume);
        Ok(Promise { time: mount.sync_time, commit: mount.last_commit })
    }

    /// Frees a handle, and syncs a file that could be written through it.
    pub fn close(&mut self, handle: Handle) -> FileResult<Promise> {
        let &Open { volume, node, access, .. } = self.entry(handle)?;
        let mount = self.mount(volume);
        let promise = match (access.writes, mount.volume.is_synced(node)) {
            (false, _) => Promise::default(),
            (_, true) => Promise { time: Duration::ZERO, commit: mount.last_commit },
            (_, false) => self.sync(handle).unwrap_or_default(),
        };
        if handle.0 >= self.table().roots {
            self.system.tables[self.partition.0].open[handle.0] = None;
        }
        Ok(promise)
    }

    /// Closes all that the chosen openers have open. Nobody waits for that.
    pub fn close_all(&mut self, is_chosen: impl Fn(Opener) -> bool) {
        for handle in (0..self.table().open.len()).map(Handle) {
            if self.entry(handle).is_ok_and(|it| is_chosen(it.opener)) {
                let _ = self.close(handle);
            }
        }
    }
}
