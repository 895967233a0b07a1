//! Keeps the results of analysis and search on disk, under a hash of all that they depend on.
//!
//! That is the linked program, the options and this executable. Of the program's lines and columns only the order
//! counts, and an entry names a place by its index in the table of locations. So an edit of comments or layout is a hit.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::results::Results;
use crate::finding::{self, InBounds, Place};
use crate::input::{Store, identity};
use crate::ir::{Location, LocationId, Program};

pub(super) struct ResultCache {
    store: Store,
    /// What is the same for each program of a run.
    common: blake3::Hasher,
}

/// What goes beside the results: the bounds of their findings, with each list of obligations once.
#[derive(Default, Serialize, Deserialize)]
struct Claims {
    claims: Vec<Claim>,
    lists: Vec<Vec<u32>>,
}

#[derive(Serialize, Deserialize)]
enum Claim {
    Proved,
    Conditional { list: usize },
    Open,
}

impl ResultCache {
    /// `manner` must tell apart any two ways of analysing a program.
    pub fn open(manner: &str) -> Option<Self> {
        let executable = identity(&std::env::current_exe().ok()?);
        let mut common = blake3::Hasher::new();
        common.update(format!("{executable} {} {manner}\n", z3::full_version()).as_bytes());
        Some(Self {
            store: Store::open("results-1"),
            common,
        })
    }

    pub fn problem(&self) -> Option<&String> {
        self.store.problem()
    }

    /// The program is left as it was. The search's budget depends on how many `programs` the run has.
    pub fn key(&self, program: &mut Program, programs: usize) -> blake3::Hash {
        let ranks = ranks(&program.locations);
        let locations = std::mem::replace(&mut program.locations, ranks);
        let bytes = postcard::to_stdvec(&(programs, &*program));
        program.locations = locations;
        let bytes = bytes.expect("a program can be written to memory");
        self.common.clone().update(&bytes).finalize()
    }

    pub fn get(&self, key: blake3::Hash, program: &Program) -> Option<Results> {
        let entry = self.store.get(key)?;
        let (mut results, claims): (Results, Claims) = postcard::from_bytes(&entry).ok()?;
        let lists: Vec<Arc<[u32]>> = claims.lists.into_iter().map(Arc::from).collect();
        for (finding, claim) in results.findings.iter_mut().zip(claims.claims) {
            finding.bounds = match claim {
                Claim::Proved => InBounds::Proved,
                Claim::Conditional { list } => InBounds::Conditional(lists.get(list)?.clone()),
                Claim::Open => InBounds::Open,
            };
        }
        for place in places_mut(&mut results) {
            let index = Some(place.line as usize).filter(|&it| it < program.locations.len());
            *place = finding::place(program, Some(LocationId::new(index?)))?;
        }
        Some(results)
    }

    /// The results are left as they were.
    pub fn put(&self, key: blake3::Hash, program: &Program, results: &mut Results) {
        let indices: FxHashMap<_, u32> = (program.locations.iter().zip(0..))
            .map(|(at, index)| {
                let file = &program.files[at.file.index()];
                ((&*file.directory, &*file.path, at.line, at.column), index)
            })
            .collect();
        let by_index = |at: &mut Place| {
            Some(Place {
                line: *indices.get(&(&*at.directory, &*at.file, at.line, at.column))?,
                ..Place::default()
            })
        };
        let Some(mut others): Option<Vec<_>> = places_mut(results).map(by_index).collect() else {
            return;
        };
        let mut swap = |results: &mut Results| {
            (places_mut(results).zip(&mut others)).for_each(|(a, b)| std::mem::swap(a, b));
        };
        swap(results);
        let entry = postcard::to_stdvec(&(&*results, claims(results)));
        swap(results);
        (self.store).put(key, &entry.expect("results can be written to memory"));
    }
}

fn places_mut(results: &mut Results) -> impl Iterator<Item = &mut Place> {
    let of_findings = results.findings.iter_mut().flat_map(|it| it.places_mut());
    of_findings.chain(results.obligations.iter_mut().flat_map(|it| &mut it.place))
}

fn claims(results: &Results) -> Claims {
    let mut all = Claims::default();
    let mut by_address = FxHashMap::default();
    for finding in &results.findings {
        all.claims.push(match &finding.bounds {
            InBounds::Proved => Claim::Proved,
            InBounds::Open => Claim::Open,
            InBounds::Conditional(list) => Claim::Conditional {
                list: *by_address.entry(list.as_ptr()).or_insert_with(|| {
                    all.lists.push(list.to_vec());
                    all.lists.len() - 1
                }),
            },
        });
    }
    all
}

/// The locations with their lines and columns counted off without gaps. 0, which stands for none, stays.
fn ranks(locations: &[Location]) -> Vec<Location> {
    let mut order = Vec::from_iter(locations.iter().enumerate());
    order.sort_unstable_by_key(|(_, at)| (at.file, at.line, at.column));
    let mut ranks = locations.to_vec();
    for in_file in order.chunk_by(|a, b| a.1.file == b.1.file) {
        for (on_line, line) in in_file.chunk_by(|a, b| a.1.line == b.1.line).zip(1..) {
            for (&(index, at), column) in on_line.iter().zip(1..) {
                ranks[index].line = if at.line == 0 { 0 } else { line };
                ranks[index].column = if at.column == 0 { 0 } else { column };
            }
        }
    }
    ranks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::FileId;

    #[test]
    fn ranks_keep_the_order_of_locations_and_nothing_else() {
        let locations = |all: &[(u32, u32)]| {
            let file = FileId::new(0);
            Vec::from_iter(
                all.iter()
                    .map(|&(line, column)| Location { file, line, column }),
            )
        };
        assert_eq!(
            ranks(&locations(&[(30, 9), (7, 5), (30, 2), (8, 0)])),
            locations(&[(3, 2), (1, 1), (3, 1), (2, 0)])
        );
    }
}
