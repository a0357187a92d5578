//! The bytes of one file, both as they are now and as a power failure would leave them.
//!
//! The bytes are kept in chunks, and the chunks that have changed since the last sync lie over the
//! synced ones. So a sync costs only as much as has changed, and hands its chunks to the host
//! without a copy. A chunk that is missing or short stands for zeros.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::commit::Edit;

const CHUNK: u64 = 4096;

type Chunks = BTreeMap<u64, Arc<Vec<u8>>>;

#[derive(Debug, Clone, Default)]
pub(super) struct Contents {
    synced: Chunks,
    synced_size: u64,
    changed: Chunks,
    size: u64,
    /// The least size since the last sync. Synced chunks from there on no longer count, and a chunk
    /// that was cut in two is among the changed ones.
    kept: u64,
    /// How many bytes at the start have been neither written nor cut since the last sync.
    untouched: u64,
}

/// The pieces of a range that lie in one chunk each: the chunk, the offset in it, and the length.
fn pieces(offset: u64, length: usize) -> impl Iterator<Item = (u64, usize, usize)> {
    let end = offset + length as u64;
    (offset / CHUNK..end.div_ceil(CHUNK)).map(move |index| {
        let (from, to) = (offset.max(index * CHUNK), end.min((index + 1) * CHUNK));
        (index, (from % CHUNK) as usize, (to - from) as usize)
    })
}

impl Contents {
    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn synced_size(&self) -> u64 {
        self.synced_size
    }

    fn chunk(&self, index: u64) -> Option<&Arc<Vec<u8>>> {
        let synced = || self.synced.get(&index).filter(|_| index * CHUNK < self.kept);
        self.changed.get(&index).or_else(synced)
    }

    fn chunk_mut(&mut self, index: u64) -> &mut Vec<u8> {
        let synced = self.synced.get(&index).filter(|_| index * CHUNK < self.kept);
        let chunk = self.changed.entry(index);
        Arc::make_mut(chunk.or_insert_with(|| synced.cloned().unwrap_or_default()))
    }

    /// Adds at most `length` bytes from `offset` to `into`.
    pub fn read(&self, offset: u64, length: usize, into: &mut Vec<u8>) {
        let length = self.size.saturating_sub(offset).min(length as u64) as usize;
        for (index, start, length) in pieces(offset.min(self.size), length) {
            let bytes = self.chunk(index).and_then(|it| it.get(start..)).unwrap_or_default();
            let end = into.len() + length;
            into.extend_from_slice(&bytes[..length.min(bytes.len())]);
            into.resize(end, 0);
        }
    }

    pub fn write(&mut self, offset: u64, mut bytes: &[u8]) {
        self.size = self.size.max(offset + bytes.len() as u64);
        self.untouched = self.untouched.min(offset);
        for (index, start, length) in pieces(offset, bytes.len()) {
            let chunk = self.chunk_mut(index);
            chunk.resize(chunk.len().max(start + length), 0);
            chunk[start..start + length].copy_from_slice(&bytes[..length]);
            bytes = &bytes[length..];
        }
    }

    pub fn resize(&mut self, size: u64) {
        if size < self.size {
            if !size.is_multiple_of(CHUNK) {
                self.chunk_mut(size / CHUNK).truncate((size % CHUNK) as usize);
            }
            self.changed.split_off(&size.div_ceil(CHUNK));
            (self.kept, self.untouched) = (self.kept.min(size), self.untouched.min(size));
        }
        self.size = size;
    }

    /// Makes the present bytes the synced ones, and says what has changed, if anything has.
    pub fn sync(&mut self) -> Option<Edit> {
        let only_appends = self.untouched == self.synced_size;
        if only_appends && self.size == self.synced_size {
            return None;
        }
        let chunks = self.changed.iter().map(|(index, it)| (index * CHUNK, Arc::clone(it)));
        let edit =
            Edit { kept: self.kept, chunks: chunks.collect(), size: self.size, only_appends };
        self.synced.split_off(&self.kept.div_ceil(CHUNK));
        self.synced.extend(std::mem::take(&mut self.changed));
        self.synced_size = self.size;
        self.revert();
        Some(edit)
    }

    /// Goes back to the synced bytes.
    pub fn revert(&mut self) {
        self.changed.clear();
        let size = self.synced_size;
        (self.size, self.kept, self.untouched) = (size, size, size);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contents_and_their_edits_behave_as_two_plain_vectors() {
        let mut random = fastrand::Rng::with_seed(653);
        let mut contents = Contents::default();
        let (mut live, mut synced, mut disk) = (Vec::new(), Vec::new(), Vec::new());
        let write = |into: &mut Vec<u8>, at: usize, bytes: &[u8]| {
            into.resize(into.len().max(at + bytes.len()), 0);
            into[at..at + bytes.len()].copy_from_slice(bytes);
        };
        for step in 0..3000 {
            let places = [live.len(), 0, 4096, random.usize(..13_000)];
            let at = places[random.usize(..4)];
            match random.u8(..8) {
                0..=3 => {
                    let bytes = vec![step as u8 | 1; random.usize(1..5000)];
                    contents.write(at as u64, &bytes);
                    write(&mut live, at, &bytes);
                }
                4 | 5 => {
                    contents.resize(at as u64);
                    live.resize(at, 0);
                }
                6 => {
                    if let Some(edit) = contents.sync() {
                        assert!(!edit.only_appends || live.starts_with(&synced), "step {step}");
                        disk.truncate(edit.kept as usize);
                        edit.chunks.iter().for_each(|(at, it)| write(&mut disk, *at as usize, it));
                        disk.resize(edit.size as usize, 0);
                    }
                    synced.clone_from(&live);
                }
                _ => {
                    contents.revert();
                    live.clone_from(&synced);
                }
            }
            let (mut whole, mut part) = (Vec::new(), Vec::new());
            contents.read(0, usize::MAX, &mut whole);
            contents.read(at as u64, 100, &mut part);
            assert!(whole == live && disk == synced, "step {step}");
            assert_eq!(part, Vec::from_iter(live.iter().copied().skip(at).take(100)));
        }
    }
}
