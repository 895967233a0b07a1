//! What `alloc_size` says of the result of a call that no model describes.

use std::sync::Arc;

use super::Scope;
use crate::domain::memory::{Buffer, Origin, Role, Size};
use crate::domain::numbers::{Linear, Window};
use crate::domain::{Nullness, Pointer, State, Subobject, Tag, Target, Value};
use crate::ir::{FunctionId, Limit, Operand, Type, ValueId};
use crate::prepass::effects::Callee;
use crate::prepass::shares_state;

/// `state` is one after the call.
pub fn apply_allocation_size(
    scope: &Scope,
    state: &mut State,
    callee: FunctionId,
    arguments: &[Operand],
    results: &[ValueId],
) {
    let [result] = *results else { return };
    if scope.function.value(result).ty != Type::Pointer
        || matches!(scope.summaries.callee(callee), Callee::Model(..))
    {
        return;
    }
    let Some(bytes) = declared_size(scope, state, callee, arguments) else {
        return forget_old_size(scope, state, callee, result);
    };
    let mut pointer = scope.value(state, &Operand::Value(result)).to_pointer();
    if let Callee::Unknown = scope.summaries.callee(callee) {
        // It may be cut from a pool that the program exports, or be a block that it already has.
        let contents = Tag::UNKNOWN_CALLEE;
        let buffer = Buffer::external(
            Origin::Heap(scope.site),
            Role::Foreign,
            Size::Exact(bytes),
            contents,
        );
        let id = state.allocate(scope.world, scope.site_name(0), scope.keep_apart, buffer);
        pointer = Pointer {
            null: Nullness::Maybe,
            ..Target::new(id, 0).into()
        };
    } else {
        for target in &mut pointer.targets {
            // A block that grows in place gets a new size.
            while let Some(old) = target.field.take_if(|field| {
                matches!(field.subobject, Subobject::Allocation(_)) && field.start == target.offset
            }) {
                target.field.clone_from(&old.outer);
            }
            let is_tighter = state
                .buffer(scope.world, target.buffer)
                .is_some_and(|buffer| {
                    let end = &target.offset + &bytes;
                    !buffer
                        .size
                        .exact()
                        .is_some_and(|size| state.numbers().proves_at_most(size, &end))
                });
            if is_tighter {
                target.enter(
                    Subobject::Allocation(callee),
                    bytes.clone(),
                    Limit::Lenient,
                    Limit::Strict,
                );
            }
        }
    }
    state.set(result, Value::Pointer(pointer));
}

/// A block that comes back from another part of its allocator may have grown.
fn forget_old_size(scope: &Scope, state: &mut State, callee: FunctionId, result: ValueId) {
    let is_outdated = |target: &Target| {
        let subobject = target.field.as_ref().map(|field| field.subobject);
        matches!(subobject, Some(Subobject::Allocation(allocator)) if shares_state(scope.world.program, callee, allocator))
    };
    if let Some(Value::Pointer(pointer)) = state.value(result)
        && pointer.targets.iter().any(is_outdated)
    {
        let mut pointer = pointer.clone();
        for field in pointer
            .targets
            .iter_mut()
            .filter(|own| is_outdated(own))
            .flat_map(|own| &mut own.field)
        {
            Arc::make_mut(field).after = Limit::Lenient;
        }
        state.set(result, Value::Pointer(pointer));
    }
}

fn declared_size(
    scope: &Scope,
    state: &mut State,
    callee: FunctionId,
    arguments: &[Operand],
) -> Option<Linear> {
    let mut product: Option<Linear> = None;
    for position in &scope.world.program.function(callee).allocation_size {
        let (factor, bits) = scope.integer(state, arguments.get(*position as usize)?);
        let factor = scope.view(state, &factor, Window::unsigned(bits));
        product = Some(match product {
            Some(first) => state.numbers_mut().product(&first, &factor)?,
            None => factor,
        });
    }
    product
}
