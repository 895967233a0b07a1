//! What a finding keeps of the state, to show the buffer as it stood.

use serde::{Deserialize, Serialize};

use crate::domain::memory::{Buffer, Life, Origin, clamped};
use crate::domain::numbers::{Bound, Linear, Numbers};
use crate::domain::{Access, Direction, Field, State, Subobject, Value};
use crate::ir::{Limit, LocationId, ValueId};
use crate::limits;

/// Inclusive bounds. `None` is no known bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bounds {
    pub min: Option<i64>,
    pub max: Option<i64>,
}

/// Positions count from the start of the field, or else of the buffer.
#[derive(Clone, Debug)]
pub struct BufferSnapshot {
    pub origin: Origin,
    /// The field that the access leaves, and then those around it.
    pub fields: Vec<Subobject>,
    pub direction: Direction,
    pub size: Bounds,
    pub start: Bounds,
    pub end: Bounds,
    pub nulls: Vec<(i64, i64)>,
    pub non_nulls: Vec<(i64, i64)>,
    pub pointers: Vec<(ValueId, Bounds)>,
    pub freed_at: Option<LocationId>,
    /// The write that ran past the end of this buffer before.
    pub overflowed_at: Option<LocationId>,
}

impl BufferSnapshot {
    /// The contents and the tightest bounds take time, and are only there `in_full`.
    pub fn new(
        state: &State,
        numbers: &Numbers,
        buffer: &Buffer,
        access: &Access,
        field: Option<&Field>,
        in_full: bool,
    ) -> Self {
        let target = &access.pointer.targets[0];
        let home = field.map_or(0.into(), |field| field.start.clone());
        let bounds = |form: &Linear| {
            let range = if in_full {
                numbers.bounds(form)
            } else {
                numbers.interval(form)
            };
            let shown = |bound: Bound| {
                (bound.value.abs() < limits::SHOWN_BOUND).then_some(bound.value as i64)
            };
            Bounds {
                min: shown(range.low),
                max: shown(range.high),
            }
        };
        let size = match field {
            Some(field) if field.after == Limit::None => bounds(&(buffer.size.form() - &home)),
            Some(field) => bounds(&field.bytes),
            None => Bounds {
                max: bounds(buffer.size.form())
                    .max
                    .filter(|_| buffer.size.exact().is_some()),
                ..bounds(buffer.size.form())
            },
        };
        let start = &target.offset - &home;
        let mut snapshot = Self {
            origin: buffer.origin,
            fields: std::iter::successors(field, |own| own.outer.as_deref())
                .map(|own| own.subobject)
                .collect(),
            direction: access.direction,
            size,
            start: bounds(&start),
            end: bounds(&(&start + &access.bytes)),
            nulls: Vec::new(),
            non_nulls: Vec::new(),
            pointers: Vec::new(),
            freed_at: if let Life::Freed(at) = buffer.life {
                at
            } else {
                None
            },
            overflowed_at: buffer
                .strings
                .overflowed
                .flatten()
                .filter(|_| access.direction == Direction::ReadString),
        };
        if let Some(first) = numbers.constant(&home).filter(|_| in_full).map(clamped) {
            let last = size.max.map_or(i64::MAX, |size| first + size);
            let relative = |range: (i64, i64)| (range.0 - first, range.1 - first);
            snapshot.nulls = buffer
                .strings
                .nulls
                .within(first, last)
                .map(relative)
                .collect();
            snapshot.non_nulls = buffer
                .strings
                .non_nulls(1)
                .within(first, last)
                .map(relative)
                .collect();
            let inside = |(id, value): (ValueId, &Value)| match value {
                Value::Pointer(pointer) => pointer
                    .single()
                    .filter(|other| other.buffer == target.buffer)
                    .map(|other| (id, bounds(&(&other.offset - &home)))),
                _ => None,
            };
            snapshot.pointers = state
                .values()
                .filter_map(inside)
                .take(limits::SHOWN_POINTERS)
                .collect();
        }
        snapshot
    }
}
