//! The primitives on bytes and buffers: `memcpy`, `malloc`, `realloc` and `free`.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::expression::exact;
use super::{Call, Path, Term, slot};
use crate::domain::memory::{Buffer, NullPattern, Origin, Role};
use crate::domain::numbers::{Linear, Window};
use crate::domain::{BufferId, Direction, Nullness, Pointer, Tag, Target, Value};
use crate::models::{Filling, Owner, Quantity, Scalar, Variable, Width};
use crate::transfer::copy::payload;
use crate::transfer::load::read_cases;
use crate::transfer::paper;
use crate::transfer::read::Reading;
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
        pointer: &Term,
        bytes: &Linear,
        direction: Direction,
    ) -> Vec<(Path, Pointer)> {
        let mut cases = match direction {
            Direction::Write => self.focus_to_write(path, pointer),
            _ => self.focus(path, pointer),
        };
        cases.retain_mut(|(path, case)| {
            self.touch(path, self.operand(pointer), case, bytes, direction)
        });
        cases
    }

    pub(super) fn read(
        &mut self,
        mut path: Path,
        source: &Term,
        count: &Term,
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
        [target, source]: [&Term; 2],
        count: &Term,
        width: Width,
    ) -> Vec<Path> {
        let bytes = self.integer(&mut path, count).in_units_of(self.unit(width));
        let unit = self.unit(width);
        // A string that has just been measured has been checked too, and it is known to end with the copy.
        let is_string = path.measured.take().is_some_and(|(variable, length)| {
            *source == Term::Variable(variable)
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
        let (scope, state) = (self.scope, &mut path.state);
        match (to.single(), string_unit) {
            (Some(target), Some(unit)) => {
                paper::copy_string(scope, state, target, from, bytes, unit)
            }
            (Some(target), None) => {
                let states = paper::copy_bytes(scope, std::mem::take(state), target, from, bytes);
                let with_state = |state| Path {
                    state,
                    ..path.clone()
                };
                return states.into_iter().map(with_state).collect();
            }
            (None, _) => {
                for source in &from.targets {
                    state.escape_contents(scope.world, source.buffer);
                }
                scope.clobber(state, Tag::UNKNOWN_MEMORY);
            }
        }
        vec![path]
    }

    pub(super) fn permute(
        &mut self,
        mut path: Path,
        target: &Term,
        count: &Term,
        size: &Term,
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
                    let nulls = NullPattern::Unknown(Tag::SUMMARY);
                    self.scope
                        .write(state, target, &bytes, payload, nulls, None);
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
        mut path: Path,
        result: Variable,
        address: &Term,
        ty: &Scalar,
    ) -> Vec<Path> {
        let Some(bytes) = self.scalar_bytes(ty) else {
            let size = Term::Number(self.number_of(&mut path, &Quantity::Size(ty.clone())));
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
        mut path: Path,
        address: &Term,
        value: &Term,
        ty: &Scalar,
    ) -> Vec<Path> {
        let Some(bytes) = self.scalar_bytes(ty) else {
            let size = Term::Number(self.number_of(&mut path, &Quantity::Size(ty.clone())));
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
        let name = self.scope.site_name(result as u32 + 2);
        let target = paper::allocate(self.scope, &mut path.state, name, origin, bytes);
        path.state.set(slot(result), target);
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
        old: &Term,
        bytes: &Term,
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
                .evaluate(&mut path, &Term::Variable(result))
                .to_pointer();
            let buffer = from
                .single()
                .and_then(|target| path.state.buffer(self.scope.world, target.buffer));
            let kept = match buffer.as_ref().and_then(|buffer| buffer.size.exact()) {
                Some(size) => path.state.numbers_mut().minimum(size, &bytes),
                None => bytes.clone(),
            };
            for mut path in self.copied(path, &to, &from, &kept, None) {
                paper::free(self.scope, &mut path.state, &from);
                paths.push(path);
            }
        }
        paths
    }

    pub(super) fn free(&mut self, path: Path, pointer: &Term) -> Vec<Path> {
        let released = |(mut path, case): (Path, Pointer)| {
            paper::free(self.scope, &mut path.state, &case);
            path
        };
        self.focus_with_null(path, pointer)
            .into_iter()
            .map(released)
            .collect()
    }

    /// Like `focus`. Where the call survives a null pointer, its buffer may stay as it was.
    pub(super) fn focus_to_write(&self, path: Path, target: &Term) -> Vec<(Path, Pointer)> {
        match path.allows_null {
            true => self.focus_with_null(path, target),
            false => self.focus(path, target),
        }
    }

    /// Like `focus`, for a step that does nothing to a null pointer.
    pub(super) fn focus_with_null(&self, mut path: Path, term: &Term) -> Vec<(Path, Pointer)> {
        let whole = self.evaluate(&mut path, term).to_pointer();
        let with_null = (whole.null != Nullness::Never && !whole.targets.is_empty()).then(|| {
            let mut path = path.clone();
            if let Term::Variable(variable) = *term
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
        self.focus(path, term)
            .into_iter()
            .chain(with_null)
            .collect()
    }
}
