//! A root is a function that is solved with a budget of its own: the start of the program, or the callee of deferred calls.

use super::contexts::Solver;
use super::deferred::{self, Deferred};
use super::plan::Plans;
use super::policy::Policy;
use super::record::{Chain, Refutation};
use super::results::{Outcome, Results};
use crate::ir::FunctionId;
use crate::obligation::Judgement;
use crate::transfer;

pub struct Root {
    pub function: FunctionId,
    pub start: Start,
}

pub enum Start {
    Program,
    Calls(Vec<Deferred>),
    AnyCaller,
}

impl Root {
    /// Orders the roots of one sweep over the call graph.
    pub fn key(&self) -> (FunctionId, u8) {
        let start = match self.start {
            Start::Program => 0,
            Start::Calls(_) => 1,
            Start::AnyCaller => 2,
        };
        (self.function, start)
    }

    /// Gives what it finds, and the calls that it defers in turn.
    pub fn solve(self, plans: &Plans) -> (Results, Vec<Deferred>) {
        let (function, key, is_start) = (
            self.function,
            self.key(),
            matches!(self.start, Start::Program),
        );
        let (scope, mut results) = (plans.scope(function), Results::default());
        let entries = match self.start {
            Start::Program => vec![(transfer::program_start(&scope), Chain::from([]))],
            Start::AnyCaller => vec![(
                transfer::any_caller(&scope, plans.entries.binary_search(&function).is_ok()),
                Chain::from([]),
            )],
            Start::Calls(calls) => {
                deferred::entry_states(plans, function, calls, &mut results.dependencies.supplies)
            }
        };
        let (mut deferred, mut refutations) = (Vec::new(), None::<Vec<Refutation>>);
        for (entry, chain) in entries {
            let mut solver = Solver::new(plans, Policy::new(plans, function, is_start));
            if let Some(context) = solver.solve(function, entry, false) {
                deferred.append(&mut results.add_root(&context, &chain));
                // The entry states may be alternatives at one call, so a check must fail in all of them.
                let from_start = |own: &Refutation| Refutation {
                    chain: chain.iter().chain(&*own.chain).copied().collect(),
                    ..own.clone()
                };
                refutations
                    .get_or_insert_with(|| context.refutations.iter().map(from_start).collect())
                    .retain(|own| context.refutes(own.check()));
                context
                    .exits
                    .into_iter()
                    .for_each(|exit| results.dependencies.abandon(plans.world, exit));
            }
            // A function whose analysis failed may have called anything.
            results.dependencies.calls_unknown_pointer |= !solver.failures.is_empty();
            results.dependencies.runs_unknown_code |= !solver.failures.is_empty();
            results.is_over_budget |=
                is_start && solver.policy.budget.spent() > solver.policy.budget.limit();
            results.add_costs(&solver.costs);
            results.failures.append(&mut solver.failures);
        }
        for Refutation { failure, chain } in refutations.into_iter().flatten() {
            results.add_outcome(
                failure.violation.place,
                Outcome {
                    judgement: Judgement::Failed(failure),
                    chain,
                    is_refuted: true,
                },
            );
        }
        deferred
            .iter_mut()
            .flat_map(|call| &mut call.entry)
            .for_each(|entry| entry.caller = Some(key));
        results.dependencies.deduplicate();
        results.preconditions.sort_unstable();
        results.preconditions.dedup();
        (results, deferred)
    }
}
