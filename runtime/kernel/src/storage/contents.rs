//! The bytes of one file, both as they are now and as a power failure would leave them.

use crate::chunks::{Chunks, Spent};
use crate::commit::Edit;

#[derive(Debug, Clone, Default)]
pub(super) struct Contents {
    present: Chunks,
    size: u64,
    synced: Chunks,
    synced_size: u64,
    /// The least size since the last sync.
    kept: u64,
    /// How many bytes at the start have been neither written nor cut since the last sync.
    untouched: u64,
}

impl Contents {
    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn synced_size(&self) -> u64 {
        self.synced_size
    }

    /// Adds at most `length` bytes from `offset` to `into`.
    pub fn read(&self, offset: u64, length: usize, into: &mut Vec<u8>) {
        let length = self.size.saturating_sub(offset).min(length as u64) as usize;
        self.present.read(offset.min(self.size), length, into);
    }

    pub fn write(&mut self, offset: u64, bytes: &[u8], spent: &mut Spent) {
        self.size = self.size.max(offset + bytes.len() as u64);
        self.untouched = self.untouched.min(offset);
        self.present.write(offset, bytes, spent);
    }

    pub fn resize(&mut self, size: u64, spent: &mut Spent) {
        if size < self.size {
            self.present.cut(size, &self.synced, spent);
            (self.kept, self.untouched) = (self.kept.min(size), self.untouched.min(size));
        }
        self.size = size;
    }

    /// Makes the present bytes the synced ones, and says what has changed, if anything has.
    pub fn sync(&mut self, spent: &mut Spent) -> Option<Edit> {
        let Self { kept, size, .. } = *self;
        let only_appends = self.untouched == self.synced_size;
        if only_appends && size == self.synced_size {
            return None;
        }
        let old = self.synced.replace(&self.present, spent);
        (self.synced_size, self.kept, self.untouched) = (size, size, size);
        Some(Edit { kept, size, only_appends, old, new: self.present.clone() })
    }

    /// Goes back to the synced bytes.
    pub fn revert(&mut self, spent: &mut Spent) {
        self.present.replace(&self.synced, spent);
        let size = self.synced_size;
        (self.size, self.kept, self.untouched) = (size, size, size);
    }

    /// Gives up a file that has no unsynced changes.
    pub fn spend(mut self, spent: &mut Spent) {
        self.synced.replace(&Chunks::default(), spent);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contents_and_their_edits_behave_as_two_plain_vectors() {
        let mut random = fastrand::Rng::with_seed(653);
        let (mut contents, spent) = (Contents::default(), &mut Spent::default());
        let (mut live, mut synced, mut disk) = (Vec::new(), Vec::new(), Vec::new());
        let write = |into: &mut Vec<u8>, at: usize, bytes: &[u8]| {
            into.resize(into.len().max(at + bytes.len()), 0);
            into[at..at + bytes.len()].copy_from_slice(bytes);
        };
        for step in 0..3000 {
            // A chunk ends at 4096, and a group of chunks at 512 KiB.
            let near_a_group = (512 << 10) - 6000 + random.usize(..13_000);
            let places = [live.len(), 0, 4096, random.usize(..13_000), 512 << 10, near_a_group];
            let at = places[random.usize(..places.len())];
            match random.u8(..8) {
                0..=3 => {
                    let bytes = vec![step as u8 | 1; random.usize(1..5000)];
                    contents.write(at as u64, &bytes, spent);
                    write(&mut live, at, &bytes);
                }
                4 | 5 => {
                    contents.resize(at as u64, spent);
                    live.resize(at, 0);
                }
                6 => {
                    if let Some(edit) = contents.sync(spent) {
                        assert!(!edit.only_appends || live.starts_with(&synced), "step {step}");
                        disk.truncate(edit.kept as usize);
                        edit.chunks().for_each(|(at, it)| write(&mut disk, at as usize, it));
                        disk.resize(edit.size as usize, 0);
                    }
                    synced.clone_from(&live);
                }
                _ => {
                    contents.revert(spent);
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
