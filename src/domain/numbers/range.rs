//! Intervals with a stride (a congruence) and one excluded value. Each end has a tag.

use std::fmt;

use super::gcd;
use crate::domain::{Lattice, Tag};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bound {
    pub value: i128,
    pub tag: Tag,
}

impl Bound {
    pub fn negated(self) -> Self {
        Self {
            value: -self.value,
            ..self
        }
    }

    /// The lower of two lower bounds.
    pub fn lowest(self, other: Self) -> Self {
        if other.value < self.value {
            other
        } else {
            self
        }
    }

    /// The higher of two upper bounds.
    pub fn highest(self, other: Self) -> Self {
        self.negated().lowest(other.negated()).negated()
    }
}

/// The values of a machine integer, read as signed or unsigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Window {
    pub bits: u8,
    pub signed: bool,
}

impl Window {
    pub fn signed(bits: u8) -> Self {
        Self { bits, signed: true }
    }

    pub fn unsigned(bits: u8) -> Self {
        Self {
            bits,
            signed: false,
        }
    }

    pub fn modulus(self) -> i128 {
        1 << self.bits
    }

    pub fn low(self) -> i128 {
        if self.signed {
            -(self.modulus() / 2)
        } else {
            0
        }
    }

    pub fn high(self) -> i128 {
        self.low() + self.modulus() - 1
    }

    /// The value in the window that has the same bits.
    pub fn wrap(self, value: i128) -> i128 {
        (value.wrapping_sub(self.low()) & (self.modulus() - 1)) + self.low()
    }

    /// What to add to bring all of `low..=high` into the window, if one shift does it.
    pub fn shift_for(self, low: i128, high: i128) -> Option<i128> {
        let shift = self.wrap(low) - low;
        (high + shift <= self.high()).then_some(shift)
    }

    pub fn range(self, tag: Tag) -> Range {
        Range::new(self.low(), self.high(), tag)
    }
}

/// `low, low + stride, ..., high`, less the `hole`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Range {
    pub low: Bound,
    pub high: Bound,
    /// 0 for a constant.
    pub stride: u32,
    /// A value strictly between the ends that does not occur, such as 0 for a character of a string.
    pub hole: Option<i32>,
}

impl Range {
    pub fn new(low: i128, high: i128, tag: Tag) -> Self {
        Self::between(Bound { value: low, tag }, Bound { value: high, tag })
    }

    pub fn between(low: Bound, high: Bound) -> Self {
        Self {
            low,
            high,
            stride: u32::from(low.value != high.value),
            hole: None,
        }
    }

    pub fn constant(value: i128) -> Self {
        Self::new(value, value, Tag::CONSTANT)
    }

    /// `stride` divides `high - low`.
    pub fn with_stride(self, stride: i128) -> Self {
        if self.as_constant().is_some() {
            return self;
        }
        let fitting =
            u32::try_from(stride).unwrap_or_else(|_| 1 << stride.trailing_zeros().min(31));
        Self {
            stride: fitting.max(1),
            ..self
        }
    }

    pub fn with_hole(self, hole: i128) -> Self {
        let inside = self.low.value < hole && hole < self.high.value;
        Self {
            hole: i32::try_from(hole).ok().filter(|_| inside).or(self.hole),
            ..self
        }
    }

    /// The same values, as computed from something with this tag too.
    pub fn tagged(mut self, tag: Tag) -> Self {
        (self.low.tag, self.high.tag) = (self.low.tag.and(tag), self.high.tag.and(tag));
        self
    }

    pub fn tag(&self) -> Tag {
        self.low.tag.and(self.high.tag)
    }

    pub fn ends(&self) -> (i128, i128) {
        (self.low.value, self.high.value)
    }

    pub fn as_constant(&self) -> Option<i128> {
        (self.low.value == self.high.value).then_some(self.low.value)
    }

    pub fn contains(&self, value: i128) -> bool {
        (self.low.value..=self.high.value).contains(&value)
            && (self.stride <= 1 || (value - self.low.value) % i128::from(self.stride) == 0)
            && self.hole.is_none_or(|hole| i128::from(hole) != value)
    }

    pub fn shifted(self, by: i128) -> Self {
        let moved = |bound: Bound| Bound {
            value: bound.value + by,
            ..bound
        };
        let range = Self {
            low: moved(self.low),
            high: moved(self.high),
            hole: None,
            ..self
        };
        self.hole
            .map_or(range, |hole| range.with_hole(i128::from(hole) + by))
    }

    /// The same bit patterns inside `window`, where they make one interval there.
    pub fn inside(self, window: Window) -> Option<Self> {
        window
            .shift_for(self.low.value, self.high.value)
            .map(|shift| self.shifted(shift))
    }

    /// Joins two sets of bit patterns, in whichever of the signed and the unsigned view is tighter.
    pub fn join_bits(&self, other: &Self, bits: u8) -> Option<Self> {
        [Window::signed(bits), Window::unsigned(bits)]
            .into_iter()
            .filter_map(|window| Some(self.inside(window)?.join(&other.inside(window)?)))
            .min_by_key(|range| range.high.value - range.low.value)
    }

    /// Pushes each end of `joined` that has moved past `self` out to that of `limits`.
    pub fn widened(&self, joined: &Self, limits: (i128, i128)) -> Self {
        let stride = i128::from(joined.stride.max(1));
        let tag = Tag::WIDENING;
        let mut result = *joined;
        if joined.low.value < self.low.value {
            let steps = (joined.low.value - limits.0).max(0) / stride;
            result.low = Bound {
                value: joined.low.value - steps * stride,
                tag,
            };
        }
        if joined.high.value > self.high.value {
            let steps = (limits.1 - joined.high.value).max(0) / stride;
            result.high = Bound {
                value: joined.high.value + steps * stride,
                tag,
            };
        }
        result
    }
}

impl fmt::Debug for Range {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self {
            low,
            high,
            stride,
            hole,
        } = self;
        write!(out, "{}..={}", low.value, high.value)?;
        if *stride > 1 {
            write!(out, " by {stride}")?;
        }
        hole.map_or(Ok(()), |hole| write!(out, " but {hole}"))
    }
}

impl Lattice for Range {
    fn join(&self, other: &Self) -> Self {
        let strides = gcd(self.stride.into(), other.stride.into());
        let hull = Self::between(self.low.lowest(other.low), self.high.highest(other.high))
            .with_stride(gcd(strides, self.low.value - other.low.value));
        let missing = |value: &i128| !self.contains(*value) && !other.contains(*value);
        let shared_hole = self
            .hole
            .filter(|_| self.hole == other.hole)
            .map(i128::from);
        match Some(0)
            .filter(|zero| missing(zero) && hull.contains(0))
            .or(shared_hole)
        {
            Some(hole) => hull.with_hole(hole),
            None => hull,
        }
    }
}
