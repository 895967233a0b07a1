//! Proves that a linear form is not negative, by a search that runs backwards from the goal.
//!
//! Within a function it removes atoms with the help of guards and definitions. What is left becomes a *hypothesis*:
//! an invariant of a loop or a struct, or a function's precondition or postcondition. A hypothesis is assumed while
//! it is checked, and dropped with all that used it if the check fails. So the goals suggest the candidates.

mod accepted;
mod contracts;
mod facts;
mod hypotheses;
mod invariants;
mod lifting;
mod search;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::dependencies::Node;
use super::terms::{Facet, Guards, Terms};
use crate::domain::numbers::Linear;
use crate::ir::FunctionId;
use crate::limits;

/// Where a goal has to hold.
#[derive(Clone)]
pub struct Context {
    pub function: FunctionId,
    pub guards: Guards,
}

pub struct Prover<'a> {
    pub terms: Terms<'a>,
    hypotheses: hypotheses::Hypotheses,
    stretches: FxHashMap<invariants::StretchKey, Rc<invariants::Stretches>>,
    /// The steps that are left to the goal at hand, to the question that it serves, and to the program.
    goal_fuel: u64,
    question_fuel: u64,
    program_fuel: u64,
    /// Whether questions get little, so that the easy ones are all answered before the fuel runs out.
    pub is_hurried: bool,
    /// Whether a question has run out since this was cleared.
    pub has_run_out: bool,
}

impl<'a> Prover<'a> {
    /// Fails if an accepted contract does not fit the program.
    pub fn new(terms: Terms<'a>) -> Result<Self, String> {
        let effort = terms.subject.effort;
        let functions = terms.subject.program.functions.iter();
        let statements: u64 = functions.map(|own| own.statements.len() as u64).sum();
        let mut prover = Self {
            terms,
            hypotheses: hypotheses::Hypotheses::default(),
            stretches: FxHashMap::default(),
            goal_fuel: 0,
            is_hurried: true,
            has_run_out: false,
            question_fuel: 0,
            program_fuel: effort
                * (limits::PROOF_STEPS_AT_LEAST + statements * limits::PROOF_STEPS_PER_STATEMENT),
        };
        prover.accept_contracts()?;
        Ok(prover)
    }

    /// Whether all the goals hold. If so, `Terms::used` has what they rest on.
    pub fn holds(&mut self, goals: &[Linear], context: &Context) -> bool {
        let fuel = match self.is_hurried {
            true => limits::PROOF_STEPS_IN_A_HURRY,
            false => self.program_fuel.min(limits::PROOF_STEPS_PER_QUESTION),
        };
        self.question_fuel = fuel;
        let holds = goals.iter().all(|own| self.prove(own, context));
        self.has_run_out |= self.question_fuel == 0;
        self.program_fuel = self.program_fuel.saturating_sub(fuel - self.question_fuel);
        holds
    }

    /// Whether the bytes from `before` an address to `after` it are within its limits.
    pub fn is_inside(
        &mut self,
        mut pointer: impl FnMut(&mut Terms, Facet) -> Option<Linear>,
        (before, after): (u64, &Linear),
        context: &Context,
    ) -> bool {
        let mut goals = || {
            // Any number with the bits of the address will do, if it lies in the buffer.
            let address = pointer(&mut self.terms, Facet::Address)?;
            let address = self.terms.atoms.unwrapped(&address, self.terms.word_bits());
            let (start, end) = (
                pointer(&mut self.terms, Facet::Start)?,
                pointer(&mut self.terms, Facet::End)?,
            );
            let room = end.combined(1, &address, -1)?.combined(1, after, -1)?;
            Some([
                room,
                address.combined(1, &start, -1)?.plus(-i128::from(before)),
            ])
        };
        goals().is_some_and(|own| self.holds(&own, context))
    }

    /// What a test rests on, if it succeeds.
    pub fn attempt(&mut self, test: impl FnOnce(&mut Self) -> bool) -> Option<Node> {
        let mark = self.terms.used.len();
        let node = test(self).then(|| self.terms.take_used(mark));
        self.terms.used.truncate(mark);
        node
    }
}
