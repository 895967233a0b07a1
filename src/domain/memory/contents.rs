//! The values stored in a buffer, as a row of segments.
//!
//! Wherever an address is dropped without surely being overwritten, its buffer is pushed to
//! `escapes`. The caller makes it escape, so that a write through an unknown pointer reaches it.

use std::sync::Arc;

use super::Escapes;
use super::ValueSet;
use crate::domain::numbers::{Numbers, Range};
use crate::domain::{Lattice, Part, PartMut, Tag, Value, Walk};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filler {
    Repeat(u8),
    Unknown(Tag),
}

/// What bytes hold where nothing more exact is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Background {
    pub filler: Option<Filler>,
    /// Whether a byte may never have been written.
    pub uninitialised: bool,
}

/// One member of every element of an array: the `bytes` bytes at each position that is `phase`
/// modulo the array's stride.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lane {
    pub phase: i64,
    pub bytes: i64,
    pub value: ValueSet,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    /// One integer or pointer that fills the segment.
    Scalar(Value),
    /// Constant bytes, of which the first lies at position `base`.
    Data { bytes: Arc<[u8]>, base: i64 },
    /// A summary of many elements. With no lanes the stride is 1.
    Array {
        stride: i64,
        lanes: Vec<Lane>,
        background: Background,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    pub start: i64,
    pub end: i64,
    pub content: Content,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contents {
    /// In order and without gaps, from 0 to `i64::MAX`.
    pub(super) segments: Vec<Segment>,
}

impl Background {
    pub const NOTHING: Self = Self {
        filler: None,
        uninitialised: false,
    };
    pub const UNINITIALISED: Self = Self {
        filler: None,
        uninitialised: true,
    };
    pub const UNKNOWN: Self = Self::unknown(Tag::UNKNOWN_MEMORY);

    pub const fn unknown(tag: Tag) -> Self {
        Self {
            filler: Some(Filler::Unknown(tag)),
            uninitialised: false,
        }
    }

    pub const fn repeat(byte: u8) -> Self {
        Self {
            filler: Some(Filler::Repeat(byte)),
            uninitialised: false,
        }
    }

    /// What a read of so many bytes gives.
    pub fn read(&self, bytes: i64) -> ValueSet {
        let value_set = match self.filler {
            None => ValueSet::NOTHING,
            Some(Filler::Repeat(byte)) => {
                let value = (0..bytes).fold(0, |value, _| value << 8 | i128::from(byte));
                ValueSet::integers(Range::constant(value), bytes as u8 * 8)
            }
            Some(Filler::Unknown(tag)) => return ValueSet::any(tag),
        };
        ValueSet {
            uninitialised: self.uninitialised,
            ..value_set
        }
    }
}

impl Lattice for Filler {
    fn join(&self, other: &Self) -> Self {
        match (*self, *other) {
            (Self::Unknown(a), Self::Unknown(b)) => Self::Unknown(a.and(b)),
            (unknown @ Self::Unknown(_), _) | (_, unknown @ Self::Unknown(_)) => unknown,
            (a, b) if a == b => a,
            _ => Self::Unknown(Tag::SUMMARY),
        }
    }
}

impl Lattice for Background {
    fn join(&self, other: &Self) -> Self {
        let filler = self.filler.join(&other.filler);
        let uninitialised = (self.uninitialised || other.uninitialised)
            && !matches!(filler, Some(Filler::Unknown(_)));
        Self {
            filler,
            uninitialised,
        }
    }
}

impl From<Background> for Content {
    fn from(background: Background) -> Self {
        Self::Array {
            stride: 1,
            lanes: Vec::new(),
            background,
        }
    }
}

impl Content {
    /// Whether `position` lies strictly inside an element of a lane.
    fn is_cut_at(&self, position: i64) -> bool {
        let Self::Array { stride, lanes, .. } = self else {
            return false;
        };
        lanes
            .iter()
            .any(|lane| (1..lane.bytes).contains(&(position - lane.phase).rem_euclid(*stride)))
    }
}

impl Segment {
    /// Whether it may hold anything.
    pub(super) fn is_unknown(&self) -> bool {
        matches!(&self.content, Content::Array { lanes, background, .. }
            if lanes.is_empty() && matches!(background.filler, Some(Filler::Unknown(_))))
    }

    /// Its part inside `start..end`.
    pub(super) fn slice(&self, start: i64, end: i64, escapes: &mut Escapes) -> Self {
        let (start, end) = (start.max(self.start), end.min(self.end));
        let cuts = |position| position != self.start && position != self.end;
        let content = match &self.content {
            Content::Scalar(value) if cuts(start) || cuts(end) => {
                value.list_pointees(escapes);
                Background::UNKNOWN.into()
            }
            content => {
                if [start, end]
                    .into_iter()
                    .any(|position| cuts(position) && content.is_cut_at(position))
                {
                    content.list_pointees(escapes);
                }
                content.clone()
            }
        };
        Self {
            start,
            end,
            content,
        }
    }

    /// The same contents `by` bytes further on.
    pub fn shifted(mut self, by: i64) -> Self {
        match &mut self.content {
            Content::Scalar(_) => {}
            Content::Data { base, .. } => *base += by,
            Content::Array { stride, lanes, .. } => lanes
                .iter_mut()
                .for_each(|lane| lane.phase = (lane.phase + by).rem_euclid(*stride)),
        }
        Self {
            start: self.start + by,
            end: self.end + by,
            ..self
        }
    }
}

impl Contents {
    pub fn uniform(background: Background) -> Self {
        Self {
            segments: vec![Segment {
                start: 0,
                end: i64::MAX,
                content: background.into(),
            }],
        }
    }

    pub fn is_unknown(&self) -> bool {
        matches!(&self.segments[..], [only] if only.is_unknown())
    }

    /// Whether it is worth following how far the buffer has been written.
    pub fn may_be_uninitialised(&self) -> bool {
        matches!(self.segments.last(), Some(Segment { content: Content::Array { background, .. }, .. }) if background.uninitialised)
    }

    pub fn segment_count(&self) -> usize {
        self.segments.len()
    }

    fn span(&self, start: i64, end: i64) -> std::ops::Range<usize> {
        let first = self
            .segments
            .partition_point(|segment| segment.end <= start);
        first..if start < end {
            self.segments.partition_point(|segment| segment.start < end)
        } else {
            first
        }
    }

    pub fn overlapping(&self, start: i64, end: i64) -> &[Segment] {
        &self.segments[self.span(start, end)]
    }

    pub fn slice(&self, start: i64, end: i64, escapes: &mut Escapes) -> Vec<Segment> {
        self.overlapping(start, end)
            .iter()
            .map(|segment| segment.slice(start, end, escapes))
            .collect()
    }

    /// The value that was stored in exactly these bytes.
    pub fn scalar(&self, start: i64, bytes: i64) -> Option<&Value> {
        match self.overlapping(start, start + bytes) {
            [
                Segment {
                    start: from,
                    end,
                    content: Content::Scalar(value),
                },
            ] if *from == start && *end == start + bytes => Some(value),
            _ => None,
        }
    }

    pub fn scalars(&self) -> impl Iterator<Item = (i64, &Value)> {
        self.segments
            .iter()
            .filter_map(|segment| match &segment.content {
                Content::Scalar(value) => Some((segment.start, value)),
                _ => None,
            })
    }

    /// Gives each scalar, in order, the next value.
    pub fn change_scalars(&mut self, mut next: impl FnMut() -> Value) {
        for mut segment in std::mem::take(&mut self.segments) {
            if matches!(segment.content, Content::Scalar(_)) {
                segment.content = super::cell_content(next());
            }
            append(&mut self.segments, segment);
        }
    }

    /// Overwrites the bytes that `row` covers. It is in order and has no gaps.
    pub fn replace(&mut self, row: Vec<Segment>, escapes: &mut Escapes) {
        let (Some(first), Some(last)) = (row.first(), row.last()) else {
            return;
        };
        let (start, end) = (first.start, last.end);
        if start >= end {
            return;
        }
        // The neighbours take part, so that equal segments can join up.
        let span = self.span((start - 1).max(0), end.saturating_add(1));
        let old = &self.segments[span.clone()];
        let (head, tail) = (&old[0], &old[old.len() - 1]);
        let before = (head.start < start).then(|| head.slice(0, start, escapes));
        let after = (tail.end > end).then(|| tail.slice(end, i64::MAX, escapes));
        let mut joined = Vec::with_capacity(row.len() + 2);
        before
            .into_iter()
            .chain(row)
            .chain(after)
            .for_each(|segment| append(&mut joined, segment));
        self.segments.splice(span, joined);
    }

    pub fn fill(&mut self, start: i64, end: i64, content: Content, escapes: &mut Escapes) {
        self.replace(
            vec![Segment {
                start,
                end,
                content,
            }],
            escapes,
        );
    }

    /// Whether the program's own constants fill `start..end`.
    pub fn is_constant(&self, start: i64, end: i64) -> bool {
        self.overlapping(start, end)
            .iter()
            .all(|segment| match &segment.content {
                Content::Scalar(Value::Integer { form, .. }) => form.is_constant(),
                Content::Array {
                    lanes, background, ..
                } => lanes.is_empty() && matches!(background.filler, Some(Filler::Repeat(_))),
                content => matches!(content, Content::Data { .. }),
            })
    }

    /// Where the bytes of `start..end` came from.
    pub fn tag(&self, start: i64, end: i64, numbers: &Numbers) -> Tag {
        self.overlapping(start, end)
            .iter()
            .fold(Tag::CONSTANT, |so_far, segment| {
                so_far.and(match &segment.content {
                    Content::Scalar(Value::Integer { form, .. }) => numbers.interval(form).tag(),
                    Content::Data { .. } => Tag::CONSTANT,
                    Content::Array {
                        lanes, background, ..
                    } if lanes.is_empty() => match background.filler {
                        Some(Filler::Unknown(tag)) => tag,
                        Some(Filler::Repeat(_)) if background.uninitialised => Tag::SUMMARY,
                        _ => Tag::CONSTANT,
                    },
                    _ => Tag::SUMMARY,
                })
            })
    }
}

/// Appends to a row, and lengthens its last segment if that says the same.
pub(super) fn append(row: &mut Vec<Segment>, segment: Segment) {
    match row.last_mut() {
        Some(last)
            if !matches!(last.content, Content::Scalar(_))
                && last.content == segment.content
                && !last.content.is_cut_at(last.end) =>
        {
            last.end = segment.end;
        }
        _ => row.push(segment),
    }
}

impl Walk for Content {
    fn walk(&self, visit: &mut impl FnMut(Part)) {
        match self {
            Self::Scalar(value) => value.walk(visit),
            Self::Data { .. } => {}
            Self::Array { lanes, .. } => lanes.iter().for_each(|lane| lane.value.walk(visit)),
        }
    }

    fn walk_mut(&mut self, visit: &mut impl FnMut(PartMut)) {
        match self {
            Self::Scalar(value) => value.walk_mut(visit),
            Self::Data { .. } => {}
            Self::Array { lanes, .. } => {
                lanes.iter_mut().for_each(|lane| lane.value.walk_mut(visit))
            }
        }
    }
}

impl Walk for Contents {
    fn walk(&self, visit: &mut impl FnMut(Part)) {
        self.segments
            .iter()
            .for_each(|segment| segment.content.walk(visit));
    }

    fn walk_mut(&mut self, visit: &mut impl FnMut(PartMut)) {
        self.segments
            .iter_mut()
            .for_each(|segment| segment.content.walk_mut(visit));
    }
}
