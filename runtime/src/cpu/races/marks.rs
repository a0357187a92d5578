//! The host's side of the marks with which a module remembers the bytes that it has logged.

use std::ops::Range;

use wasm653_internal_image::access_log::{SEEN_READ, SEEN_WRITTEN};

/// How many marks are wiped together.
const BLOCK: usize = 64;

/// Knows which blocks have marks, so that wiping takes no longer than marking did.
#[derive(Default)]
pub(in crate::cpu) struct Marks {
    is_marked: Vec<bool>,
    marked: Vec<u32>,
}

impl Marks {
    /// The module has marked these bytes, of which there is at least one.
    #[inline]
    pub fn note(&mut self, bytes: &Range<usize>) {
        let last = (bytes.end - 1) / BLOCK;
        if self.is_marked.len() <= last {
            self.is_marked.resize(last + 1, false);
        }
        for block in bytes.start / BLOCK..last + 1 {
            if !std::mem::replace(&mut self.is_marked[block], true) {
                self.marked.push(block as u32);
            }
        }
    }

    /// Marks bytes that the module logs without a look at their marks. Says whether any is news.
    pub fn set(seen: &mut [u8], writes: bool) -> bool {
        let mark = if writes { SEEN_WRITTEN } else { SEEN_READ };
        let is_news = seen.iter().fold(mark, |all, one| all & one) != mark;
        if is_news {
            seen.iter_mut().for_each(|one| *one |= mark);
        }
        is_news
    }

    pub fn wipe(&mut self, seen: &mut [u8]) {
        for block in self.marked.drain(..).map(|it| it as usize) {
            self.is_marked[block] = false;
            seen[block * BLOCK..][..BLOCK].fill(0);
        }
    }
}
