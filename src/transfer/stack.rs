//! The start and the end of a local variable.

use super::{Scope, States};
use crate::domain::memory::{Buffer, Origin, Size};
use crate::domain::numbers::Window;
use crate::domain::{BufferId, State, Target};
use crate::ir::{Operand, ValueId};

/// A new buffer that nothing has written. A negative size moves the stack the wrong way, and gives no bytes.
pub fn allocate(
    scope: &Scope,
    mut state: State,
    result: ValueId,
    count: &Operand,
    element_bytes: u64,
    states: &mut States,
) {
    let (count, bits) = scope.integer(&mut state, count);
    let count = scope.view(&mut state, &count, Window::signed(bits));
    let bytes = count.times(element_bytes.into());
    let bytes = bytes.map(|bytes| scope.view(&mut state, &bytes, scope.world.offsets()));
    let mut cases = Vec::new();
    match bytes {
        Some(bytes) if state.numbers().proves(&bytes) => cases.push((state, Size::Exact(bytes))),
        Some(bytes) => {
            let mut negative = state.clone();
            if negative.numbers_mut().assume(&(-&bytes).plus(-1)).is_ok() {
                cases.push((negative, Size::AtLeast(0.into())));
            }
            if state.numbers_mut().assume(&bytes).is_ok() {
                cases.push((state, Size::Exact(bytes)));
            }
        }
        None => cases.push((state, Size::AtLeast(0.into()))),
    }
    for (mut state, size) in cases {
        let buffer = Buffer {
            objects: scope.world.points_to.allocated_at(scope.site),
            ..Buffer::new(Origin::Stack(scope.site), size)
        };
        let id = state.allocate(scope.world, scope.site_name(0), scope.keep_apart, buffer);
        state.set(result, Target::new(id, 0));
        states.push(state);
    }
}

/// Ends all the buffers of the sites that an address may come from: each is this one, or an earlier one.
pub fn release(scope: &Scope, state: &mut State, address: &Operand, is_certain: bool) {
    let site = |id: BufferId| match id {
        BufferId::Own { site, .. } => Some(site),
        _ => None,
    };
    for target in scope.value(state, address).to_pointer().targets {
        let own = state.buffers().map(|entry| entry.0);
        let ended: Vec<BufferId> = own
            .filter(|id| site(*id).is_some() && site(*id) == site(target.buffer))
            .collect();
        ended
            .into_iter()
            .for_each(|id| state.end_life(scope.world, id, !is_certain, scope.at));
    }
}
