//! A table that holds each item once.

use std::hash::Hash;

use rustc_hash::FxHashMap;

pub struct Interner<T> {
    indices: FxHashMap<T, usize>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self {
            indices: FxHashMap::default(),
        }
    }
}

impl<T: Eq + Hash> Interner<T> {
    /// The item's index. Items are numbered in the order in which they first come.
    pub fn intern(&mut self, item: T) -> usize {
        let next = self.indices.len();
        *self.indices.entry(item).or_insert(next)
    }

    pub fn into_vec(self) -> Vec<T> {
        let mut items: Vec<_> = self.indices.into_iter().collect();
        items.sort_unstable_by_key(|item| item.1);
        items.into_iter().map(|item| item.0).collect()
    }
}
