//! Reading contents: every value that a load at one of several positions can give.

use super::{Content, Contents, Extent, Filler, Lane, Loose};
use crate::domain::numbers::{Numbers, Range, Window, gcd};
use crate::domain::{Evidence, Loss, Value};

/// A constant table with more elements than this in reach of one load counts as unknown.
const MOST_ELEMENTS: i64 = 1 << 16;
const MOST_PHASES: i64 = 32;

/// A load of `bytes` bytes, at most 8, at one of `first, first + stride, ..., last`.
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    pub first: i64,
    pub last: i64,
    pub stride: i64,
    pub bytes: i64,
    /// How the program will read the value. Either is right; the fitting one is tighter.
    pub signed: bool,
    pub big_endian: bool,
}

impl Probe {
    /// Its positions in `from..=to`.
    pub fn within(self, from: i64, to: i64) -> Option<Self> {
        // The last extent ends at `i64::MAX`, and the next position after that is none.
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
    pub fn gather(&self, probe: Probe, numbers: &Numbers) -> Loose {
        gather(
            self.overlapping(probe.first, probe.last + probe.bytes),
            probe,
            numbers,
        )
    }

    /// The constant at the probe's first position, if its bytes are all known.
    pub fn constant(&self, probe: Probe) -> Option<i128> {
        constant(
            self.overlapping(probe.first, probe.first + probe.bytes),
            probe,
        )
    }
}

pub(super) fn gather(row: &[Extent], probe: Probe, numbers: &Numbers) -> Loose {
    let mut all = Loose::NOTHING;
    for extent in row {
        let Some(touching) = probe.within(extent.start - probe.bytes + 1, extent.end - 1) else {
            continue;
        };
        let inside = probe.within(extent.start, extent.end - probe.bytes);
        if let Some(inside) = inside {
            all.absorb(&read_inside(extent, inside, numbers), probe.bits());
        }
        if inside.is_none_or(|inside| inside.count() < touching.count()) {
            let before = touching.within(touching.first, extent.start - 1);
            let after = touching.within(extent.end - probe.bytes + 1, touching.last);
            for first in before.into_iter().chain(after).flat_map(Probe::positions) {
                let straddling = match constant(row, Probe { first, ..probe }) {
                    Some(value) => Loose::integers(Range::constant(value), probe.bits()),
                    None => garbled(&extent.content, numbers),
                };
                all.absorb(&straddling, probe.bits());
            }
        }
    }
    all
}

fn constant(row: &[Extent], probe: Probe) -> Option<i128> {
    let mut bytes = [0; 8];
    for (byte, position) in bytes.iter_mut().zip(probe.first..probe.first + probe.bytes) {
        let extent = row
            .get(row.partition_point(|extent| extent.end <= position))
            .filter(|extent| extent.start <= position)?;
        *byte = match &extent.content {
            Content::Scalar(Value::Integer { form, bits }) => {
                encode(form.as_constant()?, usize::from(bits / 8), probe.big_endian)
                    [(position - extent.start) as usize]
            }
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
                let is_whole =
                    position - index >= extent.start && position - index + lane.bytes <= extent.end;
                encode(
                    lane.value.as_constant().filter(|_| is_whole)?,
                    lane.bytes as usize,
                    probe.big_endian,
                )[index as usize]
            }
            _ => return None,
        };
    }
    Some(probe.decode(&bytes[..probe.bytes as usize]))
}

fn garbled(content: &Content, numbers: &Numbers) -> Loose {
    let mut all = Loose::NOTHING.garbled();
    match content {
        Content::Scalar(value) => all = Loose::of(value, numbers).garbled(),
        Content::Data { .. } => {}
        Content::Array { lanes, .. } => lanes
            .iter()
            .for_each(|lane| all.absorb(&lane.value.garbled(), 8)),
    }
    all
}

/// Every position of the probe lies wholly inside the extent.
fn read_inside(extent: &Extent, probe: Probe, numbers: &Numbers) -> Loose {
    match &extent.content {
        Content::Scalar(value) if extent.end - extent.start == probe.bytes => {
            Loose::of(value, numbers)
        }
        Content::Scalar(_) => {
            let parts = probe
                .positions()
                .map(|first| constant(std::slice::from_ref(extent), Probe { first, ..probe }));
            parts.collect::<Option<Vec<_>>>().map_or_else(
                || garbled(&extent.content, numbers),
                |values| hull(values.into_iter(), probe),
            )
        }
        Content::Data { .. } if probe.count() > MOST_ELEMENTS => {
            Loose::any(Evidence::Lost(Loss::Summary))
        }
        Content::Data { bytes, base } => {
            let element = |position: i64| {
                probe.decode(&bytes[(position - base) as usize..][..probe.bytes as usize])
            };
            hull(probe.positions().map(element), probe)
        }
        Content::Array {
            stride,
            lanes,
            background,
        } => {
            let phases =
                (stride / gcd((*stride).into(), probe.stride.into()) as i64).min(probe.count());
            if phases > MOST_PHASES {
                return garbled(&extent.content, numbers);
            }
            let mut all = Loose::NOTHING;
            for position in probe.positions().take(phases as usize) {
                let touched: Vec<&Lane> = lanes
                    .iter()
                    .filter(|lane| {
                        overlap((lane.phase, lane.bytes), (position, probe.bytes), *stride)
                    })
                    .collect();
                let value = match touched[..] {
                    [] => background.read(probe.bytes),
                    [lane] if lane.bytes == probe.bytes && lane.phase == position % stride => {
                        lane.value.clone()
                    }
                    _ => garbled(&extent.content, numbers),
                };
                all.absorb(&value, probe.bits());
            }
            all
        }
    }
}

/// Whether two runs of bytes, each a start and a length, meet modulo `stride`.
pub(super) fn overlap(a: (i64, i64), b: (i64, i64), stride: i64) -> bool {
    (b.0 - a.0).rem_euclid(stride) < a.1 || (a.0 - b.0).rem_euclid(stride) < b.1
}

fn hull(values: impl Iterator<Item = i128>, probe: Probe) -> Loose {
    let (low, high, has_zero) = values
        .fold((i128::MAX, i128::MIN, false), |(low, high, zero), value| {
            (low.min(value), high.max(value), zero || value == 0)
        });
    let range = Range::new(low, high, Evidence::Merged);
    Loose::integers(
        if has_zero { range } else { range.with_hole(0) },
        probe.bits(),
    )
}
