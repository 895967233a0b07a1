//! `x = y + i` and `x = &y->member`: the buffers stay, and the offsets move.

use std::sync::Arc;

use super::Scope;
use crate::domain::numbers::{Linear, Window};
use crate::domain::{Evidence, Field, Loss, Nullness, Pointer, State, Target, Value};
use crate::ir::{Member, MemberId, Operand, ValueId};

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
            Pointer::unknown(Loss::UnknownBuffer)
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
        state.numbers_mut().fresh(
            scope
                .world
                .offsets()
                .range(Evidence::Lost(Loss::Unmodelled)),
        )
    };
    let bytes = index.times(scale.into()).unwrap_or_else(|| any(state));
    let pointer = moved(scope, state, pointer, &bytes);
    state.set(result, Value::Pointer(pointer));
}

pub fn moved(scope: &Scope, state: &mut State, mut pointer: Pointer, bytes: &Linear) -> Pointer {
    for target in &mut pointer.targets {
        target.offset = scope.view(state, &(&target.offset + bytes), scope.world.offsets());
    }
    if pointer.null == Nullness::Maybe && bytes.as_constant() != Some(0) {
        pointer.null = Nullness::Displaced;
    }
    pointer
}

pub fn member(scope: &Scope, state: &mut State, result: ValueId, base: &Operand, id: MemberId) {
    let member = scope.world.program.member(id);
    let mut pointer = scope.value(state, base).to_pointer();
    pointer
        .targets
        .iter_mut()
        .for_each(|target| leave_field_for_parent(scope, state, target, member));
    let mut pointer = moved(scope, state, pointer, &i128::from(member.offset).into());
    for target in pointer
        .targets
        .iter_mut()
        .filter(|_| member.bounded_array || member.trailing_array)
    {
        let bytes = if member.bounded_array {
            member.bytes
        } else {
            Field::ENDLESS
        };
        let end = target.offset.plus(bytes);
        let encloses = |field: &Field| {
            state.numbers().proves_at_most(&field.start, &target.offset)
                && (field.bytes == Field::ENDLESS
                    || state
                        .numbers()
                        .proves_at_most(&end, &field.start.plus(field.bytes)))
        };
        let mut outer = target.field.take();
        if let Some(field) = outer.as_ref().filter(|field| encloses(field)) {
            outer = field.outer.clone();
        }
        target.field = Some(Arc::new(Field {
            member: id,
            start: target.offset.clone(),
            bytes,
            may_step_back: !member.bounded_array,
            outer,
        }));
    }
    state.set(result, Value::Pointer(pointer));
}

/// The pointer of a load or a store. An index into a trailing array, by its name, is not meant to step back.
pub fn accessed(scope: &Scope, state: &State, address: &Operand) -> Pointer {
    let mut pointer = scope.value(state, address).to_pointer();
    let program = scope.world.program;
    if let Some((_, member)) =
        program.indexed_trailing_array(scope.function, address, |id| scope.definition(id))
    {
        let fields = pointer
            .targets
            .iter_mut()
            .filter_map(|target| target.field.as_mut());
        fields
            .filter(|field| field.may_step_back && field.member == member)
            .for_each(|field| Arc::make_mut(field).may_step_back = false);
    }
    pointer
}

/// `container_of`: a pointer that has stepped back from an array field to a struct around it is free of the field.
fn leave_field_for_parent(scope: &Scope, state: &State, target: &mut Target, member: &Member) {
    let numbers = state.numbers();
    while let Some(field) = &target.field {
        let array = scope.world.program.member(field.member);
        let own_parent = field.start.plus(-i128::from(array.offset));
        // Before the field, any struct that starts there is the parent or its first member.
        let is_parent = (array.parent == member.parent || array.offset > 0)
            && numbers.proves_equal(&target.offset, &own_parent);
        let is_further_out = numbers.proves_less(&target.offset, &field.start)
            && numbers.proves_at_most(&target.offset, &own_parent)
            && numbers.proves_at_most(
                &own_parent.plus(array.parent_bytes),
                &target.offset.plus(member.parent_bytes),
            );
        if !is_parent && !is_further_out {
            return;
        }
        target.field = field.outer.clone();
    }
}
