//! Which structs lie inside which.
//!
//! The analysis asks this at each cast, so the answer for an outer struct is worked out once and kept.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{StructType, Types};
use crate::ir::TypeId;

pub(super) type Nesting = FxHashMap<StructType, Outer>;

/// The structs of one name and size.
#[derive(Clone, Debug, Default)]
pub(super) struct Outer {
    ids: Vec<TypeId>,
    inside: OnceLock<FxHashSet<StructType>>,
}

impl Types {
    /// Whether `inner` is `outer`, or lies inside it at any depth. Any struct of that name and size counts.
    pub fn contains(&self, outer: &StructType, inner: &StructType) -> bool {
        if outer == inner {
            return true;
        }
        let nesting = self.nesting.get_or_init(|| self.structs_by_name());
        nesting.get(outer).is_some_and(|outer| {
            let inside = outer.inside.get_or_init(|| self.structs_in(&outer.ids));
            inside.contains(inner)
        })
    }

    fn structs_by_name(&self) -> Nesting {
        let mut all = Nesting::default();
        for (id, ty) in self.iter() {
            if let Some(name) = ty.struct_type() {
                all.entry(name).or_default().ids.push(id);
            }
        }
        all
    }

    fn structs_in(&self, outer: &[TypeId]) -> FxHashSet<StructType> {
        let (mut pending, mut seen) = (outer.to_vec(), FxHashSet::default());
        while let Some(id) = pending.pop() {
            pending.extend(self[id].parts().filter(|part| seen.insert(*part)));
        }
        (seen.into_iter())
            .filter_map(|id| self[id].struct_type())
            .collect()
    }
}
