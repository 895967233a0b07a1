//! Changes behind the program's back. Handlers and threads make theirs at any moment, so what they may write
//! is never known. The C library makes its own in any call.

use super::State;
use super::lending::may_free;
use crate::domain::memory::{Buffer, Life, Origin, Role};
use crate::domain::{BufferId, World};
use crate::ir::FunctionId;

impl State {
    /// Whether something may write the buffer between any two statements.
    pub fn is_shared(world: &World, id: BufferId, buffer: &Buffer) -> bool {
        match id {
            // Only a text that the library writes again in later calls is another's to change.
            _ if buffer.role == Role::SharedString
                && !matches!(
                    buffer.origin,
                    Origin::Returned {
                        reused_by: Some(_),
                        ..
                    }
                ) =>
            {
                false
            }
            _ if matches!(buffer.role, Role::Constant | Role::StringVector) => false,
            BufferId::Global(global) => world.global_uses[global.index()].volatile,
            BufferId::Hidden {
                is_transient: true, ..
            } => world.points_to.is_interrupted(),
            _ => buffer.escaped && world.points_to.may_change_meanwhile(buffer.objects),
        }
    }

    /// The life of a buffer as a statement of this function finds it.
    pub fn life_in(world: &World, function: FunctionId, buffer: &Buffer) -> Life {
        let is_freed = || {
            buffer.can_be_freed()
                && world
                    .points_to
                    .may_be_freed_meanwhile(function, buffer.objects)
        };
        match buffer.life {
            Life::Live
                if buffer.escaped
                    && (is_freed() || may_free(world, world.reclaimed_meanwhile, buffer)) =>
            {
                Life::MaybeFreed
            }
            life => life,
        }
    }

    /// Any function of the library may set `errno`, and a parameter that points to an `int` may point to that.
    pub fn run_library(&mut self, world: &World) {
        self.side_effects.ran_library = true;
        self.buffers.retain(|entry| {
            !matches!(
                entry.0,
                BufferId::Hidden {
                    is_transient: true,
                    ..
                }
            )
        });
        self.forget_aliases(world, |_, buffer| match buffer.origin {
            Origin::Parameter(parameter_id) => {
                let parameter = &world.program.function(parameter_id.function).parameters
                    [parameter_id.parameter as usize];
                let int_bytes = u64::from(world.program.target.int_bytes);
                world.points_to.may_be_errno(
                    buffer.objects,
                    parameter
                        .pointee_bytes(world.program)
                        .map(|bytes| bytes == int_bytes),
                )
            }
            Origin::Mixed => world.points_to.may_be_errno(buffer.objects, None),
            _ => false,
        });
    }
}
