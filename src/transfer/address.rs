//! The statement `x = y + i`: turns the index into bytes.

use super::{Scope, paper};
use crate::domain::numbers::Window;
use crate::domain::{Nullness, Pointer, State, Tag, Value};
use crate::ir::{Operand, ValueId};

pub fn offset(
    scope: &Scope,
    state: &mut State,
    result: ValueId,
    base: &Operand,
    index: &Operand,
    scale: i64,
) {
    let pointer = match base {
        // An old way to make a pointer of an integer.
        Operand::Null => {
            state.escape_value(scope.world, &scope.value(state, index));
            Pointer::unknown(Tag::UNKNOWN_BUFFER)
        }
        _ => scope.value(state, base).to_pointer(),
    };
    if pointer.targets.is_empty() && pointer.unknown.is_some() {
        let null = if pointer.null == Nullness::Never {
            Nullness::Never
        } else {
            Nullness::Displaced
        };
        return state.set(result, Value::Pointer(Pointer { null, ..pointer }));
    }
    let (index, bits) = scope.integer(state, index);
    // At the width of a pointer, wrapping the sum is the same as wrapping its parts.
    let index = if bits >= scope.world.pointer_bits() {
        index
    } else {
        scope.view(state, &index, Window::signed(bits))
    };
    let any = |state: &mut State| {
        state
            .numbers_mut()
            .fresh(scope.world.offsets().range(Tag::UNMODELLED))
    };
    let bytes = index.times(scale.into()).unwrap_or_else(|| any(state));
    let pointer = paper::offset(scope, state, pointer, &bytes);
    state.set(result, Value::Pointer(pointer));
}
