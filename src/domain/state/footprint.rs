//! Writes and frees that the analysis does not see, but whose footprint it knows. With no footprint they may
//! reach anything.

use std::rc::Rc;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::State;
use crate::domain::memory::Escapes;
use crate::domain::memory::{Buffer, Life, Role};
use crate::domain::{BufferId, Tag, Walk, World};
use crate::ir::ValueId;
use crate::prepass::points_to::{Footprint, ObjectSet, Written};

impl State {
    /// Any escaped buffer may have been written.
    pub fn clobber_within(&mut self, world: &World, footprint: Option<&Footprint>, tag: Tag) {
        let Some(footprint) = footprint else {
            return self.clobber(world, tag);
        };
        self.side_effects.wrote_escaped.get_or_insert(tag);
        self.hidden_stale |= footprint.writes_outside();
        self.make_stale(footprint.globals());
        self.forget_written(world, footprint, tag, |_, buffer| buffer.escaped);
    }

    /// One buffer may have been written.
    pub fn overwrite_within(
        &mut self,
        world: &World,
        id: BufferId,
        footprint: Option<&Footprint>,
        tag: Tag,
    ) {
        let Some(old) = self.buffer(world, id) else {
            return;
        };
        match footprint.map(|footprint| world.points_to.written_in(footprint, old.objects)) {
            Some(Written::Ranges(ranges)) if ranges.is_empty() => {}
            Some(Written::Ranges(ranges)) => {
                self.update(world, id, |buffer, numbers, escapes| {
                    buffer.forget_ranges(numbers, &ranges, tag, escapes)
                });
                self.wrote(world, id, old.role, old.escaped);
            }
            _ if matches!(old.role, Role::SharedString | Role::StringVector) => {
                self.clobber_within(world, footprint, tag)
            }
            _ => self.overwrite(world, id, tag),
        }
    }

    /// The globals in a footprint may have been written.
    pub fn overwrite_globals_within(&mut self, world: &World, footprint: Option<&Footprint>) {
        let Some(footprint) = footprint else {
            return self.overwrite_globals(world, &(0..world.global_uses.len()).collect());
        };
        let written = footprint.globals();
        self.make_stale(written);
        self.forget_written(
            world,
            footprint,
            Tag::UNKNOWN_MEMORY,
            |id, _| matches!(id, BufferId::Global(global) if written.contains(global.index())),
        );
        if written.ones().any(|id| world.global_uses[id].exposed) {
            self.wrote_exposed_global(world);
        }
    }

    /// Any escaped buffer may have been freed.
    pub fn free_escaped_within(&mut self, world: &World, footprint: Option<&Footprint>) {
        self.side_effects.freed_escaped = true;
        for (_, buffer) in self.buffers.iter_mut().filter(|(_, buffer)| {
            buffer.escaped
                && buffer.can_be_freed()
                && buffer.life == Life::Live
                && footprint
                    .is_none_or(|footprint| world.points_to.may_free(footprint, buffer.objects))
        }) {
            Arc::make_mut(buffer).life = Life::MaybeFreed;
        }
    }

    /// Names the new buffers that a wrapper of an allocator has returned in `result`.
    pub fn name_result(&mut self, world: &World, result: ValueId, objects: Option<ObjectSet>) {
        let mut buffers = Vec::new();
        self.value(result)
            .inspect(|value| value.list_pointees(&mut buffers));
        for id in buffers {
            self.update(world, id, |buffer, _, _| buffer.objects = objects);
        }
    }

    pub(super) fn make_stale(&mut self, globals: &FixedBitSet) {
        if !globals.is_subset(&self.stale) {
            Rc::make_mut(&mut self.stale).union_with(globals);
        }
    }

    /// A global that is written all over leaves the state, so it must be stale already.
    fn forget_written(
        &mut self,
        world: &World,
        footprint: &Footprint,
        tag: Tag,
        is_reached: impl Fn(BufferId, &Buffer) -> bool,
    ) {
        let (mut escapes, numbers) = (Escapes::default(), &self.numbers);
        // A callee's stale globals replace its caller's, and it does not see those that only escaped here.
        let can_leave = |id: BufferId, buffer: &Buffer| matches!(id, BufferId::Global(global) if !buffer.escaped || world.global_uses[global.index()].exposed);
        self.buffers.retain_mut(|(id, buffer)| {
            if !is_reached(*id, buffer) || (buffer.is_forgotten() && !id.is_static()) {
                return true;
            }
            match world.points_to.written_in(footprint, buffer.objects) {
                _ if matches!(id, BufferId::Hidden { .. }) => return !footprint.writes_outside(),
                Written::Ranges(ranges) if buffer.has_forgotten(&ranges) => {}
                Written::Ranges(ranges) => {
                    Arc::make_mut(buffer).forget_ranges(numbers, &ranges, tag, &mut escapes)
                }
                Written::Whole if can_leave(*id, buffer) => {
                    buffer.list_pointees(&mut escapes);
                    return false;
                }
                Written::Whole => Arc::make_mut(buffer).forget(tag, &mut escapes),
            }
            true
        });
        self.escape(world, escapes);
    }
}
