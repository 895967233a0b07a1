//! A state forgets only what the points-to analysis says may change. Each write that the analysis meets is a test of that.

use crate::domain::memory::clamped;
use crate::domain::{Access, Direction, State};
use crate::transfer::Scope;

/// A pointer that is one pick among merged targets may have one that no execution has, and tests nothing.
pub fn is_predicted(scope: &Scope, state: &State, access: &Access) -> bool {
    let (pointer, numbers) = (&access.pointer, state.numbers());
    let Some(target) = pointer
        .single()
        .filter(|_| access.direction == Direction::Write && !pointer.is_merged)
    else {
        return true;
    };
    let Some(buffer) = state.buffer(scope.world, target.buffer) else {
        return true;
    };
    let low = clamped(numbers.interval(&target.offset).low.value);
    let high = clamped(
        numbers
            .interval(&(&target.offset + &access.bytes))
            .high
            .value,
    );
    let bytes = (low.abs() < 1 << 56 && high < 1 << 56).then_some((low, high));
    scope.world.is_device(target.buffer)
        || scope
            .world
            .points_to
            .predicts_write(scope.site, buffer.objects, bytes)
        || numbers.proves(&-&access.bytes)
}
