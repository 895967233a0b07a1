//! A program that is not linked yet. A build may have hundreds that share their units, and each is linked only in its turn.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use super::Failure;
use super::units::Lowered;
use crate::ir::{self, Function, Linkage, Program, SourceFile};

#[derive(Clone, Debug)]
pub struct Plan {
    /// By their position in the build. There is at least one.
    pub(super) units: BTreeMap<usize, Arc<Lowered>>,
}

impl Plan {
    /// The file by which it is known: the one that defines `main`, or else its first.
    pub fn file(&self) -> &Path {
        let first = self.units.values().next();
        &(self
            .main()
            .map(|main| main.0)
            .or(first)
            .expect("it has a unit"))
        .path
    }

    pub fn has_main(&self) -> bool {
        self.main().is_some()
    }

    pub fn defines(&self, name: &str) -> bool {
        (self.functions()).any(|function| function.name == name && function.is_defined())
    }

    pub fn files(&self) -> usize {
        self.units.len()
    }

    /// The cost of its analysis follows this.
    pub fn statements(&self) -> usize {
        self.units.values().map(|unit| statements(unit)).sum()
    }

    /// Also those that are only declared, once for each unit.
    pub fn functions(&self) -> impl Iterator<Item = &Function> {
        (self.units.values()).flat_map(|lowered| &lowered.unit.program.functions)
    }

    pub fn link(&self) -> Result<Program, Failure> {
        let named = (self.units.values()).map(|lowered| (&*lowered.name, &lowered.unit));
        ir::link(&Vec::from_iter(named)).map_err(|error| Failure::new(error.file, error.cause))
    }

    pub(super) fn main(&self) -> Option<(&Arc<Lowered>, &Function)> {
        self.units.values().find_map(|lowered| {
            let mut functions = lowered.unit.program.functions.iter();
            let is_main = |it: &&Function| {
                it.name == "main" && it.is_defined() && it.linkage != Linkage::Private
            };
            Some((lowered, functions.find(is_main)?))
        })
    }
}

/// For each program, the statements that no other has.
pub fn own_statements(plans: &[Plan]) -> Vec<usize> {
    let mut users: BTreeMap<usize, usize> = BTreeMap::new();
    for index in plans.iter().flat_map(|plan| plan.units.keys()) {
        *users.entry(*index).or_default() += 1;
    }
    let own = |plan: &Plan| {
        let units = plan.units.iter().filter(|(index, _)| users[index] == 1);
        units.map(|(_, unit)| statements(unit)).sum()
    };
    plans.iter().map(own).collect()
}

/// The name of each function that the programs define, with each file that holds a statement of it.
pub fn defined_functions(plans: &[Plan]) -> Vec<(&str, &SourceFile)> {
    let units: BTreeMap<_, _> = plans.iter().flat_map(|plan| &plan.units).collect();
    let mut all = Vec::new();
    for program in units.values().map(|lowered| &lowered.unit.program) {
        for function in &program.functions {
            let locations = function.statements.iter().filter_map(|it| it.location);
            let files = BTreeSet::from_iter(locations.map(|id| program.locations[id.index()].file));
            all.extend(
                files
                    .iter()
                    .map(|id| (&*function.name, &program.files[id.index()])),
            );
        }
    }
    all
}

pub(super) fn statements(lowered: &Lowered) -> usize {
    let functions = lowered.unit.program.functions.iter();
    functions.map(|function| function.statements.len()).sum()
}
