//! What an argument gives to a callee that is analysed for any caller.

use crate::domain::memory::{Life, Origin, Promise};
use crate::domain::numbers::Linear;
use crate::domain::{State, Value, World};
use crate::ir::Limit;

/// What lies behind a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Room {
    pub bytes: i128,
    /// Whether no `free` can take it away, as with a variable.
    pub is_lasting: bool,
}

impl Room {
    pub const NONE: Self = Self {
        bytes: 0,
        is_lasting: false,
    };
}

/// A limit on what lies behind a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Supply {
    Room(Room),
    /// What the caller was promised, less `skipped` bytes. After a `free`, only what is lasting is left of it.
    Rest {
        of: Promise,
        skipped: i128,
        after_free: bool,
    },
}

/// The limits that all hold. A null pointer has none, since it overflows nothing.
pub fn supply(world: &World, state: &State, argument: &Value) -> Vec<Supply> {
    let (pointer, numbers) = (argument.to_pointer(), state.numbers());
    let mut limits: Vec<Supply> = pointer
        .unknown
        .map(|_| Supply::Room(Room::NONE))
        .into_iter()
        .collect();
    for target in &pointer.targets {
        let starts_inside = numbers.proves(&target.offset)
            && target
                .fields()
                .filter(|field| field.before != Limit::None)
                .all(|field| numbers.proves_at_most(&field.start, &target.offset));
        let Some(buffer) = state.buffer(world, target.buffer).filter(|_| starts_inside) else {
            return vec![Supply::Room(Room::NONE)];
        };
        let up_to = |end: &Linear, is_lasting| {
            Supply::Room(Room {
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
            (Origin::Promised(of), life @ (Life::Live | Life::MaybeFreed)) => Supply::Rest {
                of,
                skipped: numbers.upper_bound(&target.offset).value,
                after_free: life != Life::Live,
            },
            (_, Life::Live) if !buffer.lenders.can_free() => {
                up_to(buffer.size.form(), !buffer.can_be_freed())
            }
            _ => Supply::Room(Room::NONE),
        });
    }
    limits
}
