//! What a pass over some blocks has seen. The record of a pass that had not converged is thrown away.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use super::contexts::Context;
use super::order::Position;
use crate::check::{Judgement, Supply, is_predicted, judge};
use crate::domain::memory::{Promise, Site};
use crate::domain::numbers::Guard;
use crate::domain::{Access, Forks, Loss, State};
use crate::flow::Scope;
use crate::ir::{FunctionId, StatementId};

const MOST_GUARDS: usize = 48;
/// Stands for a call itself among its operands, to say that it was reached.
pub const WHOLE_CALL: u32 = u32::MAX;

/// What the calls that were not followed ask of the rest of the analysis.
#[derive(Clone, Debug, Default)]
pub struct Debts {
    /// The functions that need an analysis for any caller, though the call graph does not say so.
    pub summarised: Vec<FunctionId>,
    pub supplies: Vec<(Promise, Supply)>,
    /// The functions whose addresses have escaped.
    pub leaked: Vec<FunctionId>,
    pub unmodelled: Vec<FunctionId>,
    /// The statements that wrote or called what the points-to analysis had ruled out.
    pub unpredicted: Vec<Site>,
    /// Whether the library or unknown code may call what has escaped.
    pub calls_leaked: bool,
    pub runs_unknown_code: bool,
    /// Whether a call went through a pointer that the analysis has lost.
    pub calls_lost: bool,
}

impl Debts {
    pub fn add(&mut self, other: &Self) {
        self.summarised.extend(&other.summarised);
        self.supplies.extend(&other.supplies);
        self.leaked.extend(&other.leaked);
        self.unmodelled.extend(&other.unmodelled);
        self.unpredicted.extend(&other.unpredicted);
        self.calls_leaked |= other.calls_leaked;
        self.runs_unknown_code |= other.runs_unknown_code;
        self.calls_lost |= other.calls_lost;
    }

    /// Judges an access, and holds a write that stays in bounds against the points-to analysis.
    pub fn judge(&mut self, scope: &Scope, state: &State, access: &Access) -> Judgement {
        let judgement = judge(scope.world, scope.site.0, state, access);
        if judgement.is_safe() && !is_predicted(scope, state, access) {
            self.unpredicted.push(scope.site);
        }
        judgement
    }

    pub fn note_leaks(&mut self, state: &State) {
        if !self.leaked.ends_with(state.leaked_functions()) {
            self.leaked.extend(state.leaked_functions());
        }
    }

    pub fn tidy(&mut self) {
        for functions in [&mut self.summarised, &mut self.leaked, &mut self.unmodelled] {
            functions.sort_unstable();
            functions.dedup();
        }
        self.unpredicted.sort_unstable();
        self.unpredicted.dedup();
        self.supplies.sort_unstable();
        self.supplies.dedup();
    }
}

/// A comparison directly inside a loop.
#[derive(Clone, Copy)]
pub struct Test {
    /// Its block and statement, and whether it is on the distance to a null.
    pub at: (Position, StatementId, bool),
    /// How far apart its operands can be.
    pub reach: i128,
    pub is_constant: bool,
    pub can_exit: bool,
    /// Whether it is on something that the outside world has chosen in this round.
    pub is_on_input: bool,
    /// Whether the program gave a distance between its operands, beyond that of a flag.
    pub is_limit: bool,
    /// Whether its outcome is open for want of a value that the analysis has lost.
    pub is_made_up: bool,
}

/// A check on one path.
#[derive(Clone)]
pub struct Judged {
    pub statement: StatementId,
    pub operand: u32,
    pub judgement: Judgement,
    pub forks: Forks,
}

/// A call on one path.
#[derive(Clone)]
pub struct Followed {
    pub statement: StatementId,
    pub callee: Rc<Context>,
    pub forks: Forks,
    /// Whether the call graph has this call.
    pub is_foreseen: bool,
}

/// A call on one path that was not followed.
pub struct Owed {
    pub statement: StatementId,
    pub callee: FunctionId,
    pub forks: Forks,
    pub entry: Option<State>,
    pub supplies: Vec<(Promise, Supply)>,
    pub is_foreseen: bool,
}

#[derive(Default)]
pub struct Record {
    pub checks: Vec<Judged>,
    pub calls: Vec<Followed>,
    pub owed: Vec<Owed>,
    pub debts: Debts,
    /// The entry states of calls to functions whose recursion is being solved.
    pub recursions: Vec<(FunctionId, State)>,
    /// For `--emit states`.
    pub lines: Vec<(StatementId, String)>,
}

impl Record {
    pub fn judge(
        &mut self,
        statement: StatementId,
        operand: u32,
        judgement: Judgement,
        state: &State,
    ) {
        self.checks.push(Judged {
            statement,
            operand,
            judgement,
            forks: state.forks,
        });
    }

    /// Whether a check in it, or in a function that it calls, is open because of a widened or merged bound.
    pub fn has_widened_fault(&self) -> bool {
        let is_widened = |judged: &Judged| matches!(&judged.judgement, Judgement::Fault(fault) if matches!(fault.loss, Some(Loss::Widening | Loss::Relation)));
        self.checks.iter().any(is_widened)
            || self.calls.iter().any(|call| call.callee.has_widened_fault)
    }

    /// Says whether there were any.
    pub fn copy_alarms(&mut self, other: &Self) -> bool {
        let before = self.checks.len() + self.calls.len();
        self.checks.extend(
            other
                .checks
                .iter()
                .filter(|check| check.judgement.is_alarm())
                .cloned(),
        );
        self.calls.extend(
            other
                .calls
                .iter()
                .filter(|call| !call.callee.alarms.is_empty())
                .cloned(),
        );
        self.checks.len() + self.calls.len() > before
    }
}

/// The states that wait at the start of each block.
pub type Pending = BTreeMap<Position, Vec<State>>;

#[derive(Default)]
pub struct Pass {
    pub pending: Pending,
    pub returns: Vec<State>,
    pub record: Record,
    pub guards: Vec<Guard>,
    pub tests: Vec<Test>,
    /// Whether anything has come in from outside.
    pub has_input: bool,
    /// The outermost loop that it is in.
    pub nest: Option<Rc<super::nest::Nest>>,
}

impl Pass {
    pub fn first_pending(&self, positions: Range<Position>) -> Option<Position> {
        self.pending.range(positions).next().map(|entry| *entry.0)
    }

    pub fn take_pending(&mut self, positions: Range<Position>) -> Pending {
        self.pending.extract_if(positions, |_, _| true).collect()
    }

    pub fn add_guard(&mut self, guard: Guard) {
        if !guard.form.is_constant()
            && self.guards.len() < MOST_GUARDS
            && self.guards.iter().all(|known| known.form != guard.form)
        {
            self.guards.push(guard);
        }
    }

    /// Keeps one test for all the paths through a comparison.
    pub fn add_test(&mut self, test: Test) {
        match self
            .tests
            .iter_mut()
            .rev()
            .take(2)
            .find(|known| known.at == test.at)
        {
            Some(known) => {
                known.reach = known.reach.max(test.reach);
                known.is_constant &= test.is_constant;
                known.is_on_input &= test.is_on_input;
                known.is_limit |= test.is_limit;
                known.is_made_up |= test.is_made_up;
            }
            None => self.tests.push(test),
        }
    }

    /// Takes on a pass over a loop inside.
    pub fn commit(&mut self, mut inner: Self) {
        for (position, mut states) in inner.pending {
            self.pending
                .entry(position)
                .or_default()
                .append(&mut states);
        }
        self.has_input |= inner.has_input;
        self.returns.append(&mut inner.returns);
        self.record.checks.append(&mut inner.record.checks);
        self.record.calls.append(&mut inner.record.calls);
        self.record.owed.append(&mut inner.record.owed);
        self.record.debts.add(&inner.record.debts);
        self.record.recursions.append(&mut inner.record.recursions);
        self.record.lines.append(&mut inner.record.lines);
    }
}
