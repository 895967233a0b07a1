//! The search within one function. It takes the atoms of a goal from the newest to the oldest, and either removes
//! each by a fact that bounds it, or keeps it for a hypothesis.

use smallvec::SmallVec;

use super::{Context, Prover};
use crate::bounds::terms::{Atom, FAR, Guard};
use crate::domain::numbers::{Linear, Symbol, gcd};
use crate::limits;

/// The choices that led to a goal.
#[derive(Clone, Default)]
pub struct Branch {
    pub kept: SmallVec<[Symbol; 6]>,
    /// The addresses of the guards that were used, so that none is twice.
    used: SmallVec<[usize; 6]>,
    depth: u32,
}

impl Branch {
    /// For a goal with other atoms.
    pub fn afresh(&self) -> Self {
        Self {
            kept: SmallVec::new(),
            used: self.used.clone(),
            depth: self.depth + 1,
        }
    }

    /// `None` if the guard has been used.
    pub fn using(&self, guard: &Guard) -> Option<Self> {
        let address = std::ptr::from_ref(guard) as usize;
        (!self.used.contains(&address) && self.used.len() < limits::GUARDS_PER_PROOF).then(|| {
            let mut next = self.clone();
            next.used.push(address);
            next
        })
    }
}

impl Prover<'_> {
    pub(super) fn prove(&mut self, goal: &Linear, context: &Context) -> bool {
        let outer = std::mem::replace(&mut self.goal_fuel, limits::PROOF_STEPS_PER_GOAL);
        let holds = self.search(goal, context, &Branch::default());
        self.goal_fuel = outer;
        holds
    }

    /// After a failure, `Terms::used` is as it was.
    pub(super) fn search(&mut self, goal: &Linear, context: &Context, branch: &Branch) -> bool {
        let (low, high) = self.terms.atoms.range(goal);
        if low >= 0 {
            return true;
        }
        let is_too_much =
            goal.terms().len() > limits::GOAL_ATOMS || branch.depth > limits::PROOF_DEPTH;
        if high < 0 || is_too_much || self.goal_fuel == 0 || self.question_fuel == 0 {
            return false;
        }
        self.goal_fuel -= 1;
        self.question_fuel -= 1;
        let (goal, mark) = (goal.reduced(), self.terms.used.len());
        let open = goal.symbols().filter(|own| !branch.kept.contains(own));
        let holds = match open.max_by_key(|own| (self.terms.atoms.get(*own).time, *own)) {
            Some(symbol) => self.decide(&goal, symbol, context, branch),
            None => self.lift(&goal, context, branch),
        };
        if !holds {
            self.terms.used.truncate(mark);
        }
        holds
    }

    fn decide(
        &mut self,
        goal: &Linear,
        symbol: Symbol,
        context: &Context,
        branch: &Branch,
    ) -> bool {
        let info = self.terms.atoms.get(symbol);
        let (is_rising, is_address) = (goal.coefficient(symbol) > 0, info.is_address);
        let (bound, is_narrow) = (
            if is_rising { info.low } else { info.high },
            info.high - info.low <= limits::NARROW_RANGE,
        );
        let is_limit = matches!(info.atom, Atom::Limit { .. });
        let at_bound = |prover: &mut Self| {
            let rest = || goal.substituted(|own| (own == symbol).then(|| bound.into()));
            !is_address
                && bound.abs() < FAR
                && rest().is_some_and(|own| prover.search(&own, context, branch))
        };
        // A bound of zero seldom loses anything.
        let is_bound_first = is_narrow || (is_rising && bound == 0 && goal.constant >= 0);
        if is_bound_first && at_bound(self) {
            return true;
        }
        for guard in context.guards.about(symbol).take(limits::GUARDS_PER_ATOM) {
            if let Some(next) = branch.using(guard)
                && self.eliminate(goal, symbol, guard, context, &next)
            {
                return true;
            }
        }
        if self.by_definition(goal, symbol, context, branch) {
            return true;
        }
        if !is_limit && self.may_keep(symbol, branch) {
            let mut next = branch.clone();
            next.kept.push(symbol);
            if self.search(goal, context, &next) {
                return true;
            }
        }
        (!is_bound_first && at_bound(self)) || self.by_lemma(goal, symbol, context, branch)
    }

    /// Subtracts from the goal the multiple of a fact that removes the symbol.
    pub(super) fn eliminate(
        &mut self,
        goal: &Linear,
        symbol: Symbol,
        fact: &Guard,
        context: &Context,
        branch: &Branch,
    ) -> bool {
        let (wanted, given) = (goal.coefficient(symbol), fact.form.coefficient(symbol));
        let is_null_test = fact.form.terms().len() == 1 && self.terms.atoms.get(symbol).is_address;
        if given == 0 || (wanted.signum() != given.signum() && !fact.is_inequation) || is_null_test
        {
            return false;
        }
        let common = gcd(wanted, given);
        let factors = (
            given.abs() / common,
            wanted.abs() / common * (wanted.signum() * given.signum()),
        );
        self.subtract(goal, fact, factors, context, branch)
    }

    /// Goes on with `own * goal - theirs * fact`. Only an inequation may have a negative factor.
    pub(super) fn subtract(
        &mut self,
        goal: &Linear,
        fact: &Guard,
        (own, theirs): (i128, i128),
        context: &Context,
        branch: &Branch,
    ) -> bool {
        let Some(rest) = goal.combined(own, &fact.form, -theirs) else {
            return false;
        };
        // A form that is not zero, and not negative, is at least one.
        let rest = rest.plus(if fact.is_inequation { theirs.abs() } else { 0 });
        let oriented = fact.is_inequation.then(|| {
            if theirs > 0 {
                fact.form.clone()
            } else {
                -&fact.form
            }
        });
        let (mark, mut next) = (self.terms.used.len(), branch.clone());
        next.depth += 1;
        let holds = self.search(&rest, context, &next)
            && (fact.sides.iter().chain(&oriented))
                .all(|side| self.search(side, context, &branch.afresh()));
        match holds {
            true => self.terms.used.push(fact.rests_on),
            false => self.terms.used.truncate(mark),
        }
        holds
    }

    /// Whether each of the cases leads to a proof.
    pub(super) fn in_each<T>(
        &mut self,
        cases: impl IntoIterator<Item = T>,
        mut prove: impl FnMut(&mut Self, T) -> bool,
    ) -> bool {
        let mark = self.terms.used.len();
        let holds = cases.into_iter().all(|own| prove(self, own));
        if !holds {
            self.terms.used.truncate(mark);
        }
        holds
    }
}
