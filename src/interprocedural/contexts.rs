//! Value contexts: a function is solved once for each state in which it starts. A recursion is unrolled while an
//! argument has few values, and else its entry state is widened like the head of a loop.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::body::Body;
use super::calls::{Callees, Followed, enter};
use super::lattice::apart_from_caller;
use super::plan::Plans;
use super::policy::Policy;
use super::record::Context;
use crate::domain::{State, Value};
use crate::engine::{self, Budget, Domain, Growth, Precision, merge};
use crate::ir::{FunctionId, Site, ValueId};
use crate::limits;
use crate::panics::panic_message;

/// A context with its entry state.
type Solved = (State, Rc<Context>);

/// Solves one root and the contexts under it, on one thread.
pub struct Solver<'a> {
    plans: &'a Plans<'a>,
    pub policy: Policy,
    /// The functions that are being solved, each with whether it stands for a whole recursion.
    stack: Vec<(FunctionId, bool)>,
    /// By function, and by the hash of the entry state.
    known: FxHashMap<(FunctionId, u64), Vec<Solved>>,
    /// The work of each function's own statements, and the sum of that.
    pub costs: FxHashMap<FunctionId, u64>,
    accounted: u64,
    pub failures: Vec<(FunctionId, String)>,
}

impl Callees for Solver<'_> {
    fn budget(&mut self) -> &mut Budget {
        &mut self.policy.budget
    }

    fn follow(
        &mut self,
        site: Site,
        state: &State,
        callee: FunctionId,
        arguments: &[(ValueId, Value)],
    ) -> Option<Followed> {
        let plans = self.plans;
        if self.stack.contains(&(callee, true)) {
            return Some(Followed::InsideRecursion(
                enter(plans, self.budget(), state, callee, arguments).0,
            ));
        }
        if self.stack.len() >= limits::CALL_DEPTH || !self.policy.follows(plans, site, callee) {
            return None;
        }
        let depth = self.stack.iter().filter(|frame| frame.0 == callee).count();
        let returns = depth == 0 || self.unrolls_recursion(state, callee, arguments, depth);
        let (entry, passed) = enter(plans, self.budget(), state, callee, arguments);
        let context = if returns {
            self.context(callee, entry)
        } else {
            self.recursion(callee, entry)
        }?;
        self.budget()
            .spend(context.exits.iter().map(|exit| 2 + exit.weight() / 4).sum());
        Some(if returns {
            Followed::Returning(context, passed)
        } else {
            Followed::Recursion(context)
        })
    }
}

impl<'a> Solver<'a> {
    pub fn new(plans: &'a Plans<'a>, policy: Policy) -> Self {
        Self {
            plans,
            policy,
            stack: Vec::new(),
            known: FxHashMap::default(),
            costs: FxHashMap::default(),
            accounted: 0,
            failures: Vec::new(),
        }
    }

    fn unrolls_recursion(
        &self,
        state: &State,
        callee: FunctionId,
        arguments: &[(ValueId, Value)],
        depth: usize,
    ) -> bool {
        let has_few_values = |(_, value): &(ValueId, Value)| match value {
            Value::Integer { form, .. } => {
                let (low, high) = state.numbers().interval(form).ends();
                high - low < limits::UNROLLED_RECURSION as i128
            }
            _ => false,
        };
        depth < limits::UNROLLED_RECURSION
            && self
                .policy
                .budget
                .can_spare(limits::RECURSION_RESERVE * self.plans.cost(callee))
            && arguments.iter().any(has_few_values)
    }

    /// The context for an entry state, which is solved unless it is known. `None` if the analysis fails in it.
    fn context(&mut self, function: FunctionId, entry: State) -> Option<Rc<Context>> {
        let key = (function, entry.fingerprint());
        let known = self.known.get(&key).map_or(&[][..], Vec::as_slice);
        // Telling so many entry states apart takes about as long as a statement.
        self.policy.budget.spend(known.len() / 16);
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

    /// A context that covers `entry` and all the recursive calls under it.
    fn recursion(&mut self, function: FunctionId, entry: State) -> Option<Rc<Context>> {
        let (lattice, mut entry) = (self.plans.lattice(function), apart_from_caller(entry));
        for growths in 0..limits::RECURSION_GROWTHS {
            let mut context = self.solve(function, entry.clone(), true)?;
            let calls = context
                .record
                .recursions
                .extract_if(.., |call| call.0 == function);
            let entries = calls.map(|call| apart_from_caller(call.1)).collect();
            let next = merge(lattice, self.budget(), entries, 1)
                .pop()
                .map(apart_from_caller);
            match next.and_then(|next| {
                lattice.grow(&entry, &next, Growth::after(growths, &context.guards))
            }) {
                Some(_) if self.budget().precision() == Precision::Exhausted => break,
                Some(grown) => entry = apart_from_caller(grown),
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
        is_recursion: bool,
    ) -> Option<Context> {
        if self.failures.iter().any(|failure| failure.0 == function) {
            return None;
        }
        let (depth, spent, accounted) = (self.stack.len(), self.budget().spent(), self.accounted);
        self.stack.push((function, is_recursion));
        let result = catch_unwind(AssertUnwindSafe(|| self.run_function(function, entry)));
        self.stack.truncate(depth);
        let own = self.budget().spent() - spent - (self.accounted - accounted);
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
        let (plans, plan) = (self.plans, self.plans.of(function));
        let output = engine::solve(
            &mut Body {
                plans,
                plan,
                function,
                callees: self,
            },
            &plan.graph,
            entry,
        );
        let (mut returns, record, guards) = (output.returns, output.log, output.thresholds);
        returns
            .iter_mut()
            .for_each(|state| state.forget_distant_buffers(plans.world));
        // Two at least, so that success and failure stay apart.
        let most = self.budget().precision().partitions().at_join.max(2);
        Context::new(
            function,
            merge(plans.lattice(function), self.budget(), returns, most),
            record,
            guards,
        )
    }
}
