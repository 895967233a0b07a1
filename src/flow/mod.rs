//! The stateless flow functions: what a statement does. Each takes a state and gives the states
//! that can follow it, and none reports anything or knows of the solver.

mod address;
mod arguments;
mod arithmetic;
mod branch;
mod compare;
mod copy;
pub mod effects;
mod entry;
mod hints;
pub mod library;
mod load;
mod scope;
mod sieve;
mod split;
mod store;

pub use arguments::{extra_arguments, is_extra_argument};
pub use branch::{successors, take_phis};
pub use entry::{any_caller, any_of_callers, program_start};
pub use hints::Hints;
pub use scope::{Scope, States};

use crate::domain::memory::{Buffer, Origin, Size};
use crate::domain::numbers::{Linear, Numbers, Range, Window};
use crate::domain::{Access, Direction, Loss, State, Target};
use crate::ir::{Operand, Operation, ValueId};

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
        } => allocate(scope, &mut state, result, count, element_bytes),
        Operation::Assign { result, ref source } => state.set(result, scope.value(&state, source)),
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
        } => address::member(scope, &mut state, result, base, member),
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
                scope.summaries.unknown_code().apply(
                    scope.world,
                    &mut state,
                    &[],
                    Loss::Unmodelled,
                );
            }
            scope.forget(&mut state, results, Loss::Unmodelled);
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
        Operation::Load { address, bytes, .. } => Some((address, *bytes, Direction::Read)),
        Operation::Store { address, bytes, .. } => Some((address, *bytes, Direction::Write)),
        _ => None,
    };
    let touched = touched.map(|(address, bytes, direction)| {
        (address::accessed(scope, state, address), bytes, direction)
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

/// A local variable: a new buffer that nothing has written.
fn allocate(
    scope: &Scope,
    state: &mut State,
    result: ValueId,
    count: &Operand,
    element_bytes: u64,
) {
    let (count, bits) = scope.integer(state, count);
    let count = scope.view(state, &count, Window::unsigned(bits));
    let bytes = count
        .times(element_bytes.into())
        .map(|bytes| scope.view(state, &bytes, Window::unsigned(scope.world.pointer_bits())));
    let size = bytes.map_or(Size::AtLeast(0.into()), Size::Exact);
    let id = state.allocate(
        scope.world,
        scope.site_name(0),
        scope.keep_apart,
        Buffer {
            home: scope.world.pointees.allocated_at(scope.site),
            ..Buffer::new(Origin::Stack(scope.site), size)
        },
    );
    state.set(result, Target::new(id, 0));
}
