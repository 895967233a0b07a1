//! From the judgements of all contexts to one outcome for each check: the worst, with the calls that lead to it.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::deferred::{CallState, Deferred};
use super::preconditions;
use super::record::{Chain, Context, Dependencies};
use crate::domain::Tag;
use crate::domain::memory::ParameterId;
use crate::ir::{FunctionId, Site};
use crate::limits;
use crate::obligation::{Capacity, Check, Judgement};

/// How a check that is reached has come out.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub judgement: Judgement,
    pub chain: Chain,
    /// Whether it fails whenever it is reached through these calls.
    pub is_refuted: bool,
}

impl Outcome {
    pub fn unknown(tag: Tag) -> Self {
        Self {
            judgement: Judgement::Unknown(tag),
            chain: [].into(),
            is_refuted: false,
        }
    }

    pub fn severity(&self) -> impl Ord + use<> {
        (self.is_refuted, self.judgement.severity())
    }
}

/// All that some roots have found.
#[derive(Default)]
pub struct Results {
    pub outcomes: FxHashMap<Check, Outcome>,
    /// The checks that are proved if every call passes this much.
    pub preconditions: Vec<(Check, ParameterId, Capacity)>,
    pub dependencies: Dependencies,
    pub lines: Vec<(Site, String)>,
    pub costs: FxHashMap<FunctionId, u64>,
    pub failures: Vec<(FunctionId, String)>,
    /// Whether the start of the program has gone over its budget.
    pub is_over_budget: bool,
}

/// A depth-first walk over the contexts under one root.
struct Walk {
    calls: Vec<(Site, FunctionId)>,
    seen: FxHashSet<*const Context>,
    deferred: Vec<Deferred>,
}

impl Results {
    /// Takes a root that this `chain` leads to, and gives the calls that it has deferred.
    pub fn add_root(&mut self, root: &Context, chain: &Chain) -> Vec<Deferred> {
        let mut walk = Walk {
            calls: chain.to_vec(),
            seen: FxHashSet::default(),
            deferred: Vec::new(),
        };
        self.add_context(root, true, &mut walk);
        walk.deferred
    }

    /// Only along the call graph does the schedule solve a callee after its callers.
    fn add_context(&mut self, context: &Context, is_in_call_graph: bool, walk: &mut Walk) {
        if !walk.seen.insert(context) {
            return;
        }
        let (record, chain) = (&context.record, Chain::from(&walk.calls[..]));
        for (check, judgement) in &record.judgements {
            if let Judgement::ProvedIf(parameter, capacity) = judgement {
                self.preconditions.push((*check, *parameter, *capacity));
            }
            self.add_outcome(
                *check,
                Outcome {
                    judgement: judgement.clone(),
                    chain: chain.clone(),
                    is_refuted: false,
                },
            );
        }
        self.dependencies.add(&record.dependencies);
        self.lines.extend_from_slice(&record.lines);
        for call in &record.deferred {
            if !(is_in_call_graph && call.is_in_call_graph) {
                self.dependencies.for_any_caller.push(call.callee);
                self.dependencies.supplies.extend(&call.supplies);
                continue;
            }
            let last = ((context.function, call.statement), call.callee);
            let kept = &walk.calls[walk.calls.len().saturating_sub(limits::CALL_DEPTH)..];
            let entry = call.entry.as_ref().map(|state| CallState {
                state: state.into(),
                chain: kept.iter().copied().chain([last]).collect(),
                caller: None,
            });
            walk.deferred.push(Deferred {
                function: call.callee,
                entry,
                supplies: call.supplies.clone(),
            });
        }
        for call in &record.followed {
            walk.calls
                .push(((context.function, call.statement), call.callee.function));
            self.add_context(
                &call.callee,
                is_in_call_graph && call.is_in_call_graph,
                walk,
            );
            walk.calls.pop();
        }
    }

    pub fn add_outcome(&mut self, check: Check, outcome: Outcome) {
        match self.outcomes.entry(check) {
            Entry::Occupied(known) if known.get().severity() >= outcome.severity() => {}
            entry => _ = entry.insert_entry(outcome),
        }
    }

    /// Holds each precondition against all the calls, once they are known.
    pub fn check_preconditions(&mut self) {
        let supplied = preconditions::least_supplied(&self.dependencies.supplies);
        for (check, parameter, needed) in std::mem::take(&mut self.preconditions) {
            let tag = match supplied.get(&parameter) {
                Some(capacity) if capacity.bytes < needed.bytes => Tag::UNKNOWN_CALLER,
                Some(capacity) if needed.is_lasting && !capacity.is_lasting => Tag::MAYBE_FREED,
                _ => continue,
            };
            self.add_outcome(check, Outcome::unknown(tag));
        }
    }

    /// Whether another analysis could prove more.
    pub fn has_open_checks(&self) -> bool {
        self.outcomes
            .values()
            .any(|own| matches!(own.judgement, Judgement::Failed(_)) && !own.is_refuted)
    }

    /// Takes the proofs of another whole analysis of the program. Each is sound alone.
    pub fn take_proofs(&mut self, other: &Self) {
        self.add_costs(&other.costs);
        self.dependencies
            .unpredicted
            .extend(&other.dependencies.unpredicted);
        for (check, outcome) in self
            .outcomes
            .iter_mut()
            .filter(|_| other.failures.is_empty())
        {
            if other
                .outcomes
                .get(check)
                .is_some_and(|own| own.judgement.is_proved())
            {
                (outcome.judgement, outcome.is_refuted) = (Judgement::Proved, false);
            }
        }
    }

    pub fn add_costs(&mut self, costs: &FxHashMap<FunctionId, u64>) {
        for (function, work) in costs {
            *self.costs.entry(*function).or_default() += work;
        }
    }

    pub fn add(&mut self, mut other: Self) {
        other
            .outcomes
            .into_iter()
            .for_each(|(check, outcome)| self.add_outcome(check, outcome));
        self.add_costs(&other.costs);
        self.is_over_budget |= other.is_over_budget;
        self.dependencies.add(&other.dependencies);
        self.preconditions.append(&mut other.preconditions);
        self.lines.append(&mut other.lines);
        self.failures.append(&mut other.failures);
    }
}
