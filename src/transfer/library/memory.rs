//! The primitives on bytes and buffers: `memcpy`, `malloc`, `realloc` and `free`.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::expression::exact;
use super::{Call, Path, slot};
use crate::domain::memory::{Buffer, NullPattern, Origin, Role, Size, Write};
use crate::domain::numbers::{Linear, Window};
use crate::domain::{BufferId, Direction, Nullness, Pointer, Tag, Target, Value};
use crate::models::{Expression, Filling, Owner, Quantity, Scalar, Variable, Width};
use crate::transfer::copy::{copy, payload};
use crate::transfer::load::{Reading, read_cases};
use crate::transfer::store::put;

pub(super) fn hidden(name: &str, is_transient: bool) -> Target {
    let mut hasher = FxHasher::default();
    name.hash(&mut hasher);
    Target::new(
        BufferId::Hidden {
            name: hasher.finish() as u32,
            is_transient,
        },
        0,
    )
}

impl Call<'_> {
    /// The paths that go on after an access, each with its pointer.
    fn access(
        &mut self,
        path: Path,
        pointer: &Expression,
        bytes: &Linear,
        direction: Direction,
    ) -> Vec<(Path, Pointer)> {
        let mut cases = match direction {
            Direction::Write => self.focus_to_write(path, pointer),
            _ => self.focus(path, pointer),
        };
        cases.retain_mut(|(path, case)| {
            self.touch(
                path,
                self.model_summary.operand(pointer),
                case,
                bytes,
                direction,
            )
        });
        cases
    }

    pub(super) fn read(
        &mut self,
        mut path: Path,
        source: &Expression,
        count: &Expression,
        width: Width,
    ) -> Vec<Path> {
        let bytes = self.integer(&mut path, count).in_units_of(self.unit(width));
        let note = |(mut path, pointer): (Path, Pointer)| {
            // An address among the bytes may leave the program and come back.
            for target in &pointer.targets {
                path.state.escape_bytes(self.scope.world, target, &bytes);
            }
            let buffer = pointer
                .single()
                .and_then(|target| path.state.buffer(self.scope.world, target.buffer));
            let tag = buffer
                .filter(|buffer| buffer.role != Role::Constant)
                .map(|buffer| {
                    buffer
                        .contents
                        .tag(0, buffer.limit(path.state.numbers()), path.state.numbers())
                });
            path.note_text(tag.unwrap_or(Tag::UNKNOWN_MEMORY));
            path
        };
        self.access(path, source, &bytes, Direction::Read)
            .into_iter()
            .map(note)
            .collect()
    }

    pub(super) fn copy(
        &mut self,
        mut path: Path,
        [target, source]: [&Expression; 2],
        count: &Expression,
        width: Width,
    ) -> Vec<Path> {
        let bytes = self.integer(&mut path, count).in_units_of(self.unit(width));
        let unit = self.unit(width);
        // A string that has just been measured has been checked too, and it is known to end with the copy.
        let is_string = path.measured.take().is_some_and(|(variable, length)| {
            *source == Expression::Variable(variable)
                && path
                    .state
                    .numbers()
                    .proves_equal(&length.plus(unit), &bytes)
        });
        let sources = if is_string {
            self.focus(path, source)
        } else {
            self.access(path, source, &bytes, Direction::Read)
        };
        let mut paths = Vec::new();
        for (path, from) in sources {
            for (path, to) in self.access(path, target, &bytes, Direction::Write) {
                match to.targets.is_empty() && to.unknown.is_none() {
                    true => paths.push(path),
                    false => paths.extend(self.copied(
                        path,
                        &to,
                        &from,
                        &bytes,
                        is_string.then_some(unit),
                    )),
                }
            }
        }
        paths
    }

    fn copied(
        &self,
        mut path: Path,
        to: &Pointer,
        from: &Pointer,
        bytes: &Linear,
        string_unit: Option<u8>,
    ) -> Vec<Path> {
        let states = copy(
            self.scope,
            std::mem::take(&mut path.state),
            to,
            from,
            bytes,
            string_unit,
        );
        states
            .into_iter()
            .map(|state| Path {
                state,
                ..path.clone()
            })
            .collect()
    }

    pub(super) fn permute(
        &mut self,
        mut path: Path,
        target: &Expression,
        count: &Expression,
        size: &Expression,
    ) -> Vec<Path> {
        let world = self.scope.world;
        let (count, size) = (
            self.integer(&mut path, count),
            self.integer(&mut path, size),
        );
        let bytes = self.product(&mut path, &count, &size);
        let mut paths = Vec::new();
        for (mut path, pointer) in self.access(path, target, &bytes, Direction::Write) {
            let state = &mut path.state;
            let stride = size
                .as_constant()
                .filter(|size| (1..1 << 31).contains(size));
            match (
                pointer
                    .single()
                    .and_then(|target| Some((target, state.buffer(world, target.buffer)?))),
                stride,
            ) {
                (Some((target, buffer)), Some(stride)) if target.offset.stride() % stride == 0 => {
                    let payload = payload(
                        self.scope,
                        state,
                        &buffer,
                        &target.offset,
                        &bytes,
                        stride as i64,
                    );
                    let text = NullPattern::Unknown(Tag::SUMMARY);
                    state.write(
                        world,
                        Write {
                            target,
                            bytes: bytes.clone(),
                            payload,
                            text,
                            unit: None,
                            at: self.scope.at,
                        },
                    );
                }
                (Some((target, _)), _) => state.overwrite(world, target.buffer, Tag::SUMMARY),
                (None, _) => self.scope.clobber(state, Tag::UNKNOWN_MEMORY),
            }
            paths.push(path);
        }
        paths
    }

    /// The size of a type, if it is known and a number can have it.
    fn scalar_bytes(&self, ty: &Scalar) -> Option<u8> {
        match self.bounds(&Quantity::Size(ty.clone())) {
            (least @ (1 | 2 | 4 | 8), most) if least == most => Some(least as u8),
            _ => None,
        }
    }

    pub(super) fn load(
        &mut self,
        path: Path,
        result: Variable,
        address: &Expression,
        ty: &Scalar,
    ) -> Vec<Path> {
        let Some(bytes) = self.scalar_bytes(ty) else {
            let size = Expression::Quantity(Quantity::Size(ty.clone()));
            let window = Window {
                bits: 64,
                signed: ty.is_signed(),
            };
            let mut paths = self.read(path, address, &size, Width::Narrow);
            for path in &mut paths {
                let any = window.range(Tag::UNKNOWN_SIZE);
                let value = path.state.numbers_mut().fresh(any);
                path.state.set(slot(result), exact(value));
            }
            return paths;
        };
        let window = Window {
            bits: bytes * 8,
            signed: ty.is_signed(),
        };
        let reading = if *ty == Scalar::Pointer {
            Reading::Pointer
        } else {
            Reading::Integer(window)
        };
        let scope = self.scope;
        let mut paths = Vec::new();
        for (mut path, pointer) in
            self.access(path, address, &i128::from(bytes).into(), Direction::Read)
        {
            read_cases(
                scope,
                std::mem::take(&mut path.state),
                &pointer,
                reading,
                &mut |mut state, value| {
                    let value = match value {
                        _ if reading == Reading::Pointer => Value::Pointer(value.to_pointer()),
                        Value::Integer { form, .. } => exact(scope.view(&mut state, &form, window)),
                        _ => exact(state.numbers_mut().fresh(window.range(Tag::UNKNOWN_MEMORY))),
                    };
                    state.set(slot(result), value);
                    paths.push(Path {
                        state,
                        ..path.clone()
                    });
                },
            );
        }
        paths
    }

    pub(super) fn store(
        &mut self,
        path: Path,
        address: &Expression,
        value: &Expression,
        ty: &Scalar,
    ) -> Vec<Path> {
        let Some(bytes) = self.scalar_bytes(ty) else {
            let size = Expression::Quantity(Quantity::Size(ty.clone()));
            return self.write(path, address, &size, &Filling::Unknown, Width::Narrow);
        };
        let mut paths = Vec::new();
        for (mut path, pointer) in
            self.access(path, address, &i128::from(bytes).into(), Direction::Write)
        {
            if pointer.targets.is_empty() && pointer.unknown.is_none() {
                paths.push(path);
                continue;
            }
            let value = match self.evaluate(&mut path, value) {
                Value::Integer { form, .. } => Value::integer(form, bytes * 8),
                other => other,
            };
            put(
                self.scope,
                &mut path.state,
                &pointer,
                value,
                bytes.into(),
                matches!(ty, Scalar::Char | Scalar::Wchar),
            );
            paths.push(path);
        }
        paths
    }

    pub(super) fn allocate(
        &self,
        mut path: Path,
        result: Variable,
        bytes: &Linear,
        owner: Owner,
    ) -> Option<Path> {
        let world = self.scope.world;
        let numbers = path.state.numbers_mut();

        numbers
            .assume(&(-bytes).plus(world.largest_object()))
            .ok()?;
        numbers.assume(bytes).ok()?;
        let origin = match owner {
            Owner::Heap => Origin::Heap(self.scope.site),
            Owner::Library => Origin::Returned {
                site: self.scope.site,
                reused_by: self.model_summary.reuses_result.then_some(self.callee),
            },
        };
        if owner == Owner::Library && self.model_summary.reuses_result {
            // Functions with results of one size, like `gmtime` and `localtime`, may share a buffer.
            path.state.reuse_results(world, |callee, size| {
                callee == self.callee || (size.is_constant() && size == bytes)
            });
        }
        let mut buffer = Buffer::new(origin, Size::Exact(path.state.numbers().simplified(bytes)));
        if owner == Owner::Heap {
            buffer.objects = world.points_to.allocated_at(self.scope.site);
        }
        let id = path.state.allocate(
            world,
            self.scope.site_name(result as u32 + 2),
            self.scope.keep_apart,
            buffer,
        );
        path.state.set(slot(result), Target::new(id, 0));
        Some(path)
    }

    /// What the library lends may be the same memory as what it lent before.
    pub(super) fn share_lent_buffers(&self, path: &mut Path) {
        if !self.model_summary.lends {
            return;
        }
        let is_new = |buffer: &Buffer| {
            matches!(buffer.origin, Origin::Returned { .. }) && buffer.role == Role::Plain
        };
        let lent: Vec<BufferId> = path
            .state
            .buffers()
            .filter(|entry| is_new(entry.1))
            .map(|entry| entry.0)
            .collect();
        for id in &lent {
            path.state
                .update(self.scope.world, *id, |buffer, numbers, _| {
                    let is_string = buffer.strings.spans.iter().any(|span| {
                        span.start == 0.into()
                            && numbers.proves_equal(&span.end.plus(1), buffer.size.form())
                    });
                    buffer.role = if is_string {
                        Role::SharedString
                    } else {
                        Role::Foreign
                    };
                });
        }
        path.state
            .escape(self.scope.world, lent.into_iter().collect());
    }

    /// `realloc` copies the smaller of the two sizes, and frees.
    pub(super) fn reallocate(
        &mut self,
        mut path: Path,
        result: Variable,
        old: &Expression,
        bytes: &Expression,
    ) -> Vec<Path> {
        let bytes = self.integer(&mut path, bytes);
        let Some(path) = self.allocate(path, result, &bytes, Owner::Heap) else {
            return Vec::new();
        };
        let mut paths = Vec::new();
        for (mut path, from) in self.focus_with_null(path, old) {
            if from.targets.is_empty() && from.unknown.is_none() {
                paths.push(path);
                continue;
            }
            let to = self
                .evaluate(&mut path, &Expression::Variable(result))
                .to_pointer();
            let buffer = from
                .single()
                .and_then(|target| path.state.buffer(self.scope.world, target.buffer));
            let kept = match buffer.as_ref().and_then(|buffer| buffer.size.exact()) {
                Some(size) => path.state.numbers_mut().minimum(size, &bytes),
                None => bytes.clone(),
            };
            for mut path in self.copied(path, &to, &from, &kept, None) {
                self.release(&mut path, &from);
                paths.push(path);
            }
        }
        paths
    }

    pub(super) fn free(&mut self, path: Path, pointer: &Expression) -> Vec<Path> {
        let released = |(mut path, case): (Path, Pointer)| {
            self.release(&mut path, &case);
            path
        };
        self.focus_with_null(path, pointer)
            .into_iter()
            .map(released)
            .collect()
    }

    pub(super) fn release(&self, path: &mut Path, pointer: &Pointer) {
        let footprint = self.scope.footprint();
        match pointer.single() {
            Some(target) => path.state.free(
                self.scope.world,
                target.buffer,
                pointer.is_merged,
                footprint.as_ref(),
                self.scope.at,
            ),
            None if pointer.unknown.is_some() => path
                .state
                .free_escaped_within(self.scope.world, footprint.as_ref()),
            None => {}
        }
    }

    /// Like `focus`. Where the call survives a null pointer, its buffer may stay as it was.
    pub(super) fn focus_to_write(&self, path: Path, target: &Expression) -> Vec<(Path, Pointer)> {
        match path.allows_null {
            true => self.focus_with_null(path, target),
            false => self.focus(path, target),
        }
    }

    /// Like `focus`, for a step that does nothing to a null pointer.
    pub(super) fn focus_with_null(
        &self,
        mut path: Path,
        expression: &Expression,
    ) -> Vec<(Path, Pointer)> {
        let whole = self.evaluate(&mut path, expression).to_pointer();
        let with_null = (whole.null != Nullness::Never && !whole.targets.is_empty()).then(|| {
            let mut path = path.clone();
            if let Expression::Variable(variable) = *expression
                && let Some(argument) = self
                    .arguments
                    .get(variable)
                    .filter(|_| variable < self.model.parameters.len())
            {
                self.scope.narrow(
                    &mut path.state,
                    argument,
                    &Pointer {
                        null: whole.null,
                        ..Pointer::null()
                    },
                );
            }
            (path, Pointer::null())
        });
        self.focus(path, expression)
            .into_iter()
            .chain(with_null)
            .collect()
    }
}
