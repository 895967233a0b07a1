//! The search itself: its targets, and how the budget goes round its starts.

mod belief;
mod campaign;
mod concolic;
mod corpus;
mod judge;
mod mutate;
mod polish;
mod supply;

use rustc_hash::{FxHashMap, FxHashSet};

use campaign::Campaign;
use corpus::Coverage;
pub use judge::Support;

use super::executor::{Ending, Machine, Way};
use super::limits::{FIRST_SLICE, budget};
use super::{Effort, Found, Results, Subject, starts};
use crate::finding::{Check, Finding, Kind, Sample, Verdict};
use crate::ir::FunctionId;

/// An instruction and one of its operands.
type Place = (u32, u32);

/// A check, with what the analysis says of it.
#[derive(Clone, Copy)]
struct Target {
    index: usize,
    verdict: Verdict,
    kind: Kind,
    /// Whether the analysis has an alarm on it that does not only follow from another.
    is_alarm: bool,
    /// Whether no better witness is wanted.
    is_settled: bool,
}

pub struct Search<'a> {
    subject: Subject<'a>,
    machine: Machine<'a>,
    targets: FxHashMap<Place, Target>,
    /// The checks that are neither proved nor settled, and the alarms that have no witness.
    open: usize,
    open_alarms: usize,
    found: FxHashMap<Place, Found>,
    coverage: Coverage,
    /// By edge, whether any campaign has taken it.
    is_covered: Vec<bool>,
    /// The instructions of open checks that some execution has passed.
    passed: FxHashSet<u32>,
    /// The functions in which an execution from an entry point has taken an edge.
    entered: FxHashSet<FunctionId>,
    /// Whether each execution of the whole program has been cut short by a limit of the executor.
    is_blocked: Option<bool>,
    /// Of the last execution of a trial.
    ending: Ending,
    /// Beside the machine's.
    work: u64,
}

impl<'a> Search<'a> {
    pub fn new(
        subject: Subject<'a>,
        mut machine: Machine<'a>,
        checks: &[Check],
        findings: &[Finding],
    ) -> Self {
        let sites = (0..)
            .zip(&machine.code.positions)
            .filter_map(|(at, own)| Some(((own.function, own.statement?), at)));
        let instructions: FxHashMap<_, u32> = sites.collect();
        let mut targets = FxHashMap::default();
        for (index, (check, finding)) in checks.iter().zip(findings).enumerate() {
            let is_alarm = finding.verdict >= Verdict::Possible && finding.follows.is_none();
            let target = Target {
                index,
                verdict: finding.verdict,
                kind: finding.kind,
                is_alarm,
                is_settled: false,
            };
            targets.insert((instructions[&check.site], check.operand), target);
            if finding.verdict >= Verdict::Unproven {
                machine.feedback.set_open(instructions[&check.site], true);
            }
        }
        Self {
            subject,
            open: targets
                .values()
                .filter(|own| own.verdict >= Verdict::Unproven)
                .count(),
            open_alarms: targets.values().filter(|own| own.is_alarm).count(),
            targets,
            found: FxHashMap::default(),
            coverage: Coverage::new(machine.code),
            passed: FxHashSet::default(),
            ending: Ending::Exit,
            entered: FxHashSet::default(),
            is_covered: vec![false; machine.code.edges()],
            machine,
            work: 0,
            is_blocked: None,
        }
    }

    fn spent(&self) -> u64 {
        self.machine.work + self.work
    }

    fn functions_with(&self, is_wanted: impl Fn(&Target) -> bool) -> Vec<FunctionId> {
        let places = self.targets.iter().filter(|own| is_wanted(own.1));
        let mut all: Vec<_> = places
            .map(|(place, _)| self.machine.code.positions[place.0 as usize].function)
            .collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The starts take turns, with slices that double. The program's own start gets as much as all the others.
    pub fn run(mut self, seeds: &[Sample], effort: u32) -> Results {
        let budget = budget(
            self.subject.program,
            self.subject.analysis_work,
            self.subject.programs,
        )
        .saturating_mul(effort.into());
        let open = self.functions_with(|own| own.verdict >= Verdict::Unproven);
        let candidates = starts::candidates(
            &self.subject,
            &open,
            &self.functions_with(|own| own.is_alarm),
        );
        let mut campaigns: Vec<Campaign> = candidates
            .into_iter()
            .map(|own| Campaign::new(own, effort))
            .collect();
        let mut slice = FIRST_SLICE;
        while !campaigns.is_empty() && self.open > 0 && self.spent() < budget {
            let weight_of = |is_program: bool| {
                let all = campaigns
                    .iter()
                    .filter(|own| (own.start.way == Way::Program) == is_program);
                all.map(|own| own.weight).sum::<u64>()
            };
            let (programs, others) = (weight_of(true), weight_of(false));
            let program_weight = (others / programs.max(1)).max(16);
            let total = others + programs * program_weight;
            slice = slice
                .min((budget - self.spent()) / total)
                .max(FIRST_SLICE / 8);
            for campaign in &mut campaigns {
                campaign.granted += match campaign.start.way {
                    Way::Program => slice * program_weight,
                    _ if campaign.holds_alarm && self.open_alarms > 0 => slice * campaign.weight,
                    // A start that only covers what others have covered gets less.
                    _ if campaign.has_explored => slice * campaign.weight * 3 / 2,
                    _ => slice * campaign.weight / 6,
                };
                if self.open > 0 && self.spent() < budget && campaign.spent < campaign.granted {
                    campaign.has_explored = false;
                    self.advance(campaign, seeds, budget);
                }
            }
            campaigns.retain(|own| !own.has_stalled(self.open_alarms > 0));
            slice *= 2;
        }
        let mut found: Vec<Found> = std::mem::take(&mut self.found).into_values().collect();
        found.sort_by_key(|own| own.index);
        let passed = self
            .targets
            .iter()
            .filter(|own| self.passed.contains(&own.0.0));
        let is_entered = |at: u32| {
            self.entered
                .contains(&self.machine.code.positions[at as usize].function)
        };
        let remote = self
            .targets
            .iter()
            .filter(|own| own.1.is_alarm && !is_entered(own.0.0));
        Results {
            remote: remote.map(|own| own.1.index).collect(),
            passed: passed.map(|own| own.1.index).collect(),
            found,
            is_blocked: self.is_blocked == Some(true),
            effort: Effort {
                executions: self.machine.executions,
                work: self.spent(),
            },
        }
    }

    /// No better witness of this check is wanted.
    fn settle(&mut self, place: Place) {
        let target = self
            .targets
            .get_mut(&place)
            .expect("only a target has a witness");
        if !std::mem::replace(&mut target.is_settled, true) && target.verdict >= Verdict::Unproven {
            self.open -= 1;
        }
        const MOST_OPERANDS: u32 = 16;
        let is_open = |operand| {
            self.targets
                .get(&(place.0, operand))
                .is_some_and(|own| own.verdict >= Verdict::Unproven && !own.is_settled)
        };
        if !(0..MOST_OPERANDS).any(is_open) {
            self.machine.feedback.set_open(place.0, false);
        }
    }
}
