//! Weak updates and joins of contents: several rows of extents become one summary.

use super::contents::append;
use super::gather::{gather, overlap};
use super::{Background, Content, Contents, Extent, Filler, Lane, Loose, Probe};
use crate::domain::numbers::Numbers;
use crate::domain::{BufferId, Evidence, Lattice, Loss, Value, Walk};

const MOST_LANES: usize = 16;
const MOST_TARGETS: usize = 32;

/// Alternatives for the same bytes, each read with its own numbers.
pub type Rows<'a> = [(&'a [Extent], &'a Numbers)];

/// How to blend.
pub struct Blender<'a> {
    pub big_endian: bool,
    /// Whether to widen from the first row.
    pub widen: bool,
    pub leaks: &'a mut Vec<BufferId>,
}

impl Blender<'_> {
    fn probe(&self, first: i64, last: i64, stride: i64, bytes: i64) -> Probe {
        Probe {
            first,
            last,
            stride,
            bytes,
            signed: true,
            big_endian: self.big_endian,
        }
    }

    /// One extent over `start..end` that allows every row, and `stored` in its lane.
    pub fn blend(
        &mut self,
        start: i64,
        end: i64,
        rows: &Rows,
        stored: Option<(i64, Lane)>,
    ) -> Extent {
        let (stride, lane) = stored.unzip();
        self.blend_with(start, end, rows, stride, lane.into_iter().collect())
    }

    fn blend_with(
        &mut self,
        start: i64,
        end: i64,
        rows: &Rows,
        stride: Option<i64>,
        mut lanes: Vec<Lane>,
    ) -> Extent {
        let extents = || rows.iter().flat_map(|row| row.0);
        let natural = |extent: &Extent| match &extent.content {
            Content::Array { stride, lanes, .. } if !lanes.is_empty() => Some(*stride),
            _ => None,
        };
        let scalar = |extent: &Extent| {
            matches!(extent.content, Content::Scalar(_)).then_some(extent.end - extent.start)
        };
        let stride = stride
            .or_else(|| extents().find_map(natural))
            .or_else(|| extents().find_map(scalar))
            .unwrap_or(1);
        let background = extents().fold(Background::NOTHING, |so_far, extent| {
            so_far.join(&self.sort_into_lanes(extent, stride, &mut lanes))
        });
        for lane in &mut lanes {
            let bits = lane.bytes as u8 * 8;
            let Some(probe) = self
                .probe(lane.phase, end, stride, lane.bytes)
                .within(start, end - lane.bytes)
            else {
                lane.value = lane_like(lane, stride, extents()).unwrap_or(Loose::NOTHING);
                continue;
            };
            let values: Vec<Loose> = rows
                .iter()
                .map(|(row, numbers)| gather(row, probe, numbers))
                .collect();
            values
                .iter()
                .for_each(|value| lane.value.absorb(value, bits));
            if self.widen {
                lane.value.widen_from(&values[0], bits);
            }
            if lane.value.unknown.is_some() || lane.value.targets.len() > MOST_TARGETS {
                lane.value.list_pointees(self.leaks);
                lane.value =
                    Loose::any(lane.value.unknown.unwrap_or(Evidence::Lost(Loss::Summary)));
            }
        }
        Extent {
            start,
            end,
            content: array(stride, lanes, background),
        }
    }

    /// A row as a summary of elements of `stride` bytes. A stride of 0 lets the row choose.
    pub fn blend_elements(
        &mut self,
        start: i64,
        end: i64,
        stride: i64,
        row: &[Extent],
        numbers: &Numbers,
    ) -> Extent {
        self.blend_with(
            start,
            end,
            &[(row, numbers)],
            Some(stride).filter(|stride| *stride > 0),
            Vec::new(),
        )
    }

    /// Gives each value of the extent a lane, and returns what it leaves to the background.
    fn sort_into_lanes(
        &mut self,
        extent: &Extent,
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
                None if bytes > stride || lanes.len() == MOST_LANES => false,
                None => {
                    lanes.push(Lane {
                        phase,
                        bytes,
                        value: Loose::NOTHING,
                    });
                    true
                }
            }
        };
        let (placed, background) = match &extent.content {
            Content::Scalar(_) => (
                place(extent.start, extent.end - extent.start),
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
        extent.content.list_pointees(self.leaks);
        Background::LOST
    }

    /// A join of contents. `scalars` joins two values that fill the same bytes, if it can.
    pub fn join(
        &mut self,
        sides: [&Contents; 2],
        numbers: [&Numbers; 2],
        mut scalars: impl FnMut(&Value, &Value) -> Option<Value>,
    ) -> Contents {
        let mut extents = Vec::new();
        let mut rests = sides.map(|side| &side.extents[..]);
        let mut start = 0;
        while let [[left, ..], [right, ..]] = rests {
            let mut end = left.end.min(right.end);
            let whole = [left, right].into_iter().find(|extent| {
                matches!(extent.content, Content::Scalar(_)) && extent.start == start
            });
            let paired = whole.and_then(|cell| {
                let bytes = cell.end - start;
                let read = |side: usize| {
                    let constant = || sides[side].constant(self.probe(start, start, 1, bytes));
                    sides[side]
                        .scalar(start, bytes)
                        .cloned()
                        .or_else(|| Some(Value::integer(constant()?, bytes as u8 * 8)))
                };
                Some((cell.end, scalars(&read(0)?, &read(1)?)?))
            });
            let extent = match paired {
                Some((cell_end, value)) => {
                    end = cell_end;
                    Extent {
                        start,
                        end,
                        content: cell_content(value),
                    }
                }
                None => {
                    let [left, right] =
                        [left, right].map(|extent| extent.slice(start, end, self.leaks));
                    self.join_extents([left, right], numbers)
                }
            };
            append(&mut extents, extent);
            start = end;
            rests = rests
                .map(|rest| &rest[rest.iter().take_while(|extent| extent.end <= end).count()..]);
        }
        Contents { extents }
    }

    fn join_extents(&mut self, pair: [Extent; 2], numbers: [&Numbers; 2]) -> Extent {
        let [left, right] = pair;
        if left == right {
            left
        } else if left.is_lost() {
            right.content.list_pointees(self.leaks);
            left
        } else if right.is_lost() {
            left.content.list_pointees(self.leaks);
            right
        } else {
            let rows = [
                (std::slice::from_ref(&left), numbers[0]),
                (std::slice::from_ref(&right), numbers[1]),
            ];
            self.blend(left.start, left.end, &rows, None)
        }
    }
}

/// The content of bytes that hold exactly `value`.
pub fn cell_content(value: Value) -> Content {
    match value {
        Value::Pointer(ref pointer)
            if pointer.targets.is_empty()
                && let Some(loss) = pointer.unknown =>
        {
            Background::unknown(Evidence::Lost(loss)).into()
        }
        Value::Integer { .. } | Value::Pointer(_) => Content::Scalar(value),
        Value::Unknown(loss) => Background::unknown(Evidence::Lost(loss)).into(),
        Value::Float => Background::LOST.into(),
    }
}

/// A lane with no whole element in an extent says nothing. Keeping an old one lets extents join up again.
fn lane_like<'a>(
    wanted: &Lane,
    stride: i64,
    mut extents: impl Iterator<Item = &'a Extent>,
) -> Option<Loose> {
    extents.find_map(|extent| match &extent.content {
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
        background = match lanes.iter().try_fold(Evidence::EXACT, |so_far, lane| {
            Some(so_far.weaker(lane.value.unknown?))
        }) {
            Some(evidence) => return Background::unknown(evidence).into(),
            None => Background::NOTHING,
        };
    }
    if let Some(Filler::Unknown(evidence)) = background.filler {
        lanes.retain(|lane| {
            lane.value
                .unknown
                .is_none_or(|own| own.is_lost() && !evidence.is_lost())
        });
    }
    lanes.sort_by_key(|lane| lane.phase);
    Content::Array {
        stride: if lanes.is_empty() { 1 } else { stride },
        lanes,
        background,
    }
}
