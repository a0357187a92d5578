//! The numbers of a module's cores, and sets of them.

use std::ops::BitOrAssign;

/// The most cores that a module can have.
pub const MAX_CORES: usize = 16;

/// One of the module's cores, counted from 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CoreIndex(pub usize);

/// Some of the module's cores. As an iterator, it gives them in rising order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct CoreSet(u32);

impl CoreSet {
    /// No core.
    pub const EMPTY: Self = Self(0);

    /// This core alone.
    #[inline]
    pub const fn of(core: CoreIndex) -> Self {
        Self(1 << core.0)
    }

    /// The first `count` cores.
    pub const fn first(count: usize) -> Self {
        Self((1 << count) - 1)
    }

    /// Whether it has no core.
    #[inline]
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Its core, if it has exactly one.
    #[inline]
    pub fn sole(mut self) -> Option<CoreIndex> {
        self.next().filter(|_| self.is_empty())
    }

    /// Takes a core out, if it is there.
    #[inline]
    pub fn remove(&mut self, core: CoreIndex) {
        self.0 &= !Self::of(core).0;
    }
}

impl BitOrAssign for CoreSet {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl Iterator for CoreSet {
    type Item = CoreIndex;

    #[inline]
    fn next(&mut self) -> Option<CoreIndex> {
        let core = (!self.is_empty()).then(|| CoreIndex(self.0.trailing_zeros() as usize))?;
        self.remove(core);
        Some(core)
    }
}
