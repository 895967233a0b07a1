//! The sets of obligations that checks rest on, each stored once.
//!
//! A large program has tens of thousands of conditional checks, each on hundreds of obligations,
//! but few distinct sets.

use std::fmt::Write;
use std::ops::Index;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// A set's position in its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct SetId(u32);

impl SetId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Sets of indices of obligations.
#[derive(Clone, Debug, Default)]
pub(super) struct Sets {
    /// Each ends with its last member, so that equal sets compare equal.
    sets: Vec<Arc<FixedBitSet>>,
    ids: FxHashMap<Arc<FixedBitSet>, SetId>,
    unions: FxHashMap<(SetId, SetId), SetId>,
}

impl Sets {
    pub fn len(&self) -> usize {
        self.sets.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &FixedBitSet> {
        self.sets.iter().map(|set| &**set)
    }

    pub fn intern(&mut self, members: impl Iterator<Item = usize>) -> SetId {
        let members: Vec<_> = members.collect();
        let mut set = FixedBitSet::with_capacity(members.iter().max().map_or(0, |last| last + 1));
        members.into_iter().for_each(|member| set.insert(member));
        self.insert(set)
    }

    pub fn union(&mut self, one: SetId, other: SetId) -> SetId {
        if let Some(&known) = self.unions.get(&(one, other)) {
            return known;
        }
        let mut set = self[one].clone();
        set.union_with(&self[other]);
        let union = self.insert(set);
        self.unions.insert((one, other), union);
        union
    }

    fn insert(&mut self, set: FixedBitSet) -> SetId {
        *self.ids.entry(Arc::new(set)).or_insert_with_key(|set| {
            self.sets.push(set.clone());
            SetId(self.sets.len() as u32 - 1)
        })
    }

    /// Each set as the lengths of its gaps and runs in turn: {2, 3, 4, 9} is "2 3 4 1".
    pub fn encode(&self) -> Vec<String> {
        self.iter().map(encode).collect()
    }
}

impl Index<SetId> for Sets {
    type Output = FixedBitSet;

    fn index(&self, id: SetId) -> &FixedBitSet {
        &self.sets[id.index()]
    }
}

fn encode(set: &FixedBitSet) -> String {
    let mut text = String::new();
    let mut end = 0;
    let members: Vec<_> = set.ones().collect();
    for run in members.chunk_by(|one, next| one + 1 == *next) {
        let _ = write!(text, "{} {} ", run[0] - end, run.len());
        end = run[0] + run.len();
    }
    text.pop();
    text
}

/// The members of an encoded set. `None` if it is malformed, or one is not below `limit`.
pub(super) fn decode(text: &str, limit: usize) -> Option<Vec<usize>> {
    let mut members = Vec::new();
    let mut start: usize = 0;
    for (position, length) in text.split_ascii_whitespace().enumerate() {
        let end = start.checked_add(length.parse().ok()?);
        let end = end.filter(|&end| end <= limit)?;
        if position % 2 == 1 {
            members.extend(start..end);
        }
        start = end;
    }
    Some(members)
}
