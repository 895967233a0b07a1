//! `x = &y->member`: a pointer enters an array field, or leaves one for the struct around it.
//!
//! This is `transfer/field.rs` on exact addresses. Where that is in doubt, this sets no limit, so every fault
//! here is one there too.

use super::memory::Extent;
use super::value::{ExtentId, Value};
use super::{Machine, Outcome};
use crate::domain::Subobject;
use crate::ir::{Cast, Limit, MemberId, Parent, Shape, StructType};
use crate::witness::symbolic::TermId;

/// A walk from record to record could lengthen the chain of fields for ever.
const DEEPEST_FIELD: u8 = 12;

impl Machine<'_> {
    pub(super) fn member(&mut self, mut pointer: Value, id: MemberId) -> Outcome<Value> {
        let member = self.program.member(id);
        if let Some(parent) = member.parent_struct() {
            pointer.extent = self.extent_after_cast(pointer, parent);
        }
        pointer.bits = pointer.bits.wrapping_add(member.offset) & self.address_mask;
        self.enter_member(pointer, id, Value::number(member.bytes))
    }

    /// `pointer` stands at the start of the member.
    pub(super) fn enter_member(
        &mut self,
        mut pointer: Value,
        id: MemberId,
        size: Value,
    ) -> Outcome<Value> {
        let member = self.program.member(id);
        let is_cast = member.shape == Shape::Plain
            && member
                .parent_struct()
                .is_some_and(|parent| parent.bytes == member.bytes);
        if pointer.extent == ExtentId::NONE || is_cast {
            return Ok(pointer);
        }
        let (mut shape, extent) = (member.shape, *self.memory.extent(pointer.extent));
        if let Some(Subobject::Followed(around)) = extent.subobject {
            (pointer.extent, shape) = (extent.outer, shape.followed());
            if member.parent == Parent::Union && member.bytes >= 2 {
                let size = Value::number(self.program.member(around).bytes);
                pointer = self.enter(pointer, Subobject::Member(around), size, [false, true])?;
            }
        }
        let (before, after) = match shape {
            Shape::Plain | Shape::Aggregate { is_followed: false } => return Ok(pointer),
            Shape::Aggregate { is_followed: true } => {
                return self.enter(pointer, Subobject::Followed(id), size, [false; 2]);
            }
            Shape::Array { start, end } => (start, end),
            Shape::Trailing { start, .. } => (start, Limit::None),
        };
        loop {
            let outer = self.memory.extent(pointer.extent);
            if outer.is_strict[1] || outer.start > pointer.bits {
                break;
            }
            pointer.extent = outer.outer;
        }
        match [before, after].map(|limit| limit == Limit::Strict) {
            [false, false] => Ok(pointer),
            is_strict => self.enter(pointer, Subobject::Member(id), size, is_strict),
        }
    }

    pub fn enter(
        &mut self,
        pointer: Value,
        subobject: Subobject,
        size: Value,
        is_strict: [bool; 2],
    ) -> Outcome<Value> {
        let (outer, start) = (self.memory.extent(pointer.extent), pointer.bits);
        if pointer.extent == ExtentId::NONE || outer.depth >= DEEPEST_FIELD {
            return Ok(pointer);
        }
        let has_terms = pointer.term.0 | size.term.0 != 0;
        // A loop enters the same field again and again.
        let line = (start ^ start >> 9 ^ size.bits << 3) as usize % self.recent_fields.len();
        let recent = self.recent_fields[line];
        let is_same = |own: &Extent| {
            (own.outer, own.start, own.size, own.subobject, own.is_strict)
                == (pointer.extent, start, size.bits, Some(subobject), is_strict)
                && own.start_term.0 | own.size_term.0 == 0
        };
        if !has_terms
            && self
                .memory
                .extents
                .get(recent.0 as usize)
                .is_some_and(is_same)
        {
            return Ok(Value {
                extent: recent,
                ..pointer
            });
        }
        let end = start.saturating_add(size.bits);
        let is_limit = is_strict != [false; 2];
        let extent = self.memory.add_extent(Extent {
            low: if is_strict[0] {
                outer.low.max(start)
            } else {
                outer.low
            },
            high: if is_strict[1] {
                outer.high.min(end)
            } else {
                outer.high
            },
            buffer: outer.buffer,
            outer: pointer.extent,
            subobject: Some(subobject),
            start,
            size: size.bits,
            is_strict,
            depth: outer.depth + 1,
            start_term: if is_limit { pointer.term } else { TermId::NONE },
            size_term: size.term,
        })?;
        self.recent_fields[line] = extent;
        let term = if is_limit { TermId::NONE } else { pointer.term };
        Ok(Value {
            bits: start,
            extent,
            term,
        })
    }

    /// The pointer is used as one to a struct. That frees it of each field that it has stepped out of for that.
    fn extent_after_cast(&self, pointer: Value, ty: &StructType) -> ExtentId {
        let (mut kept, mut next) = (pointer.extent, self.memory.extent(pointer.extent));
        while let Some(subobject) = next.subobject {
            let is_before = pointer.bits < next.start;
            let has_left = match subobject {
                Subobject::Member(id) => {
                    let array = self.program.member(id);
                    let is_inside = !is_before && pointer.bits.wrapping_add(ty.bytes) <= next.high;
                    // The cast is looked up only where it matters, since that compares names.
                    !is_inside
                        && match self.program.cast(array, ty) {
                            Cast::Element => false,
                            Cast::Enclosing => {
                                let parent = next.start.wrapping_sub(array.offset);
                                is_before
                                    || pointer.bits.wrapping_sub(parent) % ty.bytes.max(1) == 0
                            }
                            Cast::Sibling | Cast::Unrelated => is_before,
                        }
                }
                Subobject::Allocation(_) => is_before,
                Subobject::Followed(id) => ty.bytes > self.program.member(id).bytes,
                Subobject::Declared => false,
            };
            if has_left {
                kept = next.outer;
            }
            next = self.memory.extent(next.outer);
        }
        kept
    }

    /// An access that takes in the whole struct around an array, from before the array, is meant for the
    /// struct, as with a `memset` after `container_of`.
    pub(super) fn extent_for_access(&self, pointer: Value, bytes: u64) -> ExtentId {
        let (mut kept, mut next) = (pointer.extent, self.memory.extent(pointer.extent));
        while let Some(subobject) = next.subobject {
            if let Subobject::Member(id) = subobject
                && let member = self.program.member(id)
                && let Some(parent) = member.parent_struct()
                && let start = next.start.wrapping_sub(member.offset)
                && member.bytes > 0
                && member.offset > 0
                && pointer.bits <= start
                && start.wrapping_add(parent.bytes) <= pointer.bits.saturating_add(bytes)
            {
                kept = next.outer;
            }
            next = self.memory.extent(next.outer);
        }
        kept
    }
}
