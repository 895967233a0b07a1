//! The sizes of the types that a program declares, and the places of their members.

use serde::{Deserialize, Serialize};

/// A table by names like `time_t`, `struct stat` and `struct stat.st_size`.
///
/// The headers of one file declare thousands of them, so a name is kept only as its hash.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Layouts {
    /// Sorted. A name that is declared in several ways has several rows.
    rows: Vec<Row>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
struct Row {
    name: u64,
    offset: u64,
    bytes: u64,
}

impl Layouts {
    /// The offset and the size in each declaration of a name. A whole type has the offset 0.
    pub fn get(&self, name: &str) -> impl Iterator<Item = (u64, u64)> + use<'_> {
        let name = hash(name);
        let first = self.rows.partition_point(|row| row.name < name);
        let rows = self.rows[first..].iter();
        rows.take_while(move |row| row.name == name)
            .map(|row| (row.offset, row.bytes))
    }

    /// The size of a type, if it is declared and all its declarations agree.
    pub fn size(&self, name: &str) -> Option<u64> {
        let mut sizes = self.get(name).map(|(_, bytes)| bytes);
        sizes.next().filter(|_| sizes.next().is_none())
    }

    pub fn union<'a>(all: impl Iterator<Item = &'a Self>) -> Self {
        Self::of(all.flat_map(|layouts| &layouts.rows).copied())
    }

    fn of(rows: impl Iterator<Item = Row>) -> Self {
        let distinct: rustc_hash::FxHashSet<Row> = rows.collect();
        let mut rows = Vec::from_iter(distinct);
        rows.sort_unstable();
        Self { rows }
    }
}

/// From names, each with its offset and its size.
impl FromIterator<(String, u64, u64)> for Layouts {
    fn from_iter<I: IntoIterator<Item = (String, u64, u64)>>(declared: I) -> Self {
        Self::of(declared.into_iter().map(|(name, offset, bytes)| Row {
            name: hash(&name),
            offset,
            bytes,
        }))
    }
}

/// FNV-1a, which is the same in every process that reads the cache.
fn hash(name: &str) -> u64 {
    name.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

#[cfg(test)]
mod tests {
    use super::Layouts;

    #[test]
    fn units_that_disagree_keep_both_answers() {
        let unit = |bytes| Layouts::from_iter([("int".into(), 0, 4), ("off_t".into(), 0, bytes)]);
        let both = Layouts::union([unit(8), unit(4)].iter());
        assert_eq!(both.size("int"), Some(4));
        assert_eq!((both.size("off_t"), both.size("time_t")), (None, None));
        assert_eq!(Vec::from_iter(both.get("off_t")), [(0, 4), (0, 8)]);
    }
}
