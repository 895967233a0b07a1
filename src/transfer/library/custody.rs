//! Memory that is in the library's hands between calls: what it has lent, and what it was given to keep.

use super::memory::hidden;
use super::{Call, Path, Term, slot};
use crate::domain::memory::{Buffer, Life, Origin, Role, Size};
use crate::domain::numbers::{Linear, Window};
use crate::domain::{BufferId, Direction, Nullness, Pointer, State, Tag, Target, Value};
use crate::limits;
use crate::models::{Custody, Filling, Lender, Variable};
use crate::prepass::ENVIRONMENT;
use crate::prepass::Lenders;
use crate::transfer::paper::read;
use crate::transfer::read::Reading;
use crate::transfer::store::put;

/// Each kept pointer has a record in hidden memory, so that joins, calls and unknown code reach it.
#[derive(Clone, Copy)]
enum Cell {
    Pointer = 0,
    Handle = 8,
    Bytes = 16,
}

fn records(name: &str) -> impl Iterator<Item = BufferId> {
    (0..limits::KEPT_POINTERS).map(move |index| hidden(&format!("{name} {index}"), false).buffer)
}

impl Call<'_> {
    pub(super) fn custody(&mut self, mut path: Path, step: &Custody<Term>) -> Vec<Path> {
        let (world, retained) = (self.scope.world, &self.model_summary.retained);
        match step {
            Custody::Handle { result, name } => {
                let handle = match name {
                    Some(name) if !retained.follows(name) => Value::Unknown(Tag::LIBRARY_RESULT),
                    _ => self.open(&mut path.state, *result),
                };
                path.state.set(slot(*result), handle);
            }
            Custody::Lend { pointer, lender } => {
                let lenders = self.lenders(&mut path, lender);
                for target in self.pointer(&mut path, pointer).targets {
                    path.state.update(world, target.buffer, |buffer, _, _| {
                        buffer.lenders = lenders
                    });
                }
            }
            Custody::Reclaim(lender) => {
                let lenders = self.lenders(&mut path, lender);
                path.state.reclaim(world, lenders);
            }
            Custody::ChangeEnvironment => {
                path.state.reclaim(world, Lenders::ENVIRONMENT);
                if retained.replaces_environment {
                    path.measured = None;
                    path.state.clobber(world, Tag::UNKNOWN_MEMORY);
                }
            }
            Custody::Kept { result, name } => return self.kept(path, *result, name),
            Custody::Keep { name, .. }
            | Custody::Attach { name, .. }
            | Custody::Detach { name, .. }
                if !retained.follows(name) => {}
            Custody::Keep { name, pointer } => {
                let pointer = self.pointer(&mut path, pointer);
                self.record(&mut path.state, name, pointer, None, 0.into());
            }
            Custody::Attach {
                name,
                handle,
                pointer,
                bytes,
            } => self.attach(&mut path, name, handle, pointer, bytes),
            Custody::Rewrite { name } => {
                if retained.attaches_globals {
                    path.state.reclaim(world, Lenders::ATTACHED);
                }
                if retained.follows(name) {
                    return self.rewrite(path, name);
                }
            }
            Custody::Detach { name, handle } => self.detach(&mut path, name, handle),
        }
        vec![path]
    }

    fn pointer(&self, path: &mut Path, term: &Term) -> Pointer {
        self.evaluate(path, term).to_pointer()
    }

    /// A new handle, or null.
    fn open(&self, state: &mut State, result: Variable) -> Value {
        let origin = Origin::Returned {
            site: self.scope.site,
            reused_by: None,
        };
        let unknown = Tag::LIBRARY_RESULT;
        let handle = Buffer::external(origin, Role::Foreign, Size::AtLeast(0.into()), unknown);
        let site = self.scope.site_name(result as u32 + 2);
        let id = state.allocate(self.scope.world, site, self.scope.keep_apart, handle);
        Value::Pointer(Pointer {
            null: Nullness::Maybe,
            ..Target::new(id, 0).into()
        })
    }

    fn lenders(&self, path: &mut Path, lender: &Lender<Term>) -> Lenders {
        let handle = match lender {
            Lender::Named(name) => return Lenders::named(name),
            Lender::Handle(handle) => self.pointer(path, handle),
        };
        let lender = |target: &Target| {
            let buffer = path.state.buffer(self.scope.world, target.buffer);
            match buffer.map(|buffer| buffer.origin) {
                Some(Origin::Returned { site, .. }) => Lenders::handle(site),
                _ => Lenders::ANY_HANDLE,
            }
        };
        let known = handle.targets.iter().map(lender).reduce(|a, b| a | b);
        known
            .filter(|_| handle.unknown.is_none())
            .unwrap_or(Lenders::ANY_HANDLE)
    }

    fn recorded(&self, state: &mut State, record: BufferId, cell: Cell) -> Pointer {
        let target = Target::new(record, cell as i128);
        read(self.scope, state, &target, Reading::Pointer).to_pointer()
    }

    fn note(&self, state: &mut State, record: BufferId, cell: Cell, value: Value) {
        let place = Target::new(record, cell as i128).into();
        let bytes = self.scope.world.pointer_bytes().into();
        put(self.scope, state, &place, value, bytes, false);
    }

    fn record(
        &self,
        state: &mut State,
        name: &str,
        pointer: Pointer,
        handle: Option<Pointer>,
        bytes: Linear,
    ) {
        let world = self.scope.world;
        let needs_none = |target: &Target| matches!(target.buffer, BufferId::Global(global) if world.program.global(global).constant);
        if pointer.unknown.is_none() && pointer.targets.iter().all(needs_none) {
            return;
        }
        let is_text = bytes.as_constant() == Some(0);
        let is_vacant = |record: &BufferId| {
            let kept = self.recorded(state, *record, Cell::Pointer);
            kept.is_null()
                || (is_text
                    && kept.single().is_some()
                    && kept.single() == pointer.single()
                    && matches!(kept.targets[0].buffer, BufferId::Global(_)))
        };
        let Some(record) = records(name).find(is_vacant) else {
            state.escape_value(world, &Value::Pointer(pointer));
            return records(name).for_each(|id| state.overwrite(world, id, Tag::SUMMARY));
        };
        // Null would let a join take the record for one of a known handle.
        let handle = handle.unwrap_or(Pointer::unknown(Tag::LIBRARY_RESULT));
        let bytes = Value::integer(bytes, world.pointer_bits());
        self.note(state, record, Cell::Pointer, Value::Pointer(pointer));
        self.note(state, record, Cell::Handle, Value::Pointer(handle));
        self.note(state, record, Cell::Bytes, bytes);
    }

    /// One path for each pointer that may still be kept, and one with null.
    fn kept(&self, mut path: Path, result: Variable, name: &str) -> Vec<Path> {
        let retained = &self.model_summary.retained;
        let mut cases = Vec::new();
        if name == ENVIRONMENT && retained.replaces_environment {
            cases.push(Pointer::unknown(Tag::UNKNOWN_MEMORY));
        } else if retained.follows(name) {
            for record in records(name) {
                cases.extend(
                    self.recorded(&mut path.state, record, Cell::Pointer)
                        .cases(),
                );
            }
            cases.dedup();
        }
        let with_case = |case: Pointer| {
            let mut path = path.clone();
            // The library may have let go of it since.
            let case = Pointer {
                null: Nullness::Never,
                is_merged: true,
                ..case
            };
            path.state.set(slot(result), Value::Pointer(case));
            path
        };
        let mut paths: Vec<Path> = cases.into_iter().map(with_case).collect();

        path.state
            .set(slot(result), Value::Pointer(Pointer::null()));
        paths.push(path);
        paths
    }

    fn attach(&mut self, path: &mut Path, name: &str, handle: &Term, buffer: &Term, bytes: &Term) {
        let (pointer, bytes) = (self.pointer(path, buffer), self.integer(path, bytes));
        if matches!(pointer.single(), Some(Target { buffer: BufferId::Global(global), .. }) if self.model_summary.retained.changes(*global))
        {
            return;
        }
        let handle = Some(self.pointer(path, handle)).filter(|handle| handle.single().is_some());
        let is_local = |target: &Target| {
            let buffer = path.state.buffer(self.scope.world, target.buffer);
            buffer.is_some_and(|buffer| matches!(buffer.origin, Origin::Stack(_)))
        };
        // A stream like `stdout` is still open when `main` has returned.
        if handle.is_none() && pointer.targets.iter().any(is_local) {
            self.leave_unproven(path, self.operand(buffer), Tag::MAYBE_FREED);
        }
        self.record(&mut path.state, name, pointer, handle, bytes);
    }

    fn detach(&self, path: &mut Path, name: &str, handle: &Term) {
        let handle = self.pointer(path, handle);
        let state = &mut path.state;
        let is_one = |target: &&Target| {
            let buffer = state.buffer(self.scope.world, target.buffer);
            buffer.is_some_and(|buffer| !buffer.is_summary)
        };
        let Some(closed) = handle.single().filter(is_one) else {
            return;
        };
        for record in records(name) {
            if self.recorded(state, record, Cell::Handle).single() == Some(closed) {
                for cell in [Cell::Pointer, Cell::Handle] {
                    self.note(state, record, cell, Value::Pointer(Pointer::null()));
                }
                let nothing = Value::integer(0, self.scope.world.pointer_bits());
                self.note(state, record, Cell::Bytes, nothing);
            }
        }
    }

    /// Their bounds were checked when they were attached. What is left to ask is whether they still live.
    fn rewrite(&mut self, mut path: Path, name: &str) -> Vec<Path> {
        let world = self.scope.world;
        let window = Window {
            bits: world.pointer_bits(),
            signed: false,
        };
        path.measured = None;
        for record in records(name) {
            let pointer = self.recorded(&mut path.state, record, Cell::Pointer);
            if let Some(tag) = pointer.unknown {
                self.leave_unproven(&mut path, Some(0), tag);
                path.state.clobber(world, Tag::UNKNOWN_MEMORY);
                break;
            }
            for target in pointer.targets {
                let buffer = path.state.buffer(world, target.buffer);
                if buffer.is_none_or(|buffer| buffer.life != Life::Live) {
                    self.leave_unproven(&mut path, Some(0), Tag::MAYBE_FREED);
                }
                let size = Target::new(record, Cell::Bytes as i128);
                match read(self.scope, &mut path.state, &size, Reading::Integer(window)) {
                    Value::Integer { form, .. } => {
                        let bytes = self.scope.view(&mut path.state, &form, window);
                        path = self
                            .fill(path, None, &target.into(), &bytes, &Filling::Unknown, 1)
                            .pop()
                            .expect("a write through a known pointer goes on");
                    }
                    _ => path
                        .state
                        .overwrite(world, target.buffer, Tag::LIBRARY_RESULT),
                }
            }
        }
        vec![path]
    }

    /// Leaves a check of the call unproven.
    fn leave_unproven(&mut self, path: &mut Path, operand: Option<u32>, tag: Tag) {
        let unknown = Pointer::unknown(tag);
        self.touch(path, operand, &unknown, &1.into(), Direction::Write);
    }
}
