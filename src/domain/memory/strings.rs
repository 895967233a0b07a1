//! The strings in a buffer: the positions that must hold a null, and those that cannot.
//! A string ends at the first null from its start on. Writing one keeps the positions before
//! it, sets the one at its end, and keeps those after.

use super::{Positions, StringSpan, clamped};
use crate::domain::numbers::{Linear, Numbers, Range};
use crate::domain::{Lattice, Tag};
use crate::ir::LocationId;

/// What a write says about nulls. A `unit` is the size of a character: 1, 2 or 4 bytes.
#[derive(Clone, Debug)]
pub enum NullPattern {
    /// Nothing but nulls.
    Zeros,
    /// No null.
    NonNull {
        unit: u8,
    },
    /// The first null is at the position `null`.
    String {
        unit: u8,
        null: Linear,
    },
    /// There is a null at the position `null`, and perhaps others before it.
    Terminated {
        unit: u8,
        null: Linear,
        tag: Tag,
    },
    Unknown(Tag),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Strings {
    /// Bytes that must be 0.
    pub nulls: Positions,
    /// For units of 1, 2 and 4 bytes: aligned characters that cannot be 0.
    pub(super) non_nulls: [Positions; 3],
    /// Ends of strings that are not constants.
    pub spans: Vec<StringSpan>,
    /// The paper's ∞: a write, made here, may have run past the end.
    pub overflowed: Option<Option<LocationId>>,
}

const UNITS: [u8; 3] = [1, 2, 4];

impl Strings {
    pub fn non_nulls(&self, unit: u8) -> &Positions {
        &self.non_nulls[unit.ilog2() as usize]
    }

    /// Where the string at `start` ends, if the sets alone tell.
    pub fn constant_end(&self, start: &Range, unit: u8) -> Option<i64> {
        let end = self.non_nulls(unit).run_end(clamped(start.low.value));
        let aligned =
            start.low.value % i128::from(unit) == 0 && start.stride.is_multiple_of(unit.into());
        (aligned
            && start.low.value >= 0
            && start.high.value <= end.into()
            && self.nulls.covers(end, end + i64::from(unit)))
        .then_some(end)
    }

    /// Forgets the bytes of `start..end`.
    pub fn erase(&mut self, start: i64, end: i64) {
        self.nulls.remove(start, end);
        self.allow_nulls(start, end, |_| true);
    }

    fn allow_nulls(&mut self, start: i64, end: i64, affected: impl Fn(u8) -> bool) {
        for (set, unit) in self
            .non_nulls
            .iter_mut()
            .zip(UNITS)
            .filter(|(_, unit)| affected(*unit) && start < end)
        {
            let unit = i64::from(unit);
            set.remove(start / unit * unit, (end + unit - 1) / unit * unit);
        }
    }

    fn forbid_nulls(&mut self, start: i64, end: i64, unit: u8) {
        let size = i64::from(unit);
        self.non_nulls[unit.ilog2() as usize]
            .insert((start + size - 1) / size * size, end / size * size);
    }

    /// Records constant bytes from `start` on, where nothing else is recorded.
    pub fn learn(&mut self, start: i64, bytes: &[u8], units: impl Iterator<Item = u8>) {
        for unit in units {
            let size = usize::from(unit);
            let skipped = (start as usize).next_multiple_of(size) - start as usize;
            let characters: Vec<bool> = bytes
                .get(skipped..)
                .unwrap_or_default()
                .chunks_exact(size)
                .map(|bytes| bytes.iter().all(|byte| *byte == 0))
                .collect();
            let mut position = start + skipped as i64;
            for run in characters.chunk_by(|a, b| a == b) {
                let end = position + (run.len() * size) as i64;
                if run[0] {
                    self.nulls.insert(position, end)
                } else {
                    self.forbid_nulls(position, end, unit)
                }
                position = end;
            }
        }
    }

    /// Records the positions of `source` in `start..end`, moved `by` bytes.
    pub fn copy_sets(&mut self, source: &Self, start: i64, end: i64, by: i64) {
        source
            .nulls
            .within(start, end)
            .for_each(|range| self.nulls.insert(range.0 + by, range.1 + by));
        for unit in UNITS.into_iter().filter(|unit| by % i64::from(*unit) == 0) {
            source
                .non_nulls(unit)
                .within(start, end)
                .for_each(|range| self.forbid_nulls(range.0 + by, range.1 + by, unit));
        }
    }

    /// Updates the sets for a write of `start..end`, as far as it lies below `limit`.
    /// A write that is not `sure` may not have happened.
    pub fn write_sets(
        &mut self,
        numbers: &Numbers,
        start: &Linear,
        end: &Linear,
        text: &NullPattern,
        limit: i64,
        sure: bool,
    ) {
        let ends = |form: &Linear| {
            let (low, high) = numbers.bounds(form).ends();
            (clamped(low).min(limit), clamped(high).min(limit))
        };
        let ((first, surely_from), (surely_to, last)) = (ends(start), ends(end));
        let aligned = |unit: &u8| start.is_multiple_of((*unit).into());
        let mut characters = |unit: u8, (surely_to, last): (i64, i64)| {
            self.nulls.remove(first, last);
            self.allow_nulls(first, last, |other| {
                other < unit || (other > 1 && unit > 1 && !aligned(&unit))
            });
            if sure && aligned(&unit) {
                self.forbid_nulls(surely_from, surely_to, unit);
            }
        };
        match text {
            NullPattern::Zeros => {
                self.allow_nulls(first, last, |_| true);
                if sure {
                    self.nulls.insert(surely_from, surely_to);
                }
            }
            NullPattern::NonNull { unit } => characters(*unit, (surely_to, last)),
            NullPattern::String { unit, null } | NullPattern::Terminated { unit, null, .. } => {
                let at = ends(null);
                match text {
                    NullPattern::String { .. } => characters(*unit, at),
                    _ => self.erase(first, at.1),
                }
                let after = null.plus(*unit);
                if after != *end {
                    self.nulls.remove(at.0, last);
                }
                self.allow_nulls(at.0, last, |_| true);
                if sure && at.0 == at.1 {
                    self.nulls.insert(at.0, ends(&after).0);
                }
            }
            NullPattern::Unknown(_) => self.erase(first, last),
        }
    }

    pub fn widen_sets_from(&mut self, before: &Self) {
        self.nulls.widen_from(&before.nulls);
        self.non_nulls
            .iter_mut()
            .zip(&before.non_nulls)
            .for_each(|(set, before)| set.widen_from(before));
    }

    /// The join of the sets, without spans: a position must hold on both sides, and an overflow on either stays.
    pub fn join_sets(&self, other: &Self) -> Self {
        Self {
            nulls: self.nulls.join(&other.nulls),
            non_nulls: std::array::from_fn(|index| {
                self.non_nulls[index].join(&other.non_nulls[index])
            }),
            spans: Vec::new(),
            overflowed: self.overflowed.or(other.overflowed),
        }
    }
}
