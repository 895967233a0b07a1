//! What follows from the final sets: the classes of each access, and what may damage each class.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Flow, Role, Target};
use crate::bounds::dependencies::{Node, Obligation};
use crate::bounds::layout::{ClassId, Content, OwnerId, OwnerKind, Touched};
use crate::bounds::wording::Demand;
use crate::ir::{FunctionId, Site};

#[derive(Clone, Copy)]
pub struct Access {
    site: Site,
    address: Node,
    bytes: Option<u64>,
    is_write: bool,
}

impl Access {
    pub fn new(site: Site, address: Node, bytes: Option<u64>, is_write: bool) -> Self {
        Self {
            site,
            address,
            bytes,
            is_write,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RegionId(pub u32);

/// The classes that one access may touch.
pub struct Region {
    /// Sorted.
    pub classes: Rc<[ClassId]>,
    pub integrity: Node,
}

#[derive(Default)]
pub struct Regions {
    all: Vec<Region>,
    indices: FxHashMap<Rc<[ClassId]>, RegionId>,
    /// Each with whether it is written.
    pub accessed: FxHashMap<Site, SmallVec<[(RegionId, bool); 1]>>,
    /// By owner: what may write it as another type, itself or through pointers that were read so.
    confusion: Vec<Node>,
    enclosing: FxHashMap<OwnerId, Vec<OwnerId>>,
    /// The members that are also those of a struct which theirs starts like, or the other way round.
    aliases: FxHashMap<ClassId, Vec<ClassId>>,
}

impl Regions {
    pub fn is_enclosed(&self, record: OwnerId) -> bool {
        self.enclosing.contains_key(&record)
    }

    pub fn get(&self, id: RegionId) -> &Region {
        &self.all[id.0 as usize]
    }
}

impl Flow<'_> {
    pub fn region(&mut self, mut classes: Vec<ClassId>) -> RegionId {
        // An unknown pointer may lead to a variable that has escaped.
        let is_exposed = |own: &ClassId| {
            let (facts, owner) = (self.facts(*own), self.layout.class(*own).owner);
            let is_variable = self.layout.record_type(owner).is_none();
            ((facts.has_escaped || facts.is_foreign) && is_variable)
                || self.outside.overlays.contains(&owner)
        };
        let aliases = classes
            .iter()
            .filter_map(|own| self.regions.aliases.get(own))
            .flatten();
        classes.extend(aliases.copied().collect::<Vec<_>>());
        if classes.is_empty() || classes.iter().any(is_exposed) {
            classes.push(ClassId::BYTES);
        }
        classes.sort_unstable();
        classes.dedup();
        if let Some(known) = self.regions.indices.get(&classes[..]) {
            return *known;
        }
        let nodes: Vec<Node> = classes
            .iter()
            .map(|own| self.facts(*own).integrity)
            .collect();
        let (id, classes) = (
            RegionId(self.regions.all.len() as u32),
            Rc::<[ClassId]>::from(classes),
        );
        self.regions.indices.insert(classes.clone(), id);
        let integrity = self.dependencies.all_of(&nodes);
        self.regions.all.push(Region { classes, integrity });
        id
    }

    pub fn obligation(&mut self, (function, statement): Site, demand: Demand) -> Node {
        let own = self.subject.program.function(function);
        self.dependencies.obligation(Obligation {
            function,
            location: own.statement(statement).location.or(own.location),
            demand,
        })
    }

    pub(super) fn drop_invariants(&mut self, classes: &[ClassId]) {
        for class in classes {
            self.class(*class).is_overwritten = true;
        }
    }

    /// Accounts for a write that may not respect the types. Gives the classes that it may change.
    pub(super) fn damage(
        &mut self,
        site: Site,
        target: Target,
        bytes: Option<u64>,
        is_raw: bool,
    ) -> Vec<ClassId> {
        let mut touched = Vec::new();
        if target.owner == OwnerId::LOST {
            self.lost_writes.push(site);
            touched.push(Touched {
                class: ClassId::BYTES,
                is_exact: false,
            });
        }
        if !target.touched(&self.layout, bytes, &mut touched)
            && !self.layout.is_overlay(target.owner)
        {
            for outer in self
                .regions
                .enclosing
                .get(&target.owner)
                .into_iter()
                .flatten()
            {
                self.layout.touched(*outer, 0, u64::MAX, &mut touched);
            }
        }
        for own in touched.iter().filter(|own| is_raw || !own.is_exact) {
            let facts = self.class(own.class);
            facts.is_overwritten = true;
            let facts = *facts;
            if self.subject.models.has_contracts() {
                self.overwrites.entry(own.class).or_default().push(site);
            }
            if facts.declared.is_some() {
                let obligation = self.obligation(site, Demand::Intact);
                self.dependencies.rest(facts.integrity, obligation);
            }
        }
        touched.iter().map(|own| own.class).collect()
    }

    /// Makes all that a wrong type at `owner` may change rest on `node`.
    pub fn confuse(&mut self, owner: OwnerId, node: Node) {
        self.dependencies
            .rest(self.regions.confusion[owner.index()], node);
    }

    pub(super) fn conclude(&mut self) {
        self.class(ClassId(self.layout.classes.len() as u32 - 1));
        self.link_owners();
        self.link_prefixes();
        for access in std::mem::take(&mut self.accesses) {
            let mut classes = Vec::new();
            for target in self.targets(access.address).to_vec() {
                match access.is_write {
                    true => classes.extend(self.damage(access.site, target, access.bytes, false)),
                    false => classes.extend(
                        self.touched(target, access.bytes)
                            .iter()
                            .map(|own| own.class),
                    ),
                }
            }
            let region = self.region(classes);
            self.regions
                .accessed
                .entry(access.site)
                .or_default()
                .push((region, access.is_write));
        }
        self.conclude_blocks();
        self.blame_outside();
        self.blame_lost();
        for target in self.targets(self.outside.shared).to_vec() {
            for class in self.layout.all_classes(target.owner) {
                self.class(class).is_shared = true;
            }
        }
        // Where a pointer can only be of another type, the two types are surely used as one.
        let certain = self
            .conversions
            .iter()
            .filter(|own| !own.has_match && matches!(own.role, Role::Used | Role::Subscripted));
        let casts = self.casts();
        let punned = certain.flat_map(|own| {
            own.mismatches
                .iter()
                .map(|target| (own.record, target.owner))
        });
        for (record, owner) in punned.collect::<Vec<_>>() {
            if self.layout.instances(record, owner).is_empty() && !casts.contains(&(record, owner))
            {
                self.drop_invariants(&self.layout.all_classes(owner));
            }
        }
    }

    /// After a downcast, the members that the two structs start with have two names.
    fn link_prefixes(&mut self) {
        let casts = self.conversions.iter().flat_map(|own| {
            own.mismatches
                .iter()
                .map(|target| (own.record, target.owner))
        });
        let is_downcast = |(derived, base): &(OwnerId, OwnerId)| {
            derived != base
                && [derived, base]
                    .iter()
                    .all(|own| self.layout.record_type(**own).is_some())
                && self.layout.starts_with(*derived, *base)
        };
        for (derived, base) in BTreeSet::from_iter(casts.filter(is_downcast)) {
            let parts = [derived, base].map(|own| self.layout.owner(own).parts.clone());
            for (one, other) in parts[0].iter().zip(parts[1].iter()) {
                if let (Content::Class(one), Content::Class(other)) = (one.content, other.content)
                    && one != other
                {
                    self.regions.aliases.entry(one).or_default().push(other);
                    self.drop_invariants(&[one, other]);
                }
            }
        }
    }

    fn link_owners(&mut self) {
        let owners = self.layout.owners.len();
        let first = self.dependencies.nodes(owners);
        self.regions.confusion = (0..owners as u32).map(|own| Node(first.0 + own)).collect();
        let confusion = |owner: OwnerId| Node(first.0 + owner.0);
        for outer in (0..owners as u32).map(OwnerId) {
            let mut pending: Vec<OwnerId> = self.inner_records(outer).collect();
            pending
                .iter()
                .for_each(|own| self.dependencies.rest(confusion(*own), confusion(outer)));
            while let Some(inner) = pending.pop() {
                let enclosing = self.regions.enclosing.entry(inner).or_default();
                if enclosing.last() != Some(&outer) {
                    enclosing.push(outer);
                    pending.extend(self.inner_records(inner));
                }
            }
            if let OwnerKind::Array(class) = self.layout.owner(outer).kind {
                self.dependencies
                    .rest(self.facts(class).integrity, confusion(outer));
            }
        }
        for owner in [OwnerId::BYTES, OwnerId::OUTSIDE] {
            self.dependencies
                .rest(self.facts(ClassId::BYTES).integrity, confusion(owner));
        }
        for class in (1..self.classes.len() as u32).map(ClassId) {
            let (facts, owner) = (*self.facts(class), self.layout.class(class).owner);
            self.dependencies.rest(facts.integrity, confusion(owner));
            let mut reached: Vec<OwnerId> = self
                .targets(facts.contents)
                .iter()
                .map(|own| own.owner)
                .collect();
            reached.dedup();
            for inner in reached {
                self.dependencies.rest(confusion(inner), confusion(owner));
            }
        }
    }

    fn blame_lost(&mut self) {
        let all = self.regions.confusion[OwnerId::LOST.index()];
        for target in self.targets(self.lost).to_vec() {
            self.confuse(target.owner, all);
        }
        let backwards = self.dependencies.node();
        for record in std::mem::take(&mut self.headers) {
            self.confuse(record, backwards);
        }
        for site in std::mem::take(&mut self.backward_writes) {
            let written = self.regions.accessed[&site]
                .iter()
                .map(|own| self.regions.get(own.0));
            if written
                .into_iter()
                .any(|own| own.classes.contains(&ClassId::BYTES))
            {
                let obligation = self.obligation(site, Demand::Lost);
                self.dependencies.rest(backwards, obligation);
            }
        }
        let hooks = self.dependencies.node();
        for site in std::mem::take(&mut self.outside.unknown_hooks) {
            let obligation = self.obligation(site, Demand::AllocatorHook);
            self.dependencies.rest(hooks, obligation);
            if let Some((_, block)) = self.allocation(site) {
                self.dependencies
                    .rest(self.value_node(site.0, block), obligation);
            }
        }
        (0..self.layout.owners.len() as u32).for_each(|own| self.confuse(OwnerId(own), hooks));
        for site in std::mem::take(&mut self.lost_writes) {
            let obligation = self.obligation(site, Demand::Lost);
            self.dependencies.rest(all, obligation);
        }
    }

    fn blame_outside(&mut self) {
        for (parameter, record) in std::mem::take(&mut self.outside.opaque) {
            if !self.outside.own_records.contains(&record) {
                let obligation = self.caller_obligation(record, Demand::Opaque(record));
                self.dependencies.rest(parameter, obligation);
            }
        }
        for (parameter, function) in std::mem::take(&mut self.outside.trusted) {
            self.dependencies
                .rest(parameter, self.regions.confusion[function.index()]);
        }
        let program = self.subject.program;
        let exported = self
            .outside
            .unseen_code
            .map(|site| (site, self.outside.exported, Demand::Exported));
        let given = std::mem::take(&mut self.outside.escapes).into_iter();
        for (site, node, demand) in given
            .map(|own| (own.0, own.1, Demand::Escaped))
            .chain(exported)
        {
            let obligation = self.obligation(site, demand);
            for target in self.targets(node).to_vec() {
                self.confuse(target.owner, obligation);
                if self.layout.record_type(target.owner).is_some() {
                    self.confuse(OwnerId::OUTSIDE, obligation);
                }
            }
        }
        for (node, obligation) in std::mem::take(&mut self.outside.broken_allocations) {
            for target in self.targets(node).to_vec() {
                self.confuse(target.owner, obligation);
            }
        }
        for (global, class, record, value) in std::mem::take(&mut self.outside.initialisers) {
            let obligation = self.dependencies.obligation(Obligation {
                function: self.first_entry(),
                location: program.global(global).location,
                demand: Demand::Initialiser(global, record),
            });
            self.dependencies
                .rest(self.facts(class).contents, obligation);
            self.confuse(value.owner, obligation);
        }
        for owner in std::mem::take(&mut self.outside.foreign) {
            let record = self
                .layout
                .record_type(owner)
                .and_then(|own| program.types[own].as_record());
            let name = record.and_then(|own| own.name.text());
            if name.is_some_and(|own| self.subject.models.invariant(own).is_some()) {
                continue;
            }
            let obligation = self.caller_obligation(owner, Demand::Foreign(owner));
            for class in self.layout.all_classes(owner) {
                let facts = *self.facts(class);
                if record.is_some() && class != ClassId::BYTES {
                    self.class(class).separation =
                        self.dependencies.all_of(&[facts.separation, obligation]);
                    self.confuse(OwnerId::OUTSIDE, obligation);
                }
                // Any other pointer that the caller may set is unknown already.
                if facts.declared.is_some() || !facts.is_foreign {
                    self.dependencies.rest(facts.contents, obligation);
                }
            }
        }
    }

    /// An obligation of the library's caller, at the first entry point that takes the owner.
    pub fn caller_obligation(&mut self, owner: OwnerId, demand: Demand) -> Node {
        let program = self.subject.program;
        let enclosing = self
            .regions
            .enclosing
            .get(&owner)
            .map_or(&[][..], Vec::as_slice);
        let takes = |id: &&FunctionId| {
            let mut parameters = program.function(**id).parameters.iter();
            parameters.any(|own| {
                let targets = self.targets(self.value_node(**id, own.value));
                targets
                    .iter()
                    .any(|own| own.owner == owner || enclosing.contains(&own.owner))
            })
        };
        let function = self
            .subject
            .entries
            .iter()
            .find(takes)
            .copied()
            .unwrap_or(self.first_entry());
        let location = match self.layout.owner(owner).kind {
            OwnerKind::Global(id) => program.global(id).location,
            _ => None,
        };
        self.dependencies.obligation(Obligation {
            function,
            location: location.or(program.function(function).location),
            demand,
        })
    }

    fn first_entry(&self) -> FunctionId {
        self.subject
            .entries
            .first()
            .copied()
            .unwrap_or(FunctionId(0))
    }
}
