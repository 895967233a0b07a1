//! Programs that share most of their code, and are analysed as one so that this code is analysed once.
//!
//! They are linked into a program whose start may call the `main` of any of them. Every execution of a member is then
//! an execution of that program, so what is proved of it holds for each.

mod bindings;
mod link;

use std::collections::BTreeSet;

use serde::Deserialize;

use super::Failure;
use super::plan::{Plan, statements};
use crate::ir::Program;
use bindings::Bindings;

/// Each `main` of a family is analysed with less precision than alone. So programs are joined only if that saves so
/// many statements, which take about ten seconds, and two thirds of them.
const LEAST_SAVING: usize = 200_000;
const LEAST_RATIO: usize = 3;

/// When programs that share code are analysed as one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Joining {
    /// Where that saves most of the time
    #[default]
    Auto,
    /// Wherever they can be linked together
    Always,
    /// Each program is analysed alone, for the best precision
    Never,
}

/// One program, or several that are analysed as one.
#[derive(Clone, Debug)]
pub struct Family {
    /// At least one.
    pub members: Vec<Plan>,
}

impl Family {
    /// Each program is in one family. They are in the order of their first members.
    pub fn gather(plans: Vec<Plan>, joining: Joining) -> Vec<Self> {
        let can_join = joining != Joining::Never && plans.len() > 1;
        let mut groups: Vec<(Vec<usize>, Option<Bindings>)> = Vec::new();
        for (index, plan) in plans.iter().enumerate() {
            let own = can_join.then(|| Bindings::of(plan)).flatten();
            let fits = |group: &&mut (_, Option<Bindings>)| {
                (group.1.as_ref().zip(own.as_ref())).is_some_and(|(group, own)| {
                    let shared = plan.units.iter().filter(|it| group.has_unit(*it.0));
                    let shared: usize = shared.map(|it| statements(it.1)).sum();
                    shared > 0 && group.agrees_with(own)
                })
            };
            match (groups.iter_mut().find(fits), own) {
                (Some((members, Some(bindings))), Some(own)) => {
                    members.push(index);
                    bindings.extend(own);
                }
                (_, own) => groups.push((vec![index], own)),
            }
        }
        let of = |members: &[usize]| Self {
            members: members.iter().map(|&index| plans[index].clone()).collect(),
        };
        let mut families = Vec::new();
        for (members, _) in groups {
            match joining == Joining::Always || of(&members).pays() {
                true => families.push(members),
                false => families.extend(members.into_iter().map(|index| vec![index])),
            }
        }
        families.sort();
        families.iter().map(|members| of(members)).collect()
    }

    /// Those that several members share count once.
    pub fn statements(&self) -> usize {
        let mut seen = BTreeSet::new();
        let units = self.members.iter().flat_map(|plan| &plan.units);
        (units
            .filter(|it| seen.insert(it.0))
            .map(|it| statements(it.1)))
        .sum()
    }

    pub fn link(&self) -> Result<Program, Failure> {
        match &self.members[..] {
            [only] => only.link(),
            several => link::link(several),
        }
    }

    fn pays(&self) -> bool {
        let apart: usize = self.members.iter().map(Plan::statements).sum();
        let joined = self.statements();
        apart >= joined + LEAST_SAVING && apart >= joined * LEAST_RATIO
    }
}
