//! The table of hypotheses, and the induction over them.

use rustc_hash::FxHashMap;

use super::Prover;
use super::contracts::Outcome;
use crate::bounds::dependencies::Node;
use crate::bounds::layout::OwnerId;
use crate::domain::numbers::Linear;
use crate::ir::{BlockId, FunctionId};
use crate::limits;

/// Where a hypothesis says that its form is not negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// At the start of a block, unless it is entered over one of the `excluded` edges.
    Join {
        function: FunctionId,
        block: BlockId,
        excluded: u64,
    },
    Precondition(FunctionId),
    Postcondition(FunctionId, Outcome),
    /// Of each record of this type, or else of the global variables.
    Invariant(Option<OwnerId>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Assumed,
    Proved,
    Failed,
    /// It used one that failed.
    Withdrawn,
}

struct Hypothesis {
    constant: i128,
    state: State,
    node: Node,
    users: Vec<usize>,
}

#[derive(Default)]
pub struct Hypotheses {
    all: Vec<Hypothesis>,
    /// By the form without its constant.
    indices: FxHashMap<(Kind, Linear), Vec<usize>>,
    assumed: Vec<(usize, Kind)>,
}

impl Hypotheses {
    /// Enters one that a user has accepted.
    pub fn accept(&mut self, kind: Kind, form: &Linear, node: Node) {
        let index = self.add(kind, form, node);
        self.all[index].state = State::Proved;
    }

    fn add(&mut self, kind: Kind, form: &Linear, node: Node) -> usize {
        let alike = self
            .indices
            .entry((kind, form.without_constant()))
            .or_default();
        alike.push(self.all.len());
        self.all.push(Hypothesis {
            constant: form.constant,
            state: State::Assumed,
            node,
            users: Vec::new(),
        });
        self.all.len() - 1
    }

    /// `Ok` with one that implies the form, or else whether it is worth a try.
    fn find(&mut self, kind: Kind, form: &Linear) -> Result<usize, bool> {
        let Some(alike) = self.indices.get_mut(&(kind, form.without_constant())) else {
            return Err(true);
        };
        alike.retain(|own| self.all[*own].state != State::Withdrawn);
        let holds = |own: &&usize| {
            self.all[**own].state != State::Failed && self.all[**own].constant <= form.constant
        };
        // One that needs a stronger version of itself would need ever stronger ones.
        let is_weaker = |own: &usize| {
            self.all[*own].state != State::Proved && self.all[*own].constant >= form.constant
        };
        let is_promising =
            alike.len() < limits::CONSTANTS_PER_HYPOTHESIS && !alike.iter().any(is_weaker);
        alike.iter().find(holds).copied().ok_or(is_promising)
    }

    fn fail(&mut self, index: usize) {
        self.all[index].state = State::Failed;
        let mut pending = std::mem::take(&mut self.all[index].users);
        while let Some(user) = pending.pop() {
            // One that is still being checked has only heard of this one that it failed.
            if self.all[user].state == State::Proved {
                self.all[user].state = State::Withdrawn;
                pending.append(&mut self.all[user].users);
            }
        }
    }
}

impl Prover<'_> {
    /// Whether the hypothesis holds, if those do that are being checked.
    pub(super) fn assume(&mut self, kind: Kind, form: &Linear) -> bool {
        let index = match self.hypotheses.find(kind, form) {
            Ok(index) => index,
            Err(true) => match self.check(kind, form) {
                Some(index) => index,
                None => return false,
            },
            Err(false) => return false,
        };
        let user = self.hypotheses.assumed.last().map(|own| own.0);
        let hypothesis = &mut self.hypotheses.all[index];
        if hypothesis.users.last() != user.as_ref() {
            hypothesis.users.extend(user);
        }
        self.terms.used.push(hypothesis.node);
        true
    }

    fn check(&mut self, kind: Kind, form: &Linear) -> Option<usize> {
        let assumed = &self.hypotheses.assumed;
        let most = match kind {
            Kind::Invariant(_) => limits::NESTED_INVARIANTS,
            _ => limits::NESTED_AT_ONE_POINT,
        };
        if assumed.len() >= limits::NESTED_HYPOTHESES
            || assumed.iter().filter(|own| own.1 == kind).count() >= most
        {
            return None;
        }
        let node = self.terms.flow.dependencies.node();
        let index = self.hypotheses.add(kind, form, node);
        self.hypotheses.assumed.push((index, kind));
        let proof = self.attempt(|prover| match kind {
            Kind::Join {
                function,
                block,
                excluded,
            } => prover.holds_on_edges(form, function, block, excluded),
            Kind::Precondition(function) => prover.holds_at_calls(form, function),
            Kind::Postcondition(function, outcome) => {
                prover.holds_at_returns(form, function, outcome)
            }
            Kind::Invariant(record) => prover.is_invariant(form, record),
        });
        self.hypotheses.assumed.pop();
        match proof {
            Some(proof) => {
                self.terms.flow.dependencies.rest(node, proof);
                self.hypotheses.all[index].state = State::Proved;
            }
            None => {
                self.hypotheses.fail(index);
                // A later question may have more to spend.
                if self.question_fuel == 0 && self.is_hurried {
                    self.hypotheses.all[index].state = State::Withdrawn;
                }
            }
        }
        proof.map(|_| index)
    }
}
