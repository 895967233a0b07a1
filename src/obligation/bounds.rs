//! The obligations of one access: `0 ≤ offset` and `offset + bytes ≤ size`, for its buffer and for each array field
//! that its pointer was derived from.

use smallvec::SmallVec;

use super::condition::{Check, Kind, Obligation, Side};
use crate::domain::memory::{Buffer, Origin};
use crate::domain::{Access, Direction, Field, Subobject, Tag, Target, World};
use crate::ir::Limit;
use crate::prepass::shares_state;

/// From the innermost field outwards. The end of the whole buffer comes last.
pub fn obligations<'a>(
    world: &World,
    place: Check,
    buffer: &Buffer,
    target: &'a Target,
    access: &Access,
) -> SmallVec<[Obligation<'a>; 4]> {
    let (start, end) = (&target.offset, &target.offset + &access.bytes);
    let mut all = SmallVec::new();
    let mut require = |side, field, condition, approximation| {
        all.push(Obligation {
            place,
            kind: Kind::Bound(side, field),
            condition,
            approximation,
        })
    };
    for field in target.fields() {
        let if_lenient = |limit: Limit, tag: Tag| (limit == Limit::Lenient).then_some(tag);
        let after = match field.subobject {
            // An allocator may use more of a block than it has handed out.
            Subobject::Allocation(allocator)
                if shares_state(world.program, place.site.0, allocator) =>
            {
                Limit::Lenient
            }
            _ => field.after,
        };
        if after != Limit::None {
            require(
                Side::End,
                Some(field),
                &field.end() - &end,
                if_lenient(after, Tag::LENIENT_ARRAY),
            );
        }
        if field.before != Limit::None {
            let tag = if field.after == Limit::None {
                Tag::HEADER
            } else {
                Tag::LENIENT_ARRAY
            };
            require(
                Side::Start,
                Some(field),
                start - &field.start,
                if_lenient(field.before, tag),
            );
        }
    }
    // What lies at a fixed address is what the program declares there.
    let is_declared = |field: &Field| field.before.min(field.after) == Limit::Strict;
    if world.is_device(target.buffer) && target.fields().any(is_declared) {
        return all;
    }
    let unknown_size = match buffer.origin {
        _ if buffer.size.exact().is_some() => None,
        Origin::Parameter(_) => Some(Tag::UNKNOWN_CALLER),
        _ if buffer.is_summary => Some(Tag::SUMMARY),
        _ => Some(Tag::UNKNOWN_SIZE),
    };
    // A caller's pointer, and a symbol of a linker script, may point into the middle of something.
    let may_be_inside = matches!(
        buffer.origin,
        Origin::Parameter(_) | Origin::Mixed | Origin::Global(_)
    );
    require(
        Side::Start,
        None,
        start.clone(),
        unknown_size.filter(|_| may_be_inside),
    );
    let is_terminated_string = buffer.each_terminated
        && access.direction == Direction::ReadString
        && access.bytes.stride() <= 1
        && start.as_constant() == Some(0);
    if !is_terminated_string {
        require(Side::End, None, buffer.size.form() - &end, unknown_size);
    }
    all
}
