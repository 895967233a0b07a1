//! What each statement, and each function with its callees, may write and free.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use smallvec::SmallVec;

use super::graph::{Node, Set};
use super::place::{FAR, ObjectId, Place, Region};
use super::program::Effect;
use super::{ObjectSet, PointsTo, Site};
use crate::ir::{FunctionId, StatementId};

/// How much of the escaped memory something touches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum EscapedPart {
    #[default]
    None,
    /// Only the escaped objects that it lists.
    Listed,
    All,
}

#[derive(Clone, Debug, Default)]
pub struct Footprint {
    /// Indices of `PointsTo::regions`.
    pub(super) written: FixedBitSet,
    pub(super) freed: FixedBitSet,
    globals: FixedBitSet,
    pub(super) writes_escaped: EscapedPart,
    pub(super) frees_escaped: EscapedPart,
}

/// What a footprint does to the bytes of one buffer.
pub enum Written {
    /// These ranges at most, in order and apart. There may be none.
    Ranges(SmallVec<[(i64, i64); 4]>),
    Whole,
}

impl Footprint {
    /// The globals that it writes in part or whole.
    pub fn globals(&self) -> &FixedBitSet {
        &self.globals
    }

    /// Whether it may write memory outside the program's own objects.
    pub fn writes_outside(&self) -> bool {
        self.writes_escaped != EscapedPart::None
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.written.union_with(&other.written);
        self.freed.union_with(&other.freed);
        self.globals.union_with(&other.globals);
        self.writes_escaped = self.writes_escaped.max(other.writes_escaped);
        self.frees_escaped = self.frees_escaped.max(other.frees_escaped);
    }
}

impl PointsTo {
    /// What a function may do. `None` is anything.
    pub fn of_function(&self, id: FunctionId) -> Option<&Footprint> {
        self.functions.get(id.index())?.as_deref()
    }

    /// What code outside the program may do, with all that it may call back.
    pub fn of_unknown_code(&self) -> &Footprint {
        &self.unknown_code
    }

    /// What some statements of one function may do. `None` is anything.
    pub fn of_statements(
        &self,
        function: FunctionId,
        statements: impl Iterator<Item = StatementId>,
    ) -> Option<Footprint> {
        let mut footprint = Footprint::default();
        self.frames.get(function.index())?.as_ref()?;
        for effect in statements.flat_map(|id| self.effects_at((function, id))) {
            match effect {
                // A callee with no body has no footprint: its model's effects, or unknown code, are at the call.
                Effect::Call(id) => self
                    .of_function(id)
                    .into_iter()
                    .for_each(|callee| footprint.add(callee)),
                Effect::RunUnknownCode => footprint.add(&self.unknown_code),
                _ => self.note(&mut footprint, effect),
            }
        }
        Some(footprint)
    }

    pub fn written_in(&self, footprint: &Footprint, objects: Option<ObjectSet>) -> Written {
        let mut ranges = SmallVec::<[(i64, i64); 4]>::new();
        let Some(set) = objects.map(|objects| self.set(objects.0)) else {
            return match footprint.writes_outside() || !footprint.written.is_clear() {
                true => Written::Whole,
                false => Written::Ranges(ranges),
            };
        };
        if objects == Some(ObjectSet::OUTSIDE) && footprint.writes_escaped != EscapedPart::All {
            return Written::Ranges(ranges);
        }
        if self.meets_escaped(set, footprint.writes_escaped) {
            return Written::Whole;
        }
        for place in &set.places {
            let first = self.regions.partition_point(|own| own.0 < place.object);
            let own = (first..).zip(&self.regions[first..]);
            for (_, (_, region)) in own
                .take_while(|(_, own)| own.0 == place.object)
                .filter(|(index, _)| footprint.written.contains(*index))
            {
                match place.exact() {
                    // A buffer that starts inside an object may also remember bytes before its start.
                    Some(start) if region.low >= start && region.high - region.low < FAR => {
                        ranges.push((region.low - start, region.high - start))
                    }
                    _ => return Written::Whole,
                }
            }
        }
        ranges.retain(|range| range.0 < range.1);
        ranges.sort_unstable();
        ranges.dedup_by(|next, range| {
            let touches = next.0 <= range.1;
            if touches {
                range.1 = range.1.max(next.1);
            }
            touches
        });
        Written::Ranges(ranges)
    }

    pub fn may_free(&self, footprint: &Footprint, objects: Option<ObjectSet>) -> bool {
        let Some(set) = objects.map(|objects| self.set(objects.0)) else {
            return footprint.frees_escaped != EscapedPart::None || !footprint.freed.is_clear();
        };
        self.meets_escaped(set, footprint.frees_escaped)
            || (set.places.iter()).any(|place| footprint.freed.contains(place.object.index()))
    }

    /// Whether a write of these bytes of a buffer is among those that a statement is taken to make.
    pub fn predicts_write(
        &self,
        site: Site,
        objects: Option<ObjectSet>,
        bytes: Option<(i64, i64)>,
    ) -> bool {
        let Some(candidates) = objects
            .map(|objects| self.set(objects.0))
            .filter(|set| !set.includes_escaped && !set.places.is_empty())
        else {
            return true;
        };
        let is_covered = |address: Node, size: i64| {
            let set = self.set(address);
            let meets = |place: &Place, own: &Place| {
                let range = place.exact().zip(bytes);
                own.object == place.object
                    && range.is_none_or(|(start, (low, high))| {
                        own.region(size).meets(start + low, start + high)
                    })
            };
            candidates.places.iter().any(|place| {
                (set.includes_escaped && self.escaped[place.object.index()])
                    || set.places.iter().any(|own| meets(place, own))
            })
        };
        self.effects_at(site).any(|effect| match effect {
            Effect::Write { address, bytes } => is_covered(address, bytes),
            _ => false,
        })
    }

    fn meets_escaped(&self, set: &Set, touched: EscapedPart) -> bool {
        let lists_escaped = || {
            set.places
                .iter()
                .any(|own| self.escaped[own.object.index()])
        };
        match touched {
            EscapedPart::None => false,
            EscapedPart::Listed => set.includes_escaped,
            EscapedPart::All => set.includes_escaped || lists_escaped(),
        }
    }

    fn regions_of(&self, address: Node, bytes: i64) -> impl Iterator<Item = (ObjectId, Region)> {
        let set = self.set(address);
        set.places
            .iter()
            .filter(|place| !(set.includes_escaped && self.escaped[place.object.index()]))
            .map(move |place| (place.object, place.region(bytes)))
    }

    fn escaped_part(&self, address: Node) -> EscapedPart {
        match self.set(address) {
            set if set.includes_escaped => EscapedPart::All,
            set if self.meets_escaped(set, EscapedPart::All) => EscapedPart::Listed,
            _ => EscapedPart::None,
        }
    }

    fn note(&self, footprint: &mut Footprint, effect: Effect) {
        match effect {
            Effect::Write { address, bytes } => {
                let escaped = self.escaped_part(address);
                if escaped == EscapedPart::All && footprint.writes_escaped != EscapedPart::All {
                    footprint.globals.union_with(&self.escaped_globals);
                }
                footprint.writes_escaped = footprint.writes_escaped.max(escaped);
                for region in self.regions_of(address, bytes) {
                    let index = self.regions.binary_search(&region);
                    footprint
                        .written
                        .grow_and_insert(index.expect("every write is in the table"));
                    if region.0.index() < self.global_objects.len() {
                        footprint.globals.grow_and_insert(region.0.index());
                    }
                }
            }
            Effect::Free(address) => {
                footprint.frees_escaped = footprint.frees_escaped.max(self.escaped_part(address));
                for place in &self.set(address).places {
                    footprint.freed.grow_and_insert(place.object.index());
                }
            }
            Effect::Call(_) | Effect::RunUnknownCode => {}
        }
    }

    /// Unknown code is one more function, which writes and frees all that has escaped and may run these `functions`.
    pub(super) fn gather_footprints(&mut self, functions: &[FunctionId]) {
        let mut regions: Vec<(ObjectId, Region)> = Vec::new();
        for (_, effect) in &self.effects {
            if let Effect::Write { address, bytes } = *effect {
                regions.extend(self.regions_of(address, bytes));
            }
        }
        regions.sort_unstable();
        regions.dedup();
        self.regions = regions;
        self.escaped_globals = (0..self.global_objects.len())
            .filter(|id| self.escaped[*id])
            .collect();

        let unknown = self.frames.len();
        let mut own = vec![Footprint::default(); unknown + 1];
        let mut calls = DiGraph::<(), ()>::new();
        own.iter().for_each(|_| _ = calls.add_node(()));
        let mut call = |from: usize, to: usize| {
            calls.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
        };
        for ((function, _), effect) in &self.effects {
            match effect {
                Effect::Call(callee) => call(function.index(), callee.index()),
                Effect::RunUnknownCode => call(function.index(), unknown),
                _ => self.note(&mut own[function.index()], *effect),
            }
        }
        functions.iter().for_each(|id| call(unknown, id.index()));
        let (address, bytes) = (Node::ESCAPED, FAR);
        self.note(&mut own[unknown], Effect::Write { address, bytes });
        self.note(&mut own[unknown], Effect::Free(address));
        self.outside_code = own[unknown].clone();

        let mut closed: Vec<Option<Arc<Footprint>>> = vec![None; unknown + 1];
        for component in kosaraju_scc(&calls) {
            let mut all = Footprint::default();
            for function in &component {
                all.add(&std::mem::take(&mut own[function.index()]));
                let callees = calls.neighbors(*function);
                callees
                    .filter_map(|callee| closed[callee.index()].as_deref())
                    .for_each(|callee| all.add(callee));
            }
            let all = Arc::new(all);
            for function in &component {
                closed[function.index()] = Some(all.clone());
            }
        }
        self.unknown_code = closed.pop().flatten().unwrap_or_default();
        let reached = closed.into_iter().zip(&self.frames);
        self.functions = reached
            .map(|(footprint, frame)| footprint.filter(|_| frame.is_some()))
            .collect();
    }
}
