//! The search itself: its targets, and what it has found.

mod aim;
mod belief;
mod campaign;
mod concolic;
mod corpus;
mod judge;
mod mutate;
mod polish;
mod pump;
mod queue;
mod schedule;
mod supply;
mod trim;

use std::sync::atomic::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use campaign::Campaign;
use corpus::Coverage;
pub use judge::Support;

use super::executor::{Ending, Machine};
use super::limits::{SMALL_PROGRAM, budget, statements};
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
    /// All of them, with a witness or without.
    alarms: Vec<Place>,
    /// The instructions of the alarms, and of the open writes that are not to a mere member.
    risky: FxHashSet<u32>,
    found: FxHashMap<Place, Found>,
    coverage: Coverage,
    /// By edge, the most that any campaign has earned with it.
    earnings: Vec<u32>,
    /// By instruction, how many campaigns have asked for input there.
    readers: FxHashMap<u32, u64>,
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
        let (mut targets, mut risky) = (FxHashMap::default(), FxHashSet::default());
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
                if is_alarm || machine.code.may_write_anywhere(instructions[&check.site]) {
                    risky.insert(instructions[&check.site]);
                }
            }
        }
        Self {
            subject,
            open: targets
                .values()
                .filter(|own| own.verdict >= Verdict::Unproven)
                .count(),
            open_alarms: targets.values().filter(|own| own.is_alarm).count(),
            alarms: Vec::from_iter(
                targets
                    .iter()
                    .filter(|own| own.1.is_alarm)
                    .map(|own| *own.0),
            ),
            risky,
            readers: FxHashMap::default(),
            targets,
            found: FxHashMap::default(),
            coverage: Coverage::new(machine.code),
            passed: FxHashSet::default(),
            ending: Ending::Exit,
            entered: FxHashSet::default(),
            earnings: vec![0; machine.code.edges()],
            machine,
            work: 0,
            is_blocked: None,
        }
    }

    fn spent(&self) -> u64 {
        self.machine.work + self.work
    }

    fn goes_on(&self, until: u64) -> bool {
        self.open > 0 && self.spent() < until && !self.subject.is_stopped.load(Ordering::Relaxed)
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
        let campaigns: Vec<Campaign> = candidates
            .into_iter()
            .map(|own| Campaign::new(own, effort))
            .collect();
        self.share_out(campaigns, seeds, budget);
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
            is_blocked: self.is_blocked == Some(true)
                && statements(self.subject.program) <= SMALL_PROGRAM,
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
