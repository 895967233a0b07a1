//! Pointers: the buffers that one may point into, each with an offset. Nothing about a buffer is
//! kept here, so a write through one pointer is seen through all.

use std::borrow::Cow;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::memory::clamped;
use super::numbers::{Linear, Numbers};
use super::{Lattice, Part, PartMut, Tag, Walk};
use crate::ir::{FunctionId, GlobalId, Limit, MemberId, Program, Shape, TypeKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum BufferId {
    Global(GlobalId),
    /// What the C library keeps between calls, by the hash of its name.
    Hidden {
        name: u32,
        /// Whether any call of the library may change it, as with `errno`.
        is_transient: bool,
    },
    /// A function's code. It has no entry in the buffer map.
    Function(FunctionId),
    /// A buffer of the callers, numbered in the order in which the callee can reach them.
    Inherited(u32),
    /// Allocated since this call began. `site` hashes the statement and the calls that lead to it.
    /// The most recent buffer of a site has `age` 0, and `BufferId::SUMMARY` stands for many.
    Own {
        site: u32,
        age: u8,
    },
}

impl BufferId {
    pub const SUMMARY: u8 = u8::MAX;

    /// Whether it has the same name in every calling context.
    pub fn is_static(self) -> bool {
        matches!(
            self,
            Self::Global(_) | Self::Hidden { .. } | Self::Function(_)
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Nullness {
    Never,
    Maybe,
    /// May be null plus an offset: no use for an access, and perhaps not equal to null.
    Displaced,
}

impl Lattice for Nullness {
    fn join(&self, other: &Self) -> Self {
        *self.max(other)
    }
}

/// A part of a buffer that a pointer was derived from, and is held to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub subobject: Subobject,
    pub start: Linear,
    pub bytes: Linear,
    pub before: Limit,
    pub after: Limit,
    /// The field that the pointer was in before.
    pub outer: Option<Arc<Field>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subobject {
    Member(MemberId),
    /// What a function with `alloc_size` has returned.
    Allocation(FunctionId),
    /// What a parameter's `[static N]` promises, or a device's register.
    Declared,
    /// A struct or union that has something behind it, so that its trailing array cannot run on. It limits nothing itself.
    Followed(MemberId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    pub buffer: BufferId,
    pub offset: Linear,
    pub field: Option<Arc<Field>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pointer {
    pub targets: SmallVec<[Target; 1]>,
    pub null: Nullness,
    /// Set if it may also point to any buffer that has escaped, or outside the program.
    pub unknown: Option<Tag>,
    /// Set if it is one pick among merged targets, which may not go with the rest of the state.
    pub is_merged: bool,
}

impl Field {
    pub fn end(&self) -> Linear {
        &self.start + &self.bytes
    }
}

impl Target {
    pub fn new(buffer: BufferId, offset: impl Into<Linear>) -> Self {
        Self {
            buffer,
            offset: offset.into(),
            field: None,
        }
    }

    /// Its fields, from the innermost.
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        std::iter::successors(self.field.as_deref(), |field| field.outer.as_deref())
    }

    /// The part of `0..limit` that an access here stays in, or else is a fault.
    pub fn extent(&self, numbers: &Numbers, limit: i64) -> (i64, i64) {
        // An allocator may use more of a block than was asked for.
        let arrays = self
            .fields()
            .filter(|field| !matches!(field.subobject, Subobject::Allocation(_)));
        arrays.fold((0, limit), |(first, end), field| {
            let low = clamped(numbers.interval(&field.start).low.value);
            let high = clamped(numbers.interval(&field.end()).high.value);
            (
                if field.before == Limit::Strict {
                    first.max(low)
                } else {
                    first
                },
                if field.after == Limit::Strict {
                    end.min(high)
                } else {
                    end
                },
            )
        })
    }

    /// Holds it to a field that starts where it points.
    pub fn enter(&mut self, subobject: Subobject, bytes: Linear, before: Limit, after: Limit) {
        let start = self.offset.clone();
        let outer = self.field.take();
        self.field = Some(Arc::new(Field {
            subobject,
            start,
            bytes,
            before,
            after,
            outer,
        }));
    }

    /// The target for an access of so many bytes. One that takes in the whole struct around an array, from
    /// before the array, is meant for the struct, as with a `memset` after `container_of`.
    pub fn for_access(
        &self,
        program: &Program,
        numbers: &Numbers,
        bytes: &Linear,
    ) -> Cow<'_, Self> {
        let covers_parent = |field: &&Field| {
            let Subobject::Member(id) = field.subobject else {
                return false;
            };
            let member = program.member(id);
            member.parent_struct().is_some_and(|parent| {
                let start = field.start.plus(-i128::from(member.offset));
                // A last member of length 1 has the shape of a guessed array, though the source names it.
                let is_single = matches!(
                    program.types[member.c_type].kind,
                    TypeKind::Array {
                        length: Some(1),
                        ..
                    }
                ) && member.bytes == parent.bytes;
                // Element -1 of a flexible array may be as large as the whole struct.
                member.bytes > 0
                    && (member.offset > 0 || (member.shape == Shape::GUESSED && !is_single))
                    && bytes
                        .as_constant()
                        .is_none_or(|own| own >= parent.bytes.into())
                    && numbers.proves_at_most(&self.offset, &start)
                    && numbers.proves_at_most(&start.plus(parent.bytes), &(&self.offset + bytes))
            })
        };
        let Some(field) = self.fields().filter(covers_parent).last() else {
            return Cow::Borrowed(self);
        };
        // The points-to analysis may take such an access to stay in an array that the source names.
        let lenient = (field.before == Limit::Strict).then(|| {
            Arc::new(Field {
                before: Limit::Lenient,
                after: Limit::Lenient,
                ..field.clone()
            })
        });
        Cow::Owned(Self {
            field: lenient.or(field.outer.clone()),
            ..self.clone()
        })
    }

    /// Whether the two differ in numbers alone.
    pub fn has_shape_of(&self, other: &Self) -> bool {
        let shape = |field: &Field| (field.subobject, field.before, field.after);
        self.buffer == other.buffer && self.fields().map(shape).eq(other.fields().map(shape))
    }

    /// The numbers of its fields, in the order in which `Walk` visits them.
    pub fn field_forms(&self) -> impl Iterator<Item = &Linear> {
        self.fields().flat_map(|field| [&field.start, &field.bytes])
    }

    pub fn moved(&self, bytes: &Linear) -> Self {
        Self {
            offset: &self.offset + bytes,
            ..self.clone()
        }
    }
}

impl Pointer {
    pub fn null() -> Self {
        Self {
            targets: SmallVec::new(),
            null: Nullness::Maybe,
            unknown: None,
            is_merged: false,
        }
    }

    pub fn unknown(tag: Tag) -> Self {
        Self {
            unknown: Some(tag),
            ..Self::null()
        }
    }

    /// Whether it can be nothing but null.
    pub fn is_null(&self) -> bool {
        self.targets.is_empty() && self.unknown.is_none() && self.null == Nullness::Maybe
    }

    /// Its target, if it can point nowhere else but to null.
    pub fn single(&self) -> Option<&Target> {
        match &self.targets[..] {
            [target] if self.unknown.is_none() => Some(target),
            _ => None,
        }
    }

    /// One pointer for each target, and one for the unknown. None is left of a null pointer.
    pub fn cases(&self) -> SmallVec<[Self; 1]> {
        let is_merged =
            self.is_merged || self.targets.len() + usize::from(self.unknown.is_some()) > 1;
        let known = self.targets.iter().map(|target| Self {
            null: self.null,
            is_merged,
            ..target.clone().into()
        });
        known
            .chain(self.unknown.map(|tag| Self {
                null: self.null,
                ..Self::unknown(tag)
            }))
            .collect()
    }
}

impl From<Target> for Pointer {
    fn from(target: Target) -> Self {
        Self {
            targets: smallvec![target],
            null: Nullness::Never,
            unknown: None,
            is_merged: false,
        }
    }
}

impl Walk for Target {
    fn walk(&self, visit: &mut impl FnMut(Part)) {
        visit(Part::Buffer(self.buffer));
        visit(Part::Form(&self.offset));
        self.field_forms().for_each(|form| visit(Part::Form(form)));
    }

    fn walk_mut(&mut self, visit: &mut impl FnMut(PartMut)) {
        visit(PartMut::Buffer(&mut self.buffer));
        visit(PartMut::Form(&mut self.offset));
        let mut next = &mut self.field;
        while let Some(field) = next {
            let field = Arc::make_mut(field);
            visit(PartMut::Form(&mut field.start));
            visit(PartMut::Form(&mut field.bytes));
            next = &mut field.outer;
        }
    }
}
