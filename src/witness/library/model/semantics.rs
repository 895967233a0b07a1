//! What the interpreter of models does on one execution. The decisions say which case it takes.

use std::ops::Range;

use super::{Exact, Flow, Path};
use crate::models::{Arithmetic, End, Primitive, Quantity, Relation, Semantics, Variable};
use crate::witness::executor::{Ending, Outcome, Value};

/// A step takes about as long as so many instructions.
const STEP_WORK: u64 = 12;

impl Path<'_, '_> {
    /// Keeps the first error, which ends the run.
    fn attempt<T>(&mut self, action: impl FnOnce(&mut Self) -> Outcome<T>) -> Option<T> {
        self.flow.as_ref().ok()?;
        action(self).map_err(|ending| self.flow = Err(ending)).ok()
    }
}

impl Semantics for Path<'_, '_> {
    type Path = ();
    type Value = Exact;

    fn constant(&mut self, number: i128) -> Exact {
        Exact::constant(number)
    }

    fn null(&mut self) -> Exact {
        Exact::pointer(Value::NULL, u32::MAX)
    }

    fn quantity(&mut self, _: &mut (), quantity: &Quantity) -> Exact {
        Exact::constant(self.attempt(|path| path.number_of(quantity)).unwrap_or(0))
    }

    fn variable(&mut self, variable: Variable) -> Exact {
        self.variables[variable]
    }

    fn compute(&mut self, _: &mut (), operator: Arithmetic, left: Exact, right: Exact) -> Exact {
        self.arithmetic(operator, left, right)
    }

    fn assign(&mut self, _: &mut (), variable: Variable, value: Exact) {
        self.variables[variable] = value;
    }

    fn require(&mut self, _: (), left: Exact, relation: Relation, right: Exact) -> Option<()> {
        self.holds(left, relation, right).then_some(())
    }

    fn apply(&mut self, _: (), primitive: Primitive<Exact>) -> Vec<()> {
        let goes_on = self.attempt(|path| path.perform(&primitive)) == Some(true);
        Vec::from_iter(goes_on.then_some(()))
    }

    fn finish(&mut self, _: (), end: End<Exact>) {
        let flow = self.attempt(|path| match end {
            End::Return(value) => Ok(Flow::Return(value)),
            End::Exit if path.is_dry => Ok(Flow::Return(None)),
            End::Exit => Err(Ending::Exit),
        });
        if let Some(flow) = flow {
            self.flow = Ok(flow);
        }
    }

    fn cases(&mut self, count: usize) -> Range<usize> {
        let taken = self.decide(count, true);
        taken.min(count)..count.min(taken + 1)
    }

    fn merge(&mut self, paths: Vec<()>, _: bool) -> Vec<()> {
        let charged = self.attempt(|path| path.machine.charge(STEP_WORK));
        charged.map_or(Vec::new(), |()| paths)
    }
}
