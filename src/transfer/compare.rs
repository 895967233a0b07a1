//! A comparison splits the state: each outcome keeps the executions that have it.

use smallvec::SmallVec;

use super::enumeration::{Enumeration, enumerations, refine_arguments};
use super::{Guarded, Outcome, Scope};
use crate::domain::memory::{Life, Role};
use crate::domain::numbers::Linear;
use crate::domain::{Nullness, Pointer, State, Target, Value};
use crate::ir::{Operand, Predicate, Type, ValueId};
use crate::limits;

/// What is known of a comparison of two pointers with one target each.
enum Relation {
    /// It is the comparison of this difference with 0.
    Offsets(Linear),
    Unequal,
    Open,
}

struct Comparison<'a> {
    scope: &'a Scope<'a>,
    result: ValueId,
    predicate: Predicate,
    outcome: &'a mut Outcome,
}

pub fn compare(
    scope: &Scope,
    mut state: State,
    result: ValueId,
    predicate: Predicate,
    operands: [&Operand; 2],
    outcome: &mut Outcome,
) {
    let mut comparison = Comparison {
        scope,
        result,
        predicate,
        outcome,
    };
    let values = operands.map(|operand| scope.value(&state, operand));
    if scope.type_of(operands[0]) == Type::Pointer
        || values
            .iter()
            .any(|value| matches!(value, Value::Pointer(_)))
    {
        return comparison.pointers(state, operands, values.map(|value| value.to_pointer()));
    }
    let ((left, bits), (right, _)) = (
        scope.integer(&mut state, operands[0]),
        scope.integer(&mut state, operands[1]),
    );
    let comparand = state
        .numbers_mut()
        .comparand(predicate, &left, &right, bits);
    let enumerations: Vec<Enumeration> = operands
        .into_iter()
        .flat_map(|operand| enumerations(scope, &state, operand))
        .collect();
    comparison.by_difference(state, &comparand, &enumerations);
}

impl Comparison<'_> {
    fn is_equality(&self) -> bool {
        matches!(self.predicate, Predicate::Equal | Predicate::NotEqual)
    }

    fn conclude(&mut self, mut state: State, holds: bool) {
        state.set(self.result, Value::integer(i128::from(holds), 1));
        self.outcome.states.push(state);
    }

    fn by_difference(&mut self, state: State, comparand: &Linear, enumerations: &[Enumeration]) {
        let numbers = state.numbers();
        self.outcome
            .guards
            .push(Guarded::new(numbers, comparand.clone()));
        self.outcome
            .guards
            .extend(Guarded::distances(numbers, comparand));
        for (mut state, holds) in [(state.clone(), true), (state, false)] {
            if state
                .numbers_mut()
                .assume_comparison(self.predicate, comparand, holds, self.scope.guard())
                .is_ok()
                && refine_arguments(enumerations, &mut state)
            {
                self.conclude(state, holds);
            }
        }
    }

    fn pointers(&mut self, state: State, operands: [&Operand; 2], pointers: [Pointer; 2]) {
        let against_null = pointers.iter().any(Pointer::is_null);
        let [lefts, rights] = pointers
            .each_ref()
            .map(|pointer| cases(pointer, against_null));
        if lefts.len() * rights.len() > limits::COMPARED_TARGET_PAIRS
            || (!against_null && pointers.iter().any(|pointer| pointer.unknown.is_some()))
        {
            return self.by_relation(state, Relation::Open);
        }

        for pair in lefts
            .iter()
            .flat_map(|left| rights.iter().map(move |right| [left, right]))
        {
            let mut state = state.clone();
            for ((operand, whole), case) in operands
                .into_iter()
                .zip(&pointers)
                .zip(pair)
                .filter(|((_, whole), case)| whole != case)
            {
                self.scope.narrow(&mut state, operand, case);
                if whole.null != Nullness::Never
                    && let Some(target) = case.single()
                {
                    self.note_existence(&mut state, target);
                }
            }
            let relation = self.relation(&state, pair);
            self.by_relation(state, relation);
        }
    }

    /// An allocation that did not fail was of a size that fits the address space.
    fn note_existence(&self, state: &mut State, target: &Target) {
        let Some(buffer) = state.buffer(self.scope.world, target.buffer) else {
            return;
        };
        let room = (-buffer.size.form()).plus(self.scope.world.largest_object());
        if !state.numbers().proves(&room) {
            state.numbers_mut().constrain(&room);
        }
    }

    fn relation(&self, state: &State, [left, right]: [&Pointer; 2]) -> Relation {
        match (left.single(), right.single()) {
            _ if left.is_null() && right.is_null() => Relation::Offsets(0.into()),
            _ if (left.is_null() && right.null == Nullness::Never)
                || (right.is_null() && left.null == Nullness::Never) =>
            {
                Relation::Unequal
            }
            (Some(a), Some(b)) if a.buffer == b.buffer => {
                match state.buffer(self.scope.world, a.buffer) {
                    Some(buffer) if buffer.is_summary => Relation::Open,
                    _ => Relation::Offsets(&b.offset - &a.offset),
                }
            }
            (Some(a), Some(b)) if self.lie_apart(state, [a, b]) => Relation::Unequal,
            _ => Relation::Open,
        }
    }

    /// Two buffers can be the same memory, and the end of one can be the start of the other.
    fn lie_apart(&self, state: &State, targets: [&Target; 2]) -> bool {
        let buffers = targets.map(|target| state.buffer(self.scope.world, target.buffer));
        let roles = buffers
            .each_ref()
            .map(|buffer| buffer.as_ref().map(|buffer| buffer.role));
        let inside = targets.iter().zip(&buffers).all(|(target, buffer)| {
            buffer.as_ref().is_none_or(|buffer| {
                // Two symbols of a linker script may name one place.
                buffer.life == Life::Live
                    && !(target.buffer.is_static() && buffer.size.exact().is_none())
                    && state.numbers().proves(&target.offset)
                    && buffer.holds(state.numbers(), &target.offset.plus(1))
            })
        });
        inside
            && !roles.contains(&Some(Role::Foreign))
            && (roles[0] != roles[1] || matches!(roles[0], None | Some(Role::Plain)))
    }

    fn by_relation(&mut self, state: State, relation: Relation) {
        match relation {
            Relation::Offsets(difference) => self.by_difference(state, &difference, &[]),
            Relation::Unequal if self.is_equality() => {
                self.conclude(state, self.predicate == Predicate::NotEqual)
            }
            Relation::Unequal | Relation::Open => {
                self.conclude(state.clone(), true);
                self.conclude(state, false);
            }
        }
    }
}

/// The ways in which a pointer can be: null, or at one target. Against null, the targets stay `together`.
fn cases(pointer: &Pointer, together: bool) -> SmallVec<[Pointer; 2]> {
    let mut cases: SmallVec<[Pointer; 2]> = match together {
        true => (!pointer.targets.is_empty() || pointer.unknown.is_some())
            .then(|| pointer.clone())
            .into_iter()
            .collect(),
        false => pointer.cases().into_iter().collect(),
    };
    cases
        .iter_mut()
        .for_each(|case| case.null = Nullness::Never);
    match pointer.null {
        Nullness::Never => {}
        // An unknown pointer with an offset may be an ordinary address too.
        Nullness::Displaced if pointer.unknown.is_some() => {
            return [pointer.clone()].into_iter().collect();
        }
        null => cases.push(Pointer {
            null,
            ..Pointer::null()
        }),
    }
    cases
}
