//! Where a pointer may point, and how arithmetic and members move it.

use super::super::layout::{Content, Layout, OwnerId, OwnerKind, Touched};
use crate::ir::{Member, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Target {
    pub owner: OwnerId,
    /// In one element of a record. Before `OwnerId::OUTSIDE`, which has no size, it is less the room.
    pub offset: i32,
    pub position: Position,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Position {
    /// In an object that is there in full.
    Whole,
    /// A constant number of elements from such a one, as a cursor is. It may be outside the array.
    Advanced,
    /// Any number of elements from one.
    Indexed,
    /// Any number of bytes from one.
    Anywhere,
}

/// What is added to a pointer.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    Constant(i64),
    MultipleOf(u64),
}

impl Target {
    pub const UNKNOWN: Self = Self::anywhere(OwnerId::OUTSIDE);

    pub const LOST: Self = Self::anywhere(OwnerId::LOST);

    pub const fn whole(owner: OwnerId) -> Self {
        Self::new(owner, Position::Whole)
    }

    pub const fn anywhere(owner: OwnerId) -> Self {
        Self::new(owner, Position::Anywhere)
    }

    pub const fn new(owner: OwnerId, position: Position) -> Self {
        Self {
            owner,
            offset: 0,
            position,
        }
    }

    /// The bytes that are sure to follow.
    pub fn room(self, layout: &Layout) -> u64 {
        match self.position {
            Position::Whole => {
                (layout.owner(self.owner).bytes).saturating_add_signed(-i64::from(self.offset))
            }
            _ => 0,
        }
    }

    /// `offset` bytes into an object of `bytes` bytes, which may be an array of its owner.
    pub fn inside(layout: &Layout, owner: OwnerId, bytes: u64, offset: i64) -> Self {
        let unit = layout.owner(owner).bytes;
        let element = u64::try_from(offset)
            .ok()
            .filter(|_| layout.record_type(owner).is_some());
        match element.and_then(|own| Some((own - own % unit, i32::try_from(own % unit).ok()?))) {
            Some((start, offset)) => Self {
                owner,
                offset,
                position: match start + unit <= bytes {
                    true => Position::Whole,
                    false => Position::Indexed,
                },
            },
            None if owner == OwnerId::BYTES => Self::anywhere(owner),
            None => Self::whole(owner).stepped(layout, Step::Constant(offset)),
        }
    }

    pub fn stepped(self, layout: &Layout, step: Step) -> Self {
        let owner = layout.owner(self.owner);
        let unit = match (owner.kind, owner.parts[..].first().map(|own| own.content)) {
            (OwnerKind::Record(_), _) => owner.bytes,
            (_, Some(Content::Class(class))) => layout.class(class).bytes,
            _ => 0,
        };
        let (position, is_record) = (self.position, layout.record_type(self.owner).is_some());
        let moved = |least: Position| Self {
            position: position.max(least),
            ..self
        };
        match step {
            Step::Constant(0) | Step::MultipleOf(0) => self,
            _ if unit == 0 || position == Position::Anywhere => Self::anywhere(self.owner),
            // What follows such a record is its last member, and no other element.
            Step::Constant(bytes)
                if is_record && bytes >= unit as i64 && layout.has_open_end(self.owner) =>
            {
                Self::anywhere(self.owner)
            }
            Step::Constant(bytes) => match i32::try_from(bytes) {
                // Only from the start or back to it, so that a loop over bytes makes few targets.
                Ok(bytes) if is_record && bytes == -self.offset => Self { offset: 0, ..self },
                Ok(offset @ 1..) if is_record && self.offset == 0 && (offset as u64) < unit => {
                    Self { offset, ..self }
                }
                _ if bytes.unsigned_abs() % unit != 0 => Self::anywhere(self.owner),
                _ if is_record => moved(Position::Advanced),
                _ => moved(Position::Indexed),
            },
            Step::MultipleOf(bytes) if bytes % unit == 0 => moved(Position::Indexed),
            Step::MultipleOf(_) => Self::anywhere(self.owner),
        }
    }

    pub fn member(self, layout: &mut Layout, member: &Member) -> Self {
        let offset = i32::try_from(member.offset)
            .ok()
            .and_then(|own| own.checked_add(self.offset));
        let is_in_record =
            layout.record_type(self.owner).is_some() && self.position != Position::Anywhere;
        match (offset.filter(|_| is_in_record), member.shape) {
            (None, _) => self.stepped(layout, Step::Constant(member.offset as i64)),
            (Some(offset), Shape::Plain | Shape::Aggregate { .. }) => Self { offset, ..self },
            (Some(offset), Shape::Array { .. } | Shape::Trailing { .. }) => {
                Self { offset, ..self }.confined(layout, Some(member.bytes))
            }
        }
    }

    /// As the start of an array that it cannot leave, of so many bytes if that is a constant.
    pub fn confined(self, layout: &mut Layout, bytes: Option<u64>) -> Self {
        let unsure = self.stepped(
            layout,
            Step::MultipleOf(layout.owner(self.owner).bytes.max(1)),
        );
        if layout.record_type(self.owner).is_none() || self.position == Position::Anywhere {
            return self.stepped(layout, Step::MultipleOf(1 << 6));
        }
        let places: Vec<_> = layout.nesting(self.owner, self.offset as u64).collect();
        for (owner, offset) in places {
            // The outermost array that starts here and is no larger than the one asked for.
            let Some(part) = layout.part_at(owner, offset) else {
                break;
            };
            let is_all = part.offset == offset && bytes.is_none_or(|own| own >= part.bytes);
            if part.bytes > 0 && bytes.is_some_and(|own| own > part.bytes) {
                break;
            }
            match part.content {
                Content::Class(class) if part.is_array || layout.class(class).bytes == 0 => {
                    let array = layout.array(class);
                    return Self::whole(array).stepped(layout, Step::MultipleOf(1 << 6));
                }
                Content::Record(record) if part.is_array && is_all => {
                    let is_there = part.bytes > 0 && bytes.is_some();
                    let position = [Position::Indexed, self.position][usize::from(is_there)];
                    return Self::new(record, position);
                }
                _ => {}
            }
        }
        unsure
    }

    /// Adds the classes that an access of so many bytes touches. False if it may leave its record.
    pub fn touched(self, layout: &Layout, bytes: Option<u64>, found: &mut Vec<Touched>) -> bool {
        let owner = layout.owner(self.owner);
        let start = self.offset.max(0) as u64;
        let end = bytes.filter(|own| *own > 0 && self.position != Position::Anywhere);
        let end = end.map(|own| own.saturating_add(start));
        let is_record = layout.record_type(self.owner).is_some();
        match end.filter(|end| *end <= owner.bytes || !is_record) {
            Some(end) => layout.touched(self.owner, start, end, found),
            None => layout.touched(self.owner, 0, u64::MAX, found),
        }
        !is_record || end.is_some_and(|end| end <= owner.bytes)
    }
}
