//! `x = &y->member`: a pointer enters an array field, or leaves one for the struct around it.

use std::sync::Arc;

use super::Scope;
use super::paper;
use crate::domain::memory::Origin;
use crate::domain::numbers::{Linear, Numbers};
use crate::domain::{Field, Pointer, State, Subobject, Target, Value};
use crate::ir::{Cast, Limit, MemberId, Operand, Parent, Program, Shape, StructType, ValueId};

pub fn member(scope: &Scope, state: &mut State, result: ValueId, base: &Operand, id: MemberId) {
    let (program, mut pointer) = (scope.world.program, scope.value(state, base).to_pointer());
    let member = program.member(id);
    for (target, parent) in pointer
        .targets
        .iter_mut()
        .zip(member.parent_struct().into_iter().cycle())
    {
        view_as(program, state.numbers(), target, parent);
    }
    let pointer = paper::offset(scope, state, pointer, &i128::from(member.offset).into());
    enter(
        scope,
        state,
        result,
        pointer,
        id,
        i128::from(member.bytes).into(),
    );
}

pub fn confine(
    scope: &Scope,
    state: &mut State,
    result: ValueId,
    [base, bytes]: [&Operand; 2],
    id: MemberId,
) {
    let pointer = scope.value(state, base).to_pointer();
    let bytes = scope.integer(state, bytes).0;
    let bytes = scope.view(state, &bytes, scope.world.offsets());
    enter(scope, state, result, pointer, id, bytes);
}

/// `pointer` stands at the start of the member.
fn enter(
    scope: &Scope,
    state: &mut State,
    result: ValueId,
    mut pointer: Pointer,
    id: MemberId,
    bytes: Linear,
) {
    let member = scope.world.program.member(id);
    let is_cast = member.shape == Shape::Plain
        && member
            .parent_struct()
            .is_some_and(|parent| parent.bytes == member.bytes);
    for target in pointer.targets.iter_mut().filter(|_| !is_cast) {
        let followed = take_followed(target);
        if let (Some(around), Parent::Union, 2..) = (followed, &member.parent, member.bytes) {
            let bytes = i128::from(scope.world.program.member(around).bytes).into();
            target.enter(Subobject::Member(around), bytes, Limit::None, Limit::Strict);
        }
        let (before, after) = match followed.map_or(member.shape, |_| member.shape.followed()) {
            Shape::Plain | Shape::Aggregate { is_followed: false } => continue,
            Shape::Aggregate { is_followed: true } => {
                let (start, bytes, outer) = (0.into(), 0.into(), target.field.take());
                let (subobject, before, after) =
                    (Subobject::Followed(id), Limit::None, Limit::None);
                target.field = Some(Arc::new(Field {
                    subobject,
                    start,
                    bytes,
                    before,
                    after,
                    outer,
                }));
                continue;
            }
            Shape::Array { start, end } => (start, end),
            Shape::Trailing { start, .. }
                if starts_allocation(scope, state, target, member.offset) =>
            {
                (start, Limit::None)
            }
            // The struct may be an element of an array, or one of several records in a buffer.
            Shape::Trailing { start, .. } => (start, Limit::Lenient),
        };
        // A walk from record to record would otherwise lengthen the chain for ever.
        while let Some(outer) = target.field.as_ref().filter(|outer| {
            outer.after != Limit::Strict
                && (outer.after == Limit::None || outer.subobject == Subobject::Member(id))
                && state.numbers().proves_at_most(&outer.start, &target.offset)
        }) {
            target.field = outer.outer.clone();
        }
        target.enter(Subobject::Member(id), bytes.clone(), before, after);
    }
    state.set(result, Value::Pointer(pointer));
}

/// The member that the target has just entered, if that has something behind it.
fn take_followed(target: &mut Target) -> Option<MemberId> {
    let field = target.field.clone()?;
    let Subobject::Followed(id) = field.subobject else {
        return None;
    };
    target.field.clone_from(&field.outer);
    Some(id)
}

/// Whether the struct that starts `offset` bytes before the target has an allocation to itself.
fn starts_allocation(scope: &Scope, state: &State, target: &Target, offset: u64) -> bool {
    let allocation = target
        .fields()
        .find(|field| matches!(field.subobject, Subobject::Allocation(_)));
    let is_heap = || {
        let buffer = state.buffer(scope.world, target.buffer);
        buffer.is_some_and(|buffer| matches!(buffer.origin, Origin::Heap(_)))
    };
    let start = allocation.map_or(0.into(), |field| field.start.clone());
    (allocation.is_some() || is_heap())
        && state
            .numbers()
            .proves_equal(&target.offset, &start.plus(offset))
}

/// The pointer is used as one to a struct. That frees it of each field that it has stepped out of for that struct.
fn view_as(program: &Program, numbers: &Numbers, target: &mut Target, ty: &StructType) {
    if let Some(field) = &target.field
        && let Some(fields) = fields_after_cast(program, numbers, field, &target.offset, ty)
    {
        target.field = fields;
    }
}

/// `None` if they stay as they are.
fn fields_after_cast(
    program: &Program,
    numbers: &Numbers,
    field: &Field,
    offset: &Linear,
    ty: &StructType,
) -> Option<Option<Arc<Field>>> {
    let outer = field
        .outer
        .as_ref()
        .and_then(|outer| fields_after_cast(program, numbers, outer, offset, ty));
    let depth = |first: &Option<Arc<Field>>| {
        std::iter::successors(first.as_deref(), |own| own.outer.as_deref()).count()
    };
    if outer
        .as_ref()
        .is_some_and(|left| depth(left) < depth(&field.outer))
    {
        return outer;
    }
    let rest = || outer.clone().unwrap_or_else(|| field.outer.clone());
    let Some((before, after)) = limits_after_cast(program, numbers, field, offset, ty) else {
        return Some(rest());
    };
    (outer.is_some() || (before, after) != (field.before, field.after)).then(|| {
        Some(Arc::new(Field {
            before,
            after,
            outer: rest(),
            ..field.clone()
        }))
    })
}

/// `None` if the pointer has left the field. Where it only may have, the limits become lenient.
fn limits_after_cast(
    program: &Program,
    numbers: &Numbers,
    field: &Field,
    offset: &Linear,
    ty: &StructType,
) -> Option<(Limit, Limit)> {
    let kept = (field.before, field.after);
    let array = match field.subobject {
        Subobject::Member(id) => program.member(id),
        // An allocator keeps its header before the block.
        Subobject::Allocation(_) => {
            return (!numbers.proves_less(offset, &field.start)).then_some(kept);
        }
        // After a cast from a base to what is derived from it, the larger struct may end its allocation.
        Subobject::Followed(id) => return (ty.bytes <= program.member(id).bytes).then_some(kept),
        Subobject::Declared => return Some(kept),
    };
    let cast = program.cast(array, ty);
    let (start, end) = (
        field.start.plus(-i128::from(array.offset)),
        offset.plus(ty.bytes),
    );
    let (lenient_before, lenient_after) = (
        field.before.min(Limit::Lenient),
        field.after.min(Limit::Lenient),
    );
    match (cast, array.parent_struct()) {
        (Cast::Element, _) => Some(kept),
        (Cast::Enclosing, Some(parent)) if !numbers.proves_less(&start, offset) => {
            let encloses = numbers.proves_at_most(offset, &start)
                && numbers.proves_at_most(&start.plus(parent.bytes), &end);
            (!encloses).then_some((lenient_before, lenient_after))
        }
        _ if numbers.proves_at_most(&field.start, offset) => Some(kept),
        (Cast::Sibling, _)
            if numbers.proves_at_most(&start, offset)
                && numbers.proves_at_most(&end, &field.start) =>
        {
            None
        }
        _ => Some((lenient_before, field.after)),
    }
}
