//! Weak updates and joins of contents: several rows of segments become one summary.

use super::Escapes;
use super::contents::append;
use super::gather::{gather, overlap};
use super::{Background, Content, Contents, Filler, Lane, Segment, StridedRead, ValueSet};
use crate::domain::numbers::Numbers;
use crate::domain::{Lattice, Tag, Value, Walk};
use crate::limits;

/// Alternatives for the same bytes, each read with its own numbers.
pub type Rows<'a> = [(&'a [Segment], &'a Numbers)];

/// How to smash.
pub struct WeakJoin<'a> {
    pub big_endian: bool,
    /// Whether to widen from the first row.
    pub widen: bool,
    pub escapes: &'a mut Escapes,
}

impl WeakJoin<'_> {
    fn strided(&self, first: i64, last: i64, stride: i64, bytes: i64) -> StridedRead {
        StridedRead {
            first,
            last,
            stride,
            bytes,
            signed: true,
            big_endian: self.big_endian,
        }
    }

    /// One segment over `start..end` that allows every row, and `stored` in its lane.
    pub fn smash(
        &mut self,
        start: i64,
        end: i64,
        rows: &Rows,
        stored: Option<(i64, Lane)>,
    ) -> Segment {
        let (stride, lane) = stored.unzip();
        self.smash_with(start, end, rows, stride, lane.into_iter().collect())
    }

    fn smash_with(
        &mut self,
        start: i64,
        end: i64,
        rows: &Rows,
        stride: Option<i64>,
        mut lanes: Vec<Lane>,
    ) -> Segment {
        let segments = || rows.iter().flat_map(|row| row.0);
        let natural = |segment: &Segment| match &segment.content {
            Content::Array { stride, lanes, .. } if !lanes.is_empty() => Some(*stride),
            _ => None,
        };
        let scalar = |segment: &Segment| {
            matches!(segment.content, Content::Scalar(_)).then_some(segment.end - segment.start)
        };
        let stride = stride
            .or_else(|| segments().find_map(natural))
            .or_else(|| segments().find_map(scalar))
            .unwrap_or(1);
        let background = segments().fold(Background::NOTHING, |so_far, segment| {
            so_far.join(&self.sort_into_lanes(segment, stride, &mut lanes))
        });
        for lane in &mut lanes {
            let bits = lane.bytes as u8 * 8;
            let Some(strided) = self
                .strided(lane.phase, end, stride, lane.bytes)
                .within(start, end - lane.bytes)
            else {
                lane.value = lane_like(lane, stride, segments()).unwrap_or(ValueSet::NOTHING);
                continue;
            };
            let values: Vec<ValueSet> = rows
                .iter()
                .map(|(row, numbers)| gather(row, strided, numbers))
                .collect();
            values
                .iter()
                .for_each(|value| lane.value.absorb(value, bits));
            if self.widen {
                lane.value.widen_from(&values[0], bits);
            }
            if lane.value.unknown.is_some() || lane.value.targets.len() > limits::TARGETS_OF_ELEMENT
            {
                lane.value.list_pointees(self.escapes);
                lane.value = ValueSet::any(lane.value.unknown.unwrap_or(Tag::SUMMARY));
            }
        }
        Segment {
            start,
            end,
            content: array(stride, lanes, background),
        }
    }

    /// A row as a summary of elements of `stride` bytes. A stride of 0 lets the row choose.
    pub fn smash_elements(
        &mut self,
        start: i64,
        end: i64,
        stride: i64,
        row: &[Segment],
        numbers: &Numbers,
    ) -> Segment {
        self.smash_with(
            start,
            end,
            &[(row, numbers)],
            Some(stride).filter(|stride| *stride > 0),
            Vec::new(),
        )
    }

    /// Gives each value of the segment a lane, and returns what it leaves to the background.
    fn sort_into_lanes(
        &mut self,
        segment: &Segment,
        stride: i64,
        lanes: &mut Vec<Lane>,
    ) -> Background {
        let mut place = |position: i64, bytes: i64| {
            let phase = position % stride;
            match lanes
                .iter()
                .find(|lane| overlap((lane.phase, lane.bytes), (phase, bytes), stride))
            {
                Some(lane) => lane.phase == phase && lane.bytes == bytes,
                None if bytes > stride || lanes.len() == limits::LANES => false,
                None => {
                    lanes.push(Lane {
                        phase,
                        bytes,
                        value: ValueSet::NOTHING,
                    });
                    true
                }
            }
        };
        let (placed, background) = match &segment.content {
            Content::Scalar(_) => (
                place(segment.start, segment.end - segment.start),
                Background::NOTHING,
            ),
            Content::Data { .. } => (false, Background::NOTHING),
            Content::Array {
                stride: own,
                lanes,
                background,
            } => (
                lanes
                    .iter()
                    .all(|lane| own % stride == 0 && place(lane.phase, lane.bytes)),
                *background,
            ),
        };
        if placed {
            return background;
        }
        segment.content.list_pointees(self.escapes);
        Background::UNKNOWN
    }

    /// A join of contents. `scalars` joins two values that fill the same bytes, if it can.
    pub fn join(
        &mut self,
        sides: [&Contents; 2],
        numbers: [&Numbers; 2],
        mut scalars: impl FnMut(&Value, &Value) -> Option<Value>,
    ) -> Contents {
        let mut segments = Vec::new();
        let mut rests = sides.map(|side| &side.segments[..]);
        let mut start = 0;
        while let [[left, ..], [right, ..]] = rests {
            let mut end = left.end.min(right.end);
            let whole = [left, right].into_iter().find(|segment| {
                matches!(segment.content, Content::Scalar(_)) && segment.start == start
            });
            let paired = whole.and_then(|cell| {
                let bytes = cell.end - start;
                let read = |side: usize| {
                    let constant = || sides[side].constant(self.strided(start, start, 1, bytes));
                    sides[side]
                        .scalar(start, bytes)
                        .cloned()
                        .or_else(|| Some(Value::integer(constant()?, bytes as u8 * 8)))
                };
                Some((cell.end, scalars(&read(0)?, &read(1)?)?))
            });
            let segment = match paired {
                Some((cell_end, value)) => {
                    end = cell_end;
                    Segment {
                        start,
                        end,
                        content: cell_content(value),
                    }
                }
                None => {
                    let [left, right] =
                        [left, right].map(|segment| segment.slice(start, end, self.escapes));
                    self.join_segments([left, right], numbers)
                }
            };
            append(&mut segments, segment);
            start = end;
            rests = rests
                .map(|rest| &rest[rest.iter().take_while(|segment| segment.end <= end).count()..]);
        }
        Contents { segments }
    }

    fn join_segments(&mut self, pair: [Segment; 2], numbers: [&Numbers; 2]) -> Segment {
        let [left, right] = pair;
        if left == right {
            left
        } else if left.is_unknown() {
            right.content.list_pointees(self.escapes);
            left
        } else if right.is_unknown() {
            left.content.list_pointees(self.escapes);
            right
        } else {
            let rows = [
                (std::slice::from_ref(&left), numbers[0]),
                (std::slice::from_ref(&right), numbers[1]),
            ];
            self.smash(left.start, left.end, &rows, None)
        }
    }
}

/// The content of bytes that hold exactly `value`.
pub fn cell_content(value: Value) -> Content {
    match value {
        Value::Pointer(ref pointer)
            if pointer.targets.is_empty()
                && let Some(tag) = pointer.unknown =>
        {
            Background::unknown(tag).into()
        }
        Value::Integer { .. } | Value::Pointer(_) => Content::Scalar(value),
        Value::Unknown(tag) => Background::unknown(tag).into(),
        Value::Float => Background::UNKNOWN.into(),
    }
}

/// A lane with no whole element in an segment says nothing. Keeping an old one lets segments join up again.
fn lane_like<'a>(
    wanted: &Lane,
    stride: i64,
    mut segments: impl Iterator<Item = &'a Segment>,
) -> Option<ValueSet> {
    segments.find_map(|segment| match &segment.content {
        Content::Array {
            stride: own, lanes, ..
        } if *own == stride => lanes
            .iter()
            .find(|lane| (lane.phase, lane.bytes) == (wanted.phase, wanted.bytes))
            .map(|lane| lane.value.clone()),
        _ => None,
    })
}

/// The normal form of a summary, so that equal sets are equal values.
fn array(stride: i64, mut lanes: Vec<Lane>, mut background: Background) -> Content {
    if lanes.iter().map(|lane| lane.bytes).sum::<i64>() == stride {
        background = match lanes.iter().try_fold(Tag::CONSTANT, |so_far, lane| {
            Some(so_far.and(lane.value.unknown?))
        }) {
            Some(tag) => return Background::unknown(tag).into(),
            None => Background::NOTHING,
        };
    }
    if matches!(background.filler, Some(Filler::Unknown(_))) {
        lanes.retain(|lane| lane.value.unknown.is_none());
    }
    lanes.sort_by_key(|lane| lane.phase);
    Content::Array {
        stride: if lanes.is_empty() { 1 } else { stride },
        lanes,
        background,
    }
}
