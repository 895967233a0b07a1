//! How many bytes an argument gives to a callee that is analysed for any caller.

use crate::domain::memory::{Life, Origin, Promise};
use crate::domain::{State, Value, World};

/// A limit on the bytes behind a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Supply {
    Bytes(i128),
    /// What the caller was promised, less so many bytes.
    Rest(Promise, i128),
}

/// The limits that all hold. A null pointer has none, since it overflows nothing.
pub fn supply(world: &World, state: &State, argument: &Value) -> Vec<Supply> {
    let (pointer, numbers) = (argument.to_pointer(), state.numbers());
    let mut limits: Vec<Supply> = pointer.unknown.map(|_| Supply::Bytes(0)).into_iter().collect();
    for target in &pointer.targets {
        let starts_inside = numbers.proves(&target.offset) && target.fields().all(|field| numbers.proves_at_most(&field.start, &target.offset));
        let Some(buffer) = state.buffer(world, target.buffer).filter(|buffer| starts_inside && buffer.life == Life::Live) else {
            return vec![Supply::Bytes(0)];
        };
        let room = |end| Supply::Bytes(numbers.lower_bound(&(end - &target.offset)).value);
        limits.extend(target.fields().map(|field| Supply::Bytes(numbers.lower_bound(&(&field.start.plus(field.bytes) - &target.offset)).value)));
        limits.push(match buffer.origin {
            Origin::Promised(promise) => Supply::Rest(promise, numbers.upper_bound(&target.offset).value),
            _ => room(buffer.size.form()),
        });
    }
    limits
}
