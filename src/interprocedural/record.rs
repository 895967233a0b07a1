//! What a pass over a function has seen, and the context that its last pass becomes.

use std::rc::Rc;
use std::sync::Arc;

use crate::domain::memory::ParameterId;
use crate::domain::numbers::Guard;
use crate::domain::{State, World};
use crate::ir::{FunctionId, Site, StatementId};
use crate::obligation::{Check, Failure, Judgement, Supply};

/// Stands for a call itself among its operands, to say that it was reached.
pub const WHOLE_CALL: u32 = u32::MAX;

/// Calls from the outermost in, each with its callee.
pub type Chain = Arc<[(Site, FunctionId)]>;

/// What bears on the analysis of other functions.
#[derive(Clone, Debug, Default)]
pub struct Dependencies {
    /// The functions that must be solved for any caller, though the call graph does not say so.
    pub for_any_caller: Vec<FunctionId>,
    pub supplies: Vec<(ParameterId, Supply)>,
    pub escaped_functions: Vec<FunctionId>,
    pub unmodelled: Vec<FunctionId>,
    /// The statements that wrote or called what the points-to analysis had ruled out.
    pub unpredicted: Vec<Site>,
    /// Whether the library or unknown code may call the functions that have escaped.
    pub calls_escaped: bool,
    pub runs_unknown_code: bool,
    pub calls_unknown_pointer: bool,
}

impl Dependencies {
    pub fn add(&mut self, other: &Self) {
        self.for_any_caller.extend(&other.for_any_caller);
        self.supplies.extend(&other.supplies);
        self.escaped_functions.extend(&other.escaped_functions);
        self.unmodelled.extend(&other.unmodelled);
        self.unpredicted.extend(&other.unpredicted);
        self.calls_escaped |= other.calls_escaped;
        self.runs_unknown_code |= other.runs_unknown_code;
        self.calls_unknown_pointer |= other.calls_unknown_pointer;
    }

    pub fn add_escaped(&mut self, state: &State) {
        if !self.escaped_functions.ends_with(state.escaped_functions()) {
            self.escaped_functions.extend(state.escaped_functions());
        }
    }

    /// For a state that the analysis does not run on: whoever does may find any function in it.
    pub fn abandon(&mut self, world: &World, mut state: State) {
        state.escape_all(world);
        self.add_escaped(&state);
    }

    pub fn deduplicate(&mut self) {
        fn as_set<T: Ord>(list: &mut Vec<T>) {
            list.sort_unstable();
            list.dedup();
        }
        as_set(&mut self.for_any_caller);
        as_set(&mut self.escaped_functions);
        as_set(&mut self.unmodelled);
        as_set(&mut self.unpredicted);
        as_set(&mut self.supplies);
    }
}

/// A call in one state that was followed into its callee.
pub struct FollowedCall {
    pub statement: StatementId,
    pub callee: Rc<Context>,
    pub is_in_call_graph: bool,
}

/// A call in one state that was deferred.
pub struct DeferredCall {
    pub statement: StatementId,
    pub callee: FunctionId,
    pub entry: Option<State>,
    pub supplies: Vec<(ParameterId, Supply)>,
    pub is_in_call_graph: bool,
}

#[derive(Default)]
pub struct Record {
    /// One for each state that has reached a check.
    pub judgements: Vec<(Check, Judgement)>,
    pub followed: Vec<FollowedCall>,
    pub deferred: Vec<DeferredCall>,
    pub dependencies: Dependencies,
    /// The entry states of calls to functions whose recursion is being solved.
    pub recursions: Vec<(FunctionId, State)>,
    /// For `--emit states`.
    pub lines: Vec<(Site, String)>,
}

impl Record {
    pub fn append(&mut self, mut later: Self) {
        self.judgements.append(&mut later.judgements);
        self.followed.append(&mut later.followed);
        self.deferred.append(&mut later.deferred);
        self.dependencies.add(&later.dependencies);
        self.recursions.append(&mut later.recursions);
        self.lines.append(&mut later.lines);
    }
}

/// A check that fails whenever it is reached through these calls.
#[derive(Clone)]
pub struct Refutation {
    pub failure: Arc<Failure>,
    pub chain: Chain,
}

impl Refutation {
    pub fn check(&self) -> Check {
        self.failure.violation.place
    }
}

/// A function, solved for one entry state.
pub struct Context {
    pub function: FunctionId,
    /// The states in which it returns.
    pub exits: Vec<State>,
    /// With one judgement for each check, beside those under a precondition.
    pub record: Record,
    /// Those in it and under it, sorted by check.
    pub refutations: Vec<Refutation>,
    /// Its comparisons, which may bound a loop of its caller.
    pub guards: Vec<Guard>,
}

impl Context {
    pub fn new(
        function: FunctionId,
        exits: Vec<State>,
        mut record: Record,
        guards: Vec<Guard>,
    ) -> Self {
        record.dependencies.deduplicate();
        record.judgements.sort_by_key(|entry| entry.0);
        record
            .followed
            .sort_by_key(|call| (call.statement, call.callee.function));
        let (mut judgements, mut refutations) = (Vec::new(), Vec::new());
        for states in record.judgements.chunk_by(|a, b| a.0 == b.0) {
            let worst = states
                .iter()
                .rev()
                .max_by_key(|entry| entry.1.severity())
                .expect("a chunk is not empty");
            if let Judgement::Failed(failure) = &worst.1
                && states
                    .iter()
                    .all(|entry| entry.1.is_refuted() || matches!(entry.1, Judgement::Null))
            {
                refutations.push(Refutation {
                    failure: failure.clone(),
                    chain: [].into(),
                });
            }
            let conditional = states
                .iter()
                .filter(|entry| states.len() > 1 && matches!(entry.1, Judgement::ProvedIf(..)));
            judgements.extend([worst].into_iter().chain(conditional).cloned());
        }
        record.judgements = judgements;
        for calls in record
            .followed
            .chunk_by(|a, b| (a.statement, a.callee.function) == (b.statement, b.callee.function))
        {
            let (statement, callee) = (calls[0].statement, &calls[0].callee);
            let is_deferred_too = || {
                record
                    .deferred
                    .iter()
                    .any(|call| (call.statement, call.callee) == (statement, callee.function))
            };
            // The states at one call are alternatives, so a check must fail under all of them.
            let in_all = |own: &&Refutation| {
                calls.iter().all(|call| call.callee.refutes(own.check())) && !is_deferred_too()
            };
            refutations.extend(callee.refutations.iter().filter(in_all).map(|own| {
                Refutation {
                    chain: [((function, statement), callee.function)]
                        .iter()
                        .chain(&*own.chain)
                        .copied()
                        .collect(),
                    ..own.clone()
                }
            }));
        }
        refutations.sort_by_key(|own| own.check());
        refutations.dedup_by_key(|own| own.check());
        Self {
            function,
            exits,
            record,
            refutations,
            guards,
        }
    }

    pub fn refutes(&self, check: Check) -> bool {
        self.refutations
            .binary_search_by_key(&check, |own| own.check())
            .is_ok()
    }
}
