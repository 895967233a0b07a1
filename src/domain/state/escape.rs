//! Writes and frees that reach further than one buffer: through aliases, unknown pointers and unknown code.
//!
//! The invariant: a buffer that has not escaped is reached only by the pointers in the state.

use std::rc::Rc;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::{SideEffects, State, get};
use crate::domain::memory::Escapes;
use crate::domain::memory::{Buffer, Life, NullPattern, Origin, Payload, Role, Write, clamped};
use crate::domain::numbers::Linear;
use crate::domain::{BufferId, Tag, Target, Value, Walk, World};
use crate::ir::{FunctionId, LocationId};
use crate::prepass::points_to::Footprint;

impl State {
    /// Lets unknown code reach these buffers, and all that they point to.
    pub fn escape(&mut self, world: &World, mut pending: Escapes) {
        while let Some(id) = pending.pop() {
            if let BufferId::Function(function) = id {
                if let Err(index) = self.escaped_functions.binary_search(&function) {
                    self.escaped_functions.insert(index, function);
                }
            } else if let Ok(index) = self.buffers.binary_search_by_key(&id, |entry| entry.0) {
                let entry = &mut self.buffers[index].1;
                if !entry.escaped {
                    let buffer = Arc::make_mut(entry);
                    buffer.escaped = true;
                    buffer.list_pointees(&mut pending);
                    if Self::is_shared(world, id, buffer) {
                        buffer.forget(Tag::SHARED, &mut pending);
                    }
                }
            }
        }
    }

    pub fn escape_value(&mut self, world: &World, value: &Value) {
        let mut pointees = Escapes::default();
        value.list_pointees(&mut pointees);
        self.escape(world, pointees);
    }

    /// Lets unknown code reach what a buffer points to, though not the buffer itself.
    pub fn escape_contents(&mut self, world: &World, id: BufferId) {
        let mut pointees = Escapes::default();
        self.buffer(world, id)
            .inspect(|buffer| buffer.list_pointees(&mut pointees));
        self.escape(world, pointees);
    }

    /// Bytes that are read as something that the analysis does not follow take their addresses along.
    pub fn escape_bytes(&mut self, world: &World, target: &Target, bytes: &Linear) {
        let Some(buffer) = self.buffer(world, target.buffer) else {
            return;
        };
        let low = clamped(self.numbers.interval(&target.offset).low.value);
        let high = clamped(self.numbers.interval(&(&target.offset + bytes)).high.value);
        let (first, end) = target
            .for_access(world.program, &self.numbers, bytes)
            .extent(&self.numbers, i64::MAX);
        let (low, high, mut pointees) = (low.max(first), high.min(end), Escapes::default());
        for segment in buffer.contents.overlapping(low, high.max(low)) {
            segment.content.list_pointees(&mut pointees);
        }
        self.escape(world, pointees);
    }

    /// Writes to one buffer, and forgets what that may change in buffers that could be the same memory.
    pub fn write(&mut self, world: &World, write: Write) {
        let id = write.target.buffer;
        let Some((role, escaped)) = self
            .buffer(world, id)
            .map(|buffer| (buffer.role, buffer.escaped))
        else {
            return;
        };
        if role == Role::Constant {
            // The write ends the execution, or the program has a fault that is reported elsewhere.
            return;
        }
        let mut stored = Vec::new();
        match &write.payload {
            Payload::Scalar(value) => value.list_pointees(&mut stored),
            Payload::Each(content) => content.list_pointees(&mut stored),
            Payload::Row(row) => row
                .iter()
                .for_each(|segment| segment.content.list_pointees(&mut stored)),
        }
        // A function in memory can be found by code that starts from another state, such as an exit handler.
        stored.retain(|pointee| escaped || matches!(pointee, BufferId::Function(_)));
        let end = &write.target.offset + &write.bytes;
        let adds_nulls_only = matches!(write.text, NullPattern::Zeros);
        let keeps_last_null = self.update(world, id, |buffer, numbers, escapes| {
            escapes.extend(stored);
            buffer.write(world, numbers, write, escapes);
            role != Role::SharedString || adds_nulls_only || buffer.holds(numbers, &end.plus(1))
        });
        if keeps_last_null == Some(false) {
            let written = self.buffer(world, id);
            self.clobber(world, Tag::UNKNOWN_MEMORY);
            written
                .into_iter()
                .filter(|buffer| !buffer.is_summary)
                .for_each(|buffer| super::put(&mut self.buffers, id, buffer));
        } else {
            self.wrote(world, id, role, escaped);
        }
    }

    /// Forgets what one buffer holds, after a write to it that the analysis does not see.
    pub fn overwrite(&mut self, world: &World, id: BufferId, tag: Tag) {
        let Some(old) = self.buffer(world, id) else {
            return;
        };
        if matches!(old.role, Role::SharedString | Role::StringVector) {
            return self.clobber(world, tag);
        }
        if !old.is_forgotten() {
            self.update(world, id, |buffer, _, escapes| buffer.forget(tag, escapes));
        }
        self.wrote(world, id, old.role, old.escaped);
    }

    pub(super) fn wrote(&mut self, world: &World, id: BufferId, role: Role, escaped: bool) {
        match role {
            Role::Foreign => {
                // It may be a shared string whose terminator is now gone.
                for (_, buffer) in self
                    .buffers
                    .iter_mut()
                    .filter(|entry| entry.1.role == Role::SharedString)
                {
                    Arc::make_mut(buffer).role = Role::Foreign;
                }
                self.forget_aliases(world, |other, buffer| {
                    other != id && matches!(buffer.role, Role::Foreign | Role::StringVector)
                });
                self.forget_exposed_globals(world);
                self.side_effects.wrote_foreign = true;
            }
            Role::SharedString => {
                self.forget_aliases(world, |other, buffer| {
                    other != id && matches!(buffer.role, Role::Foreign | Role::SharedString)
                });
                self.side_effects.wrote_string = true;
            }
            _ if escaped && matches!(id, BufferId::Global(_)) => self.wrote_exposed_global(world),
            _ => {}
        }
    }

    pub(super) fn wrote_exposed_global(&mut self, world: &World) {
        self.forget_aliases(world, |_, buffer| buffer.role == Role::Foreign);
        self.side_effects.wrote_global = true;
    }

    /// The library has used again what it lent before, if `is_same` says so of the lender and the size.
    pub fn reuse_results(&mut self, world: &World, is_same: impl Fn(FunctionId, &Linear) -> bool) {
        self.side_effects.reused_results = true;
        self.forget_escaped(world, Tag::UNKNOWN_MEMORY, |buffer| match buffer.origin {
            Origin::Returned { reused_by, .. } => {
                reused_by.is_some_and(|lender| is_same(lender, buffer.size.form()))
            }
            _ => false,
        });
        self.forget_aliases(world, |_, buffer| {
            matches!(buffer.origin, Origin::Parameter(_) | Origin::Mixed)
        });
    }

    /// Forgets what those escaped buffers hold that may have been written.
    pub(super) fn forget_escaped(
        &mut self,
        world: &World,
        tag: Tag,
        is_written: impl Fn(&Buffer) -> bool,
    ) {
        let mut escapes = Escapes::default();
        for (_, buffer) in &mut self.buffers {
            if buffer.escaped && !buffer.is_forgotten() && is_written(buffer) {
                Arc::make_mut(buffer).forget(tag, &mut escapes);
            }
        }
        self.escape(world, escapes);
    }

    pub(super) fn forget_aliases(
        &mut self,
        world: &World,
        is_alias: impl Fn(BufferId, &Buffer) -> bool,
    ) {
        let mut escapes = Escapes::default();
        for (id, buffer) in &mut self.buffers {
            if is_alias(*id, buffer) && !buffer.is_forgotten() {
                Arc::make_mut(buffer)
                    .forget_as_alias(Rc::make_mut(&mut self.numbers), &mut escapes);
            }
        }
        self.escape(world, escapes);
    }

    fn forget_exposed_globals(&mut self, world: &World) {
        (self.exposed_stale, self.hidden_stale) = (true, true);
        self.buffers.retain(|(id, _)| match id {
            BufferId::Global(global) => !world.global_uses[global.index()].exposed,
            other => !other.is_static(),
        });
    }

    /// Any escaped buffer may have been written.
    pub fn clobber(&mut self, world: &World, tag: Tag) {
        self.side_effects.wrote_escaped.get_or_insert(tag);
        self.forget_exposed_globals(world);
        self.forget_escaped(world, tag, |_| true);
    }

    /// These globals may have been written.
    pub fn overwrite_globals(&mut self, world: &World, globals: &FixedBitSet) {
        if globals.is_clear() {
            return;
        }
        let mut escapes = Escapes::default();
        self.buffers.retain(|(id, buffer)| {
            let written =
                matches!(id, BufferId::Global(global) if globals.contains(global.index()));
            if written {
                buffer.list_pointees(&mut escapes);
            }
            !written
        });
        self.make_stale(globals);
        self.escape(world, escapes);
        if globals
            .ones()
            .any(|global| world.global_uses[global].exposed)
        {
            self.wrote_exposed_global(world);
        }
    }

    /// Lets unknown code reach what these globals point to.
    pub fn escape_globals(&mut self, world: &World, globals: &FixedBitSet) {
        let mut pointees = Escapes::default();
        for (id, buffer) in self.buffers.iter().take_while(|entry| entry.0.is_static()) {
            if matches!(id, BufferId::Global(global) if globals.contains(global.index())) {
                buffer.list_pointees(&mut pointees);
            }
        }
        self.escape(world, pointees);
    }

    /// A buffer that is only a `guess` among several may be another than the one that is really freed.
    pub fn free(
        &mut self,
        world: &World,
        id: BufferId,
        guess: bool,
        footprint: Option<&Footprint>,
        at: Option<LocationId>,
    ) {
        let Some(role) = get(&self.buffers, id)
            .filter(|buffer| buffer.can_be_freed())
            .map(|buffer| buffer.role)
        else {
            return;
        };
        if role == Role::Foreign {
            self.free_escaped_within(world, footprint);
        }
        self.end_life(world, id, guess, at);
    }

    pub fn end_life(&mut self, world: &World, id: BufferId, guess: bool, at: Option<LocationId>) {
        self.update(world, id, |buffer, _, _| match buffer.life {
            Life::Freed(_) => {}
            _ if buffer.is_summary || guess => buffer.life = Life::MaybeFreed,
            _ => buffer.end_life(at),
        });
    }

    /// Lets unknown code reach every buffer of the state.
    pub fn escape_all(&mut self, world: &World) {
        let mut all: Escapes = self
            .buffers
            .iter()
            .map(|entry| entry.0)
            .filter(|id| !id.is_static())
            .collect();
        self.buffers
            .iter()
            .for_each(|entry| entry.1.list_pointees(&mut all));
        self.values
            .iter()
            .for_each(|entry| entry.1.list_pointees(&mut all));
        self.escape(world, all);
    }

    /// Repeats on this state what a callee did to memory that it was not given.
    pub(super) fn apply_side_effects(
        &mut self,
        world: &World,
        side_effects: SideEffects,
        footprint: Option<&Footprint>,
    ) {
        if let Some(tag) = side_effects.wrote_escaped {
            self.clobber_within(world, footprint, tag);
        }
        if side_effects.ran_library {
            self.run_library(world);
        }
        if side_effects.reused_results {
            self.reuse_results(world, |_, _| true);
        }
        self.reclaim(world, side_effects.reclaimed);
        if side_effects.freed_escaped {
            self.free_escaped_within(world, footprint);
        }
        // No buffer that is left here has this name.
        let elsewhere = BufferId::Inherited(u32::MAX);
        if side_effects.wrote_foreign {
            self.wrote(world, elsewhere, Role::Foreign, true);
        }
        if side_effects.wrote_string {
            self.wrote(world, elsewhere, Role::SharedString, true);
        }
        if side_effects.wrote_global {
            self.wrote_exposed_global(world);
        }
    }
}
