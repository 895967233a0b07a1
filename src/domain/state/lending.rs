//! What the library lends and takes back, like an entry of a directory that is then closed.

use std::sync::Arc;

use super::State;
use crate::domain::memory::{Buffer, Life, Origin};
use crate::domain::{Tag, World};
use crate::prepass::Lenders;

/// Whether one of the `lenders` may end the life of a buffer.
pub(super) fn may_free(world: &World, lenders: Lenders, buffer: &Buffer) -> bool {
    buffer.lenders.common(lenders).can_free() || may_have_lent(world, lenders, buffer)
}

/// Whether one of them may have lent a buffer that comes from a caller who is not seen. An entry
/// point's pointer has its declared type, and no other caller supplies what is on loan.
fn may_have_lent(world: &World, lenders: Lenders, buffer: &Buffer) -> bool {
    let may_be_text = match buffer.origin {
        Origin::Parameter(parameter_id) => {
            let parameters = &world.program.function(parameter_id.function).parameters;
            parameters[parameter_id.parameter as usize].pointee_bytes(world.program) == Some(1)
        }
        Origin::Mixed => true,
        _ => return false,
    };
    // A handle that is known was opened after that caller's call.
    lenders.common(Lenders::ANY_HANDLE) == Lenders::ANY_HANDLE
        || (may_be_text && lenders.meets(Lenders::ANY_NAME))
}

impl State {
    /// These lenders may have taken back all that they have lent.
    pub fn reclaim(&mut self, world: &World, lenders: Lenders) {
        if lenders == Lenders::NONE {
            return;
        }
        self.side_effects.reclaimed |= lenders;
        for (_, buffer) in &mut self.buffers {
            if buffer.life == Life::Live && may_free(world, lenders, buffer) {
                Arc::make_mut(buffer).life = Life::MaybeFreed;
            }
        }
        // An unseen caller may have passed `envp`, a stream's buffer, or a record that is filled again.
        let may_write = lenders.meets(Lenders::ANY_NAME | Lenders::ENVIRONMENT | Lenders::ATTACHED);
        self.forget_escaped(world, Tag::UNKNOWN_MEMORY, |buffer| {
            buffer.lenders.common(lenders).meets(Lenders::ENVIRONMENT)
                || (may_write && matches!(buffer.origin, Origin::Parameter(_) | Origin::Mixed))
        });
    }
}
