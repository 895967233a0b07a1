//! The caller's side of a precondition. A function that is solved for any caller needs some bytes behind each pointer
//! parameter, and each call supplies at least so many.

use crate::domain::memory::{Life, Origin, ParameterId};
use crate::domain::numbers::Linear;
use crate::domain::{State, Value, World};
use crate::ir::{FunctionId, Limit, Type};

/// What lies behind a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Capacity {
    pub bytes: i128,
    /// Whether no `free` can take it away, as with a variable.
    pub is_lasting: bool,
}

impl Capacity {
    pub const NONE: Self = Self {
        bytes: 0,
        is_lasting: false,
    };
}

/// A limit on what lies behind a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Supply {
    Capacity(Capacity),
    /// What the caller was given itself, less `skipped` bytes. After a `free`, only what is lasting is left of it.
    Rest {
        of: ParameterId,
        skipped: i128,
        after_free: bool,
    },
}

/// The limits on what a call passes for each pointer parameter.
pub fn supplies(
    world: &World,
    state: &State,
    function: FunctionId,
    arguments: &[Value],
) -> Vec<(ParameterId, Supply)> {
    let (callee, mut all) = (world.program.function(function), Vec::new());
    for (parameter, declared) in (0..).zip(&callee.parameters) {
        if callee.value(declared.value).ty == Type::Pointer {
            let limits = arguments
                .get(parameter as usize)
                .map_or(vec![Supply::Capacity(Capacity::NONE)], |argument| {
                    supply(world, state, argument)
                });
            all.extend(limits.into_iter().map(|limit| {
                (
                    ParameterId {
                        function,
                        parameter,
                    },
                    limit,
                )
            }));
        }
    }
    all
}

/// The limits that all hold. A null pointer has none, since it overflows nothing.
fn supply(world: &World, state: &State, argument: &Value) -> Vec<Supply> {
    let (pointer, numbers) = (argument.to_pointer(), state.numbers());
    let mut limits: Vec<Supply> = pointer
        .unknown
        .map(|_| Supply::Capacity(Capacity::NONE))
        .into_iter()
        .collect();
    for target in &pointer.targets {
        let starts_inside = numbers.proves(&target.offset)
            && target
                .fields()
                .filter(|field| field.before != Limit::None)
                .all(|field| numbers.proves_at_most(&field.start, &target.offset));
        let Some(buffer) = state.buffer(world, target.buffer).filter(|_| starts_inside) else {
            return vec![Supply::Capacity(Capacity::NONE)];
        };
        let up_to = |end: &Linear, is_lasting| {
            Supply::Capacity(Capacity {
                bytes: numbers.lower_bound(&(end - &target.offset)).value,
                is_lasting,
            })
        };
        limits.extend(
            target
                .fields()
                .filter(|field| field.after != Limit::None)
                .map(|field| up_to(&field.end(), true)),
        );
        limits.push(match (buffer.origin, buffer.life) {
            (Origin::Parameter(of), life @ (Life::Live | Life::MaybeFreed)) => Supply::Rest {
                of,
                skipped: numbers.upper_bound(&target.offset).value,
                after_free: life != Life::Live,
            },
            (_, Life::Live) if !buffer.lenders.can_free() => {
                up_to(buffer.size.form(), !buffer.can_be_freed())
            }
            _ => Supply::Capacity(Capacity::NONE),
        });
    }
    limits
}
