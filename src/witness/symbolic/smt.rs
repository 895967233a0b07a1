//! Questions to Z3, in its theory of bit vectors.

use rustc_hash::FxHashMap;
use z3::ast::{BV, Bool};
use z3::{Params, SatResult, Solver, StatisticsValue};

use super::{Assignment, Node, TermId, Terms};
use crate::ir::{Operator, Predicate};
use crate::witness::integer::{mask, shift_mask};
use crate::witness::limits::{QUERY_WORK, SOLVER_UNITS, WORK_PER_SOLVER_UNIT};

pub struct Answer {
    /// `None` if there is none, or if Z3 has spent its units.
    pub assignment: Option<Assignment>,
    pub work: u64,
}

/// Values for the `free` variables with which the `goal` holds and each of `kept` keeps its value.
/// It uses the thread's Z3 context.
pub fn solve(terms: &Terms, goal: TermId, kept: &[TermId], free: &[TermId]) -> Answer {
    let mut translation = Translation {
        terms,
        free,
        done: FxHashMap::default(),
    };
    let solver = Solver::new_for_logic("QF_BV").unwrap_or_default();
    let mut parameters = Params::new();
    parameters.set_u32("rlimit", SOLVER_UNITS);
    solver.set_params(&parameters);
    solver.assert(translation.condition(goal));
    for id in kept {
        let value = BV::from_u64(terms[*id].value, terms[*id].bits.into());
        solver.assert(translation.vector(*id).eq(value));
    }
    let variables: Vec<(TermId, BV)> = free
        .iter()
        .map(|id| (*id, translation.vector(*id)))
        .collect();
    for (id, variable) in &variables {
        let term = &terms[*id];
        if term.high < mask(term.bits) {
            solver.assert(variable.bvule(BV::from_u64(term.high, term.bits.into())));
        }
    }
    let before = spent_units(&solver);
    let model = (solver.check() == SatResult::Sat).then(|| solver.get_model());
    let assignment = model.flatten().map(|model| {
        let value =
            |(id, variable): &(TermId, BV)| Some((*id, model.eval(variable, false)?.as_u64()?));
        variables.iter().filter_map(value).collect()
    });
    let units = spent_units(&solver).wrapping_sub(before).min(SOLVER_UNITS);
    Answer {
        assignment,
        work: QUERY_WORK
            + WORK_PER_SOLVER_UNIT * u64::from(units)
            + 200 * translation.done.len() as u64,
    }
}

/// In the whole context.
fn spent_units(solver: &Solver) -> u32 {
    match solver.get_statistics().value("rlimit count") {
        Some(StatisticsValue::UInt(units)) => units,
        _ => 0,
    }
}

struct Translation<'a> {
    terms: &'a Terms,
    free: &'a [TermId],
    done: FxHashMap<TermId, BV>,
}

impl Translation<'_> {
    fn condition(&mut self, id: TermId) -> Bool {
        self.vector(id).eq(BV::from_u64(1, 1))
    }

    fn vector(&mut self, id: TermId) -> BV {
        if let Some(done) = self.done.get(&id) {
            return done.clone();
        }
        let term = self.terms[id];
        let bits = u32::from(term.bits);
        let vector = match term.node {
            _ if term.depth == 0 => BV::from_u64(term.value, bits),
            Node::Variable(index) if self.free.contains(&id) => BV::new_const(index, bits),
            Node::Constant | Node::Variable(_) | Node::Opaque(..) => BV::from_u64(term.value, bits),
            Node::Binary(operator, left, right) => {
                binary(operator, term.bits, &self.vector(left), &self.vector(right))
            }
            Node::Compare(predicate, left, right) => {
                compare(predicate, &self.vector(left), &self.vector(right))
                    .ite(&BV::from_u64(1, 1), &BV::from_u64(0, 1))
            }
            Node::Resize { source, is_signed } => {
                let source = self.vector(source);
                match bits.checked_sub(source.get_size()) {
                    None => source.extract(bits - 1, 0),
                    Some(added) if is_signed => source.sign_ext(added),
                    Some(added) => source.zero_ext(added),
                }
            }
            Node::Select(condition, if_true, if_false) => self
                .condition(condition)
                .ite(&self.vector(if_true), &self.vector(if_false)),
        };
        self.done.insert(id, vector.clone());
        vector
    }
}

fn binary(operator: Operator, bits: u8, left: &BV, right: &BV) -> BV {
    let count = || right.bvand(BV::from_u64(shift_mask(bits) & mask(bits), bits.into()));
    match operator {
        Operator::Add => left.bvadd(right),
        Operator::Subtract => left.bvsub(right),
        Operator::Multiply => left.bvmul(right),
        Operator::Divide { signed: true } => left.bvsdiv(right),
        Operator::Divide { signed: false } => left.bvudiv(right),
        Operator::Remainder { signed: true } => left.bvsrem(right),
        Operator::Remainder { signed: false } => left.bvurem(right),
        Operator::ShiftLeft => left.bvshl(count()),
        Operator::ShiftRight { signed: true } => left.bvashr(count()),
        Operator::ShiftRight { signed: false } => left.bvlshr(count()),
        Operator::And => left.bvand(right),
        Operator::Or => left.bvor(right),
        Operator::Xor => left.bvxor(right),
    }
}

fn compare(predicate: Predicate, left: &BV, right: &BV) -> Bool {
    match predicate {
        Predicate::Equal => left.eq(right),
        Predicate::NotEqual => left.eq(right).not(),
        Predicate::Less { signed: true } => left.bvslt(right),
        Predicate::Less { signed: false } => left.bvult(right),
        Predicate::LessOrEqual { signed: true } => left.bvsle(right),
        Predicate::LessOrEqual { signed: false } => left.bvule(right),
    }
}
