//! Value contexts: a function is solved once for each state in which it starts.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::blocks::Frame;
use super::budget::{Budget, Pace};
use super::ledger::{Alarm, in_doubt, tally};
use super::loops::{generalisation, guards_over};
use super::paths::merge;
use super::plan::Plans;
use super::record::{Pass, Record};
use crate::check::Check;
use crate::domain::State;
use crate::domain::numbers::Guard;
use crate::ir::FunctionId;
use crate::panics::panic_message;

/// A recursion whose entry state has grown so often is left to the analysis for any caller.
const MOST_GROWTHS: usize = 10;
/// Telling so many entry states apart takes about as long as one statement.
const COMPARISONS_PER_STATEMENT: usize = 16;

pub struct Context {
    pub function: FunctionId,
    /// The states in which it returns.
    pub exits: Vec<State>,
    /// With one judgement for each check, beside those that rest on a promise.
    pub record: Record,
    /// The shown findings in it and under it.
    pub alarms: Vec<Alarm>,
    pub in_doubt: Vec<Check>,
    pub guards: Vec<Guard>,
    pub has_input: bool,
    pub has_widened_fault: bool,
}

/// An entry state that can be joined with that of another call, whose symbols mean other things.
pub fn generalised(mut state: State) -> State {
    state.unpin();
    state.numbers_mut().unlink();
    state.collect_garbage();
    state
}

/// A context with its entry state.
type Solved = (State, Rc<Context>);

/// Solves one root and the contexts under it, on one thread.
pub struct Solver<'a> {
    pub plans: &'a Plans<'a>,
    pub budget: Budget,
    /// The functions that are being solved, each with whether its recursive calls are being collected.
    pub stack: Vec<(FunctionId, bool)>,
    /// By function, and by the fingerprint of the entry state.
    known: FxHashMap<(FunctionId, u64), Vec<Solved>>,
    /// The work of each function's own statements.
    pub costs: FxHashMap<FunctionId, u64>,
    accounted: u64,
    pub failures: Vec<(FunctionId, String)>,
}

impl<'a> Solver<'a> {
    pub fn new(plans: &'a Plans<'a>, budget: Budget) -> Self {
        Self {
            plans,
            budget,
            stack: Vec::new(),
            known: FxHashMap::default(),
            costs: FxHashMap::default(),
            accounted: 0,
            failures: Vec::new(),
        }
    }

    /// The context for an entry state, which is solved unless it is known. `None` if the analysis fails in it.
    pub fn context(&mut self, function: FunctionId, entry: State) -> Option<Rc<Context>> {
        let key = (function, entry.fingerprint());
        let known = self.known.get(&key).map_or(&[][..], Vec::as_slice);
        self.budget.spend(known.len() / COMPARISONS_PER_STATEMENT);
        if let Some((_, context)) = known.iter().find(|known| known.0 == entry) {
            return Some(context.clone());
        }
        let context = Rc::new(self.solve(function, entry.clone(), false)?);
        if context.record.recursions.is_empty() {
            self.known
                .entry(key)
                .or_default()
                .push((entry, context.clone()));
        }
        Some(context)
    }

    /// A context that covers `entry` and all the recursive calls under it. It has no exits to use.
    pub fn recursive_context(
        &mut self,
        function: FunctionId,
        mut entry: State,
    ) -> Option<Rc<Context>> {
        let world = self.plans.world;
        entry = generalised(entry);
        for growths in 0..MOST_GROWTHS {
            let mut context = self.solve(function, entry.clone(), true)?;
            let again = context
                .record
                .recursions
                .extract_if(.., |call| call.0 == function)
                .map(|call| generalised(call.1))
                .collect();
            let guards = guards_over(&entry, &context.guards);
            let again = merge(world, &mut self.budget, again, 1)
                .pop()
                .map(generalised);
            match again.and_then(|state| {
                entry.grown_by(&state, world, generalisation(growths, &guards, false))
            }) {
                Some(grown) if self.budget.pace() != Pace::Spent => entry = generalised(grown),
                Some(_) => break,
                None => return Some(Rc::new(context)),
            }
        }
        None
    }

    /// A panic costs this function its verdicts, and spares the rest.
    pub fn solve(
        &mut self,
        function: FunctionId,
        entry: State,
        collects_recursion: bool,
    ) -> Option<Context> {
        if self.failures.iter().any(|failure| failure.0 == function) {
            return None;
        }
        let (depth, spent, accounted) = (self.stack.len(), self.budget.spent(), self.accounted);
        self.stack.push((function, collects_recursion));
        let result = catch_unwind(AssertUnwindSafe(|| self.run_function(function, entry)));
        self.stack.truncate(depth);
        let own = self.budget.spent() - spent - (self.accounted - accounted);
        self.accounted += own;
        *self.costs.entry(function).or_default() += own;
        result
            .map_err(|panic| {
                self.failures
                    .push((function, panic_message(&*panic).into()))
            })
            .ok()
    }

    fn run_function(&mut self, function: FunctionId, entry: State) -> Context {
        let plan = self.plans.of(function);
        let frame = Frame {
            function,
            plan,
            is_unrolled: true,
            best_pace: Pace::Lavish,
            first_of_round: entry.numbers().next_symbol(),
        };
        let mut pass = Pass::default();
        pass.pending.insert(0, vec![entry]);
        self.run_range(frame, 0..plan.order.blocks().len(), &mut pass);
        for state in &mut pass.returns {
            state.forget_distant_buffers(self.plans.world);
        }
        let most = self.budget.pace().paths().max(2);
        let exits = merge(self.plans.world, &mut self.budget, pass.returns, most);
        let alarms = tally(function, &mut pass.record);
        Context {
            function,
            exits,
            has_widened_fault: pass.record.has_widened_fault(),
            in_doubt: in_doubt(function, &pass.record),
            record: pass.record,
            alarms,
            guards: pass.guards,
            has_input: pass.has_input,
        }
    }
}
