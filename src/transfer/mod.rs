//! The transfer functions, which the paper calls flow functions. Each takes a state and gives the states that can follow
//! one statement. None reports anything, or knows of loops and callers.
//!
//! Start at `paper.rs`, which has the rules. The other files bring statements and library calls down to those: they
//! read operands, split a state by the buffer that a pointer points into, and handle what is unknown.

mod address;
mod arguments;
mod arithmetic;
mod branch;
pub mod call;
mod compare;
mod copy;
mod declared;
mod entry;
mod enumeration;
mod field;
mod havoc;
pub mod library;
mod load;
mod paper;
mod read;
mod scope;
mod split;
mod stack;
mod store;

pub use arguments::is_extra_argument;
pub use branch::{successors, take_phis};
use call::apply_effects;
pub use declared::apply_allocation_size;
pub use entry::{any_caller, any_of_callers, program_start};
pub use havoc::havoc;
pub use scope::{Scope, States};

use crate::domain::numbers::{Linear, Numbers, Range};
use crate::domain::{Access, Direction, State, Subobject, Tag};
use crate::ir::{Limit, Operation};

/// What can follow a statement.
#[derive(Default)]
pub struct Outcome {
    pub states: States,
    /// For a comparison: the differences that decided it, which suggest bounds for a loop.
    pub guards: Vec<Guarded>,
}

/// The difference of two things that the program compares.
#[derive(Clone, Debug)]
pub struct Guarded {
    pub form: Linear,
    /// The values that it can have.
    pub range: Range,
    /// Whether it is how far a compared character lies before a null.
    pub is_distance: bool,
}

impl Guarded {
    pub fn new(numbers: &Numbers, form: Linear) -> Self {
        Self {
            range: numbers.interval(&form),
            form,
            is_distance: false,
        }
    }

    /// What a test of the characters in `form` compares in effect.
    pub fn distances(numbers: &Numbers, form: &Linear) -> impl Iterator<Item = Self> {
        numbers.distances_behind(form).into_iter().map(|form| Self {
            is_distance: true,
            ..Self::new(numbers, form)
        })
    }
}

/// Runs any statement but a call.
pub fn step(scope: &Scope, mut state: State, operation: &Operation, outcome: &mut Outcome) {
    let states = &mut outcome.states;
    match *operation {
        Operation::Load {
            result,
            ref address,
            bytes,
            shared,
        } => return load::load(scope, state, result, address, bytes, shared, states),
        Operation::Store {
            ref address,
            ref value,
            bytes,
            ..
        } => return store::store(scope, state, address, value, bytes, states),
        Operation::Compare {
            result,
            predicate,
            ref left,
            ref right,
        } => return compare::compare(scope, state, result, predicate, [left, right], outcome),
        Operation::Binary {
            result,
            operator,
            ref left,
            ref right,
        } => return arithmetic::binary(scope, state, result, operator, [left, right], states),
        Operation::Overflows {
            result,
            operator,
            signed,
            ref left,
            ref right,
        } => {
            return arithmetic::overflows(
                scope,
                state,
                result,
                operator,
                signed,
                [left, right],
                states,
            );
        }
        Operation::Select {
            result,
            ref condition,
            ref if_true,
            ref if_false,
        } => {
            for (mut state, holds) in branch::decide(scope, state, condition) {
                state.set(
                    result,
                    scope.value(&state, if holds { if_true } else { if_false }),
                );
                states.push(state);
            }
            return;
        }
        Operation::Allocate {
            result,
            ref count,
            element_bytes,
        } => return stack::allocate(scope, state, result, count, element_bytes, states),
        Operation::Release {
            ref address,
            is_certain,
        } => stack::release(scope, &mut state, address, is_certain),
        Operation::Assign { result, ref source } => {
            paper::assign(scope, &mut state, result, source)
        }
        Operation::Offset {
            result,
            ref base,
            ref index,
            scale,
        } => address::offset(scope, &mut state, result, base, index, scale),
        Operation::Member {
            result,
            ref base,
            member,
        } => field::member(scope, &mut state, result, base, member),
        Operation::Confine {
            result,
            ref base,
            ref bytes,
            member,
        } => field::confine(scope, &mut state, result, [base, bytes], member),
        Operation::Resize {
            result,
            ref source,
            signed,
        } => return arithmetic::resize(scope, state, result, source, signed, states),
        Operation::StartArguments { ref list } => arguments::start(scope, &mut state, list),
        Operation::Opaque {
            ref results,
            ref inputs,
            touches_memory,
            ..
        } => {
            inputs
                .iter()
                .for_each(|input| state.escape_value(scope.world, &scope.value(&state, input)));
            if touches_memory {
                apply_effects(
                    scope.summaries.unknown_code(),
                    scope.world,
                    &mut state,
                    &[],
                    Tag::UNMODELLED,
                );
            }
            scope.forget(&mut state, results, Tag::UNMODELLED);
        }
        Operation::Call { .. } => unreachable!("the solver decides how a call is followed"),
    }
    states.push(state);
}

/// What a load or a store touches: one access for each buffer that its pointer may point into.
pub fn accesses(
    scope: &Scope,
    state: &State,
    operation: &Operation,
) -> impl Iterator<Item = Access> + use<> {
    let touched = match operation {
        Operation::Load {
            address,
            bytes,
            shared,
            ..
        } => Some((address, *bytes, *shared, Direction::Read)),
        Operation::Store {
            address,
            bytes,
            shared,
            ..
        } => Some((address, *bytes, *shared, Direction::Write)),
        _ => None,
    };
    let touched = touched.map(|(address, bytes, shared, direction)| {
        let mut pointer = scope.value(state, address).to_pointer();
        // A volatile access that names a fixed address, or a member of a struct there, declares a register.
        let is_named = || {
            address
                .as_value()
                .is_none_or(|id| matches!(scope.definition(id), Some(Operation::Member { .. })))
        };
        for target in pointer.targets.iter_mut().filter(|_| shared) {
            if scope.world.is_device(target.buffer) && target.offset.is_constant() && is_named() {
                target.enter(
                    Subobject::Declared,
                    i128::from(bytes).into(),
                    Limit::Strict,
                    Limit::Strict,
                );
            }
        }
        (pointer, bytes, direction)
    });
    touched.into_iter().flat_map(|(pointer, bytes, direction)| {
        let mut cases = pointer.cases();
        if cases.is_empty() {
            cases.push(pointer);
        }
        cases.into_iter().map(move |pointer| Access {
            operand: 0,
            pointer,
            bytes: i128::from(bytes).into(),
            direction,
        })
    })
}
