//! Bytes in chunks that copies share. It is what keeps each file service short, however large the
//! file is: on the real clock, a long one would delay the next partition's window.
//!
//! Chunks come in groups, and a copy shares whole groups. So a copy of a file of 1 GiB is a list of
//! 2,048 pointers. Groups that are no longer needed are not freed at once, but become [`Spent`].

use std::sync::Arc;

/// Bytes in a chunk.
const CHUNK: u64 = 4096;
/// Chunks in a group.
const GROUP: u64 = 128;

type Chunk = Arc<Vec<u8>>;
type Group = Arc<Vec<Option<Chunk>>>;

/// Whatever is missing or short stands for zeros.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Chunks(Vec<Option<Group>>);

/// Groups that wait to be freed. Each write frees more of them than it allocates.
#[derive(Debug, Clone, Default)]
pub(crate) struct Spent(Vec<Group>);

impl Spent {
    fn free(&mut self, mut chunks: usize) {
        while chunks > 0
            && let Some(group) = self.0.pop()
        {
            chunks = chunks.saturating_sub(group.iter().flatten().count().max(1));
        }
    }
}

/// The pieces of a range that lie in one chunk each: the chunk, the offset in it, and the length.
fn pieces(offset: u64, length: usize) -> impl Iterator<Item = (u64, usize, usize)> {
    let end = offset + length as u64;
    (offset / CHUNK..end.div_ceil(CHUNK)).map(move |index| {
        let (from, to) = (offset.max(index * CHUNK), end.min((index + 1) * CHUNK));
        (index, (from % CHUNK) as usize, (to - from) as usize)
    })
}

fn item<T>(list: &[Option<Arc<T>>], index: u64) -> Option<&Arc<T>> {
    list.get(index as usize)?.as_ref()
}

/// An item that nothing shares. It is made or copied if need be.
fn item_mut<T: Clone + Default>(list: &mut Vec<Option<Arc<T>>>, index: u64) -> &mut T {
    list.resize(list.len().max(index as usize + 1), None);
    Arc::make_mut(list[index as usize].get_or_insert_default())
}

/// The items of a list that another does not share, each with its index.
fn unshared<'a, T>(
    list: &'a [Option<Arc<T>>],
    other: &'a [Option<Arc<T>>],
) -> impl Iterator<Item = (u64, &'a Arc<T>)> {
    let items = (0..).zip(list).filter_map(|(index, it)| Some((index, it.as_ref()?)));
    items.filter(|&(index, it)| item(other, index).is_none_or(|other| !Arc::ptr_eq(it, other)))
}

fn shorten<T>(list: &mut Vec<T>, length: u64) {
    list.truncate(length as usize);
    list.shrink_to_fit();
}

impl Chunks {
    /// Adds `length` bytes from `offset` to `into`.
    pub fn read(&self, offset: u64, length: usize, into: &mut Vec<u8>) {
        for (index, start, length) in pieces(offset, length) {
            let chunk = item(&self.0, index / GROUP).and_then(|it| item(it, index % GROUP));
            let bytes = chunk.and_then(|it| it.get(start..)).unwrap_or_default();
            let end = into.len() + length;
            into.extend_from_slice(&bytes[..length.min(bytes.len())]);
            into.resize(end, 0);
        }
    }

    fn chunk_mut(&mut self, index: u64) -> &mut Vec<u8> {
        item_mut(item_mut(&mut self.0, index / GROUP), index % GROUP)
    }

    pub fn write(&mut self, offset: u64, mut bytes: &[u8], spent: &mut Spent) {
        spent.free(2 * pieces(offset, bytes.len()).count());
        for (index, start, length) in pieces(offset, bytes.len()) {
            let chunk = self.chunk_mut(index);
            chunk.resize(chunk.len().max(start + length), 0);
            chunk[start..start + length].copy_from_slice(&bytes[..length]);
            bytes = &bytes[length..];
        }
    }

    /// Drops all but the first `size` bytes. `other` is a copy that stays.
    pub fn cut(&mut self, size: u64, other: &Self, spent: &mut Spent) {
        spent.free(2);
        let (chunks, groups) = (size.div_ceil(CHUNK), size.div_ceil(CHUNK * GROUP));
        let beyond = unshared(&self.0, &other.0).filter(|it| it.0 >= groups);
        spent.0.extend(beyond.map(|it| Arc::clone(it.1)));
        shorten(&mut self.0, groups);
        if !chunks.is_multiple_of(GROUP) {
            shorten(item_mut(&mut self.0, chunks / GROUP), chunks % GROUP);
        }
        if !size.is_multiple_of(CHUNK) {
            shorten(self.chunk_mut(size / CHUNK), size % CHUNK);
        }
    }

    /// Becomes a copy of `other`, and gives what it was.
    pub fn replace(&mut self, other: &Self, spent: &mut Spent) -> Self {
        spent.0.extend(unshared(&self.0, &other.0).map(|it| Arc::clone(it.1)));
        std::mem::replace(self, other.clone())
    }

    /// The chunks that an earlier copy does not share, each with its offset.
    pub fn changed_since<'a>(&'a self, earlier: &'a Self) -> impl Iterator<Item = (u64, &'a [u8])> {
        unshared(&self.0, &earlier.0).flat_map(|(number, group)| {
            let earlier = item(&earlier.0, number).map_or(&[][..], |it| it);
            let offset = move |index| (number * GROUP + index) * CHUNK;
            unshared(group, earlier).map(move |(index, chunk)| (offset(index), &chunk[..]))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_frees_nothing_at_once_and_later_writes_free_it_all() {
        let (mut chunks, mut spent) = (Chunks::default(), Spent::default());
        let fill = |chunks: &mut Chunks, spent: &mut Spent| {
            (0..10 * GROUP).for_each(|index| chunks.write(index * CHUNK, &[1], spent));
        };
        fill(&mut chunks, &mut spent);
        let watched = Vec::from_iter(chunks.0.iter().flatten().map(Arc::downgrade));
        let alive = || watched.iter().filter(|it| it.strong_count() > 0).count();
        chunks.cut(0, &Chunks::default(), &mut spent);
        assert_eq!(alive(), 10);
        chunks.write(0, &[1], &mut spent);
        assert_eq!(alive(), 9);
        fill(&mut chunks, &mut spent);
        assert_eq!(alive(), 0);
    }
}
