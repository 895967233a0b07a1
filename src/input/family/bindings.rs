//! What the names of a program's units stand for. Programs can share a unit only if its names mean the same in each.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::input::plan::Plan;
use crate::ir::{Claim, Linkage, Target, Type, Unit};

/// What decides the meaning of a name when a program is linked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Meaning<'a> {
    /// The units that define it, however weakly.
    pub definers: Vec<usize>,
    /// Where there are none, the most that any declaration says of its size, or of the size of what it returns.
    declared: (Option<u64>, &'a [u32]),
}

pub fn meanings(plan: &Plan) -> FxHashMap<&str, Meaning<'_>> {
    let mut meanings: FxHashMap<&str, Meaning> = FxHashMap::default();
    for (&index, lowered) in &plan.units {
        let program = &lowered.unit.program;
        let of_functions = (program.functions.iter()).map(|it| (None, &*it.allocation_size));
        let declared = of_functions.chain(program.globals.iter().map(|it| (it.size, &[][..])));
        for (symbol, declared) in lowered.unit.symbols().into_iter().zip(declared) {
            if symbol.linkage != Linkage::Private {
                let meaning = meanings.entry(symbol.name).or_default();
                meaning
                    .definers
                    .extend((symbol.claim >= Claim::Weak).then_some(index));
                meaning.declared = meaning.declared.max(declared);
            }
        }
    }
    for meaning in meanings.values_mut().filter(|it| !it.definers.is_empty()) {
        meaning.declared = Default::default();
    }
    meanings
}

/// Of one program, or of several that agree.
pub struct Bindings<'a> {
    target: &'a Target,
    /// The types of the parameters of the `main` that has most.
    parameters: Vec<Type>,
    /// The units that take part in a run without being named.
    unbidden: BTreeSet<usize>,
    /// By unit, the definers of each name that it has.
    units: FxHashMap<usize, Vec<Vec<usize>>>,
    /// The names that are left to a library. They are shared by all members, whichever units have them.
    external: FxHashMap<&'a str, Meaning<'a>>,
    variables: FxHashSet<&'a str>,
}

impl<'a> Bindings<'a> {
    /// `None` for a library, and for a `main` that is not called as usual.
    pub fn of(plan: &'a Plan) -> Option<Self> {
        let (lowered, main) = plan.main()?;
        if main.variadic || main.linkage == Linkage::Weak {
            return None;
        }
        let mut meanings = meanings(plan);
        let (mut units, mut variables) = (FxHashMap::default(), FxHashSet::default());
        for (&index, lowered) in &plan.units {
            let symbols = lowered.unit.symbols().into_iter();
            let public = symbols.filter(|symbol| symbol.linkage != Linkage::Private);
            let definers = public.map(|symbol| meanings[symbol.name].definers.clone());
            units.insert(index, definers.collect());
            let globals = lowered.unit.program.globals.iter();
            let own =
                globals.filter(|it| it.linkage != Linkage::Private && it.initialiser.is_some());
            variables.extend(own.map(|global| &*global.symbol));
        }
        meanings.retain(|_, meaning| meaning.definers.is_empty());
        let unbidden = plan.units.iter().filter(|it| acts_unbidden(&it.1.unit));
        Some(Self {
            target: &lowered.unit.program.target,
            parameters: (main.parameters.iter().map(|it| main.value(it.value).ty)).collect(),
            unbidden: unbidden.map(|it| *it.0).collect(),
            units,
            external: meanings,
            variables,
        })
    }

    pub fn has_unit(&self, index: usize) -> bool {
        self.units.contains_key(&index)
    }

    pub fn agrees_with(&self, other: &Self) -> bool {
        // The C library would use the variable of one member in the runs of another.
        let replaces = |one: &Self, other: &Self| {
            (one.variables.iter()).any(|name| other.external.contains_key(name))
        };
        self.target.triple == other.target.triple
            && self.target.links_with(other.target)
            && (self.parameters.iter().zip(&other.parameters)).all(|(a, b)| a == b)
            && self.unbidden == other.unbidden
            && (other.units.iter())
                .all(|(unit, it)| self.units.get(unit).is_none_or(|own| own == it))
            && (other.external.iter())
                .all(|(name, it)| self.external.get(name).is_none_or(|own| own == it))
            && !replaces(self, other)
            && !replaces(other, self)
    }

    pub fn extend(&mut self, other: Self) {
        if other.parameters.len() > self.parameters.len() {
            self.parameters = other.parameters;
        }
        self.units.extend(other.units);
        self.external.extend(other.external);
        self.variables.extend(other.variables);
    }
}

fn acts_unbidden(unit: &Unit) -> bool {
    !unit.constructors.is_empty()
        || !unit.program.destructors.is_empty()
        || unit.program.globals.iter().any(|global| global.in_section)
}
