//! Checks that a name, an id or an address is given only once in a file.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fmt::Display;
use std::hash::Hash;

use anyhow::Result;

use crate::input::Value;

/// Things that may be given only once, and where each was.
pub(super) struct Unique<'a, K>(HashMap<K, Value<'a>>);

impl<'a, K: Hash + Eq> Unique<'a, K> {
    pub(super) fn new() -> Self {
        Self(HashMap::new())
    }

    pub(super) fn has(&self, key: &K) -> bool {
        self.0.contains_key(key)
    }

    pub(super) fn claim(
        &mut self,
        key: K,
        at: Value<'a>,
        what: impl Display,
        fix: &str,
    ) -> Result<()> {
        match self.0.entry(key) {
            Entry::Occupied(first) => Err(at.repeats(*first.get(), what, fix)),
            Entry::Vacant(free) => {
                free.insert(at);
                Ok(())
            }
        }
    }
}
