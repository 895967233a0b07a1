//! Reading contents: every value that a load at one of several positions can give.

use super::{Content, Contents, Filler, Lane, Segment, ValueSet};
use crate::domain::numbers::{Numbers, Range, Window, gcd};
use crate::domain::{Tag, Value};
use crate::limits;

/// A load of `bytes` bytes, at most 8, at one of `first, first + stride, ..., last`.
#[derive(Clone, Copy, Debug)]
pub struct StridedRead {
    pub first: i64,
    pub last: i64,
    pub stride: i64,
    pub bytes: i64,
    /// How the program will read the value. Either is right; the fitting one is tighter.
    pub signed: bool,
    pub big_endian: bool,
}

impl StridedRead {
    /// Its positions in `from..=to`.
    pub fn within(self, from: i64, to: i64) -> Option<Self> {
        // The last segment ends at `i64::MAX`, and the next position after that is none.
        let steps = ((from - self.first).max(0) as u64).div_ceil(self.stride as u64);
        let first = (self.first).checked_add_unsigned(steps * self.stride as u64)?;
        let end = to.min(self.last);
        (first <= end).then(|| Self {
            first,
            last: first + (end - first) / self.stride * self.stride,
            ..self
        })
    }

    pub fn positions(self) -> impl Iterator<Item = i64> {
        (self.first..=self.last).step_by(self.stride as usize)
    }

    pub fn count(self) -> i64 {
        (self.last - self.first) / self.stride + 1
    }

    fn bits(self) -> u8 {
        self.bytes as u8 * 8
    }

    fn decode(self, bytes: &[u8]) -> i128 {
        let push = |value: i128, byte: &u8| value << 8 | i128::from(*byte);
        let raw = if self.big_endian {
            bytes.iter().fold(0, push)
        } else {
            bytes.iter().rev().fold(0, push)
        };
        Window {
            bits: self.bits(),
            signed: self.signed,
        }
        .wrap(raw)
    }
}

/// The bytes of a constant, in the order of memory.
fn encode(value: i128, bytes: usize, big_endian: bool) -> Vec<u8> {
    let mut encoded = value.to_le_bytes()[..bytes].to_vec();
    if big_endian {
        encoded.reverse();
    }
    encoded
}

impl Contents {
    pub fn gather(&self, strided: StridedRead, numbers: &Numbers) -> ValueSet {
        gather(
            self.overlapping(strided.first, strided.last + strided.bytes),
            strided,
            numbers,
        )
    }

    /// The constant at the strided's first position, if its bytes are all known.
    pub fn constant(&self, strided: StridedRead) -> Option<i128> {
        constant(
            self.overlapping(strided.first, strided.first + strided.bytes),
            strided,
        )
    }
}

pub(super) fn gather(row: &[Segment], strided: StridedRead, numbers: &Numbers) -> ValueSet {
    let mut all = ValueSet::NOTHING;
    for segment in row {
        let Some(touching) = strided.within(segment.start - strided.bytes + 1, segment.end - 1)
        else {
            continue;
        };
        let inside = strided.within(segment.start, segment.end - strided.bytes);
        if let Some(inside) = inside {
            all.absorb(&read_inside(segment, inside, numbers), strided.bits());
        }
        if inside.is_none_or(|inside| inside.count() < touching.count()) {
            let before = touching.within(touching.first, segment.start - 1);
            let after = touching.within(segment.end - strided.bytes + 1, touching.last);
            for first in before
                .into_iter()
                .chain(after)
                .flat_map(StridedRead::positions)
            {
                let straddling = match constant(row, StridedRead { first, ..strided }) {
                    Some(value) => ValueSet::integers(Range::constant(value), strided.bits()),
                    None => garbled(&segment.content, numbers),
                };
                all.absorb(&straddling, strided.bits());
            }
        }
    }
    all
}

fn constant(row: &[Segment], strided: StridedRead) -> Option<i128> {
    let mut bytes = [0; 8];
    for (byte, position) in bytes
        .iter_mut()
        .zip(strided.first..strided.first + strided.bytes)
    {
        let segment = row
            .get(row.partition_point(|segment| segment.end <= position))
            .filter(|segment| segment.start <= position)?;
        *byte = match &segment.content {
            Content::Scalar(Value::Integer { form, bits }) => encode(
                form.as_constant()?,
                usize::from(bits / 8),
                strided.big_endian,
            )[(position - segment.start) as usize],
            Content::Scalar(Value::Pointer(pointer)) if pointer.is_null() => 0,
            Content::Data { bytes, base } => bytes[(position - base) as usize],
            Content::Array {
                lanes, background, ..
            } if lanes.is_empty() && !background.uninitialised => match background.filler? {
                Filler::Repeat(byte) => byte,
                Filler::Unknown(_) => return None,
            },
            Content::Array { stride, lanes, .. } => {
                let lane = lanes
                    .iter()
                    .find(|lane| overlap((lane.phase, lane.bytes), (position, 1), *stride))?;
                let index = (position - lane.phase).rem_euclid(*stride);
                let is_whole = position - index >= segment.start
                    && position - index + lane.bytes <= segment.end;
                encode(
                    lane.value.as_constant().filter(|_| is_whole)?,
                    lane.bytes as usize,
                    strided.big_endian,
                )[index as usize]
            }
            _ => return None,
        };
    }
    Some(strided.decode(&bytes[..strided.bytes as usize]))
}

fn garbled(content: &Content, numbers: &Numbers) -> ValueSet {
    let mut all = ValueSet::NOTHING.garbled();
    match content {
        Content::Scalar(value) => all = ValueSet::of(value, numbers).garbled(),
        Content::Data { .. } => {}
        Content::Array { lanes, .. } => lanes
            .iter()
            .for_each(|lane| all.absorb(&lane.value.garbled(), 8)),
    }
    all
}

/// Every position of the strided lies wholly inside the segment.
fn read_inside(segment: &Segment, strided: StridedRead, numbers: &Numbers) -> ValueSet {
    match &segment.content {
        Content::Scalar(value) if segment.end - segment.start == strided.bytes => {
            ValueSet::of(value, numbers)
        }
        Content::Scalar(_) => {
            let parts = strided.positions().map(|first| {
                constant(
                    std::slice::from_ref(segment),
                    StridedRead { first, ..strided },
                )
            });
            parts.collect::<Option<Vec<_>>>().map_or_else(
                || garbled(&segment.content, numbers),
                |values| hull(values.into_iter(), strided),
            )
        }
        Content::Data { .. } if strided.count() > limits::TABLE_ELEMENTS => {
            ValueSet::any(Tag::SUMMARY)
        }
        Content::Data { bytes, base } => {
            let element = |position: i64| {
                strided.decode(&bytes[(position - base) as usize..][..strided.bytes as usize])
            };
            hull(strided.positions().map(element), strided)
        }
        Content::Array {
            stride,
            lanes,
            background,
        } => {
            let phases =
                (stride / gcd((*stride).into(), strided.stride.into()) as i64).min(strided.count());
            if phases > limits::LOAD_PHASES {
                return garbled(&segment.content, numbers);
            }
            let mut all = ValueSet::NOTHING;
            for position in strided.positions().take(phases as usize) {
                let touched: Vec<&Lane> = lanes
                    .iter()
                    .filter(|lane| {
                        overlap((lane.phase, lane.bytes), (position, strided.bytes), *stride)
                    })
                    .collect();
                let value = match touched[..] {
                    [] => background.read(strided.bytes),
                    [lane] if lane.bytes == strided.bytes && lane.phase == position % stride => {
                        lane.value.clone()
                    }
                    _ => garbled(&segment.content, numbers),
                };
                all.absorb(&value, strided.bits());
            }
            all
        }
    }
}

/// Whether two runs of bytes, each a start and a length, meet modulo `stride`.
pub(super) fn overlap(a: (i64, i64), b: (i64, i64), stride: i64) -> bool {
    (b.0 - a.0).rem_euclid(stride) < a.1 || (a.0 - b.0).rem_euclid(stride) < b.1
}

fn hull(values: impl Iterator<Item = i128>, strided: StridedRead) -> ValueSet {
    let (low, high, has_zero) = values
        .fold((i128::MAX, i128::MIN, false), |(low, high, zero), value| {
            (low.min(value), high.max(value), zero || value == 0)
        });
    let range = Range::new(low, high, Tag::CONSTANT);
    ValueSet::integers(
        if has_zero { range } else { range.with_hole(0) },
        strided.bits(),
    )
}
