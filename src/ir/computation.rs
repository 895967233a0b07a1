//! What an `Opaque` statement computes, bit for bit. The analysis ignores it, and an executor runs it.
//!
//! Where LLVM leaves a result open, it is the one that x86-64 gives.

mod float;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub use float::{FloatFunction, Precision};

/// A pure function of the inputs of an `Opaque`. `bits` is the width of an integer, from 1 to 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Computation {
    Float {
        function: FloatFunction,
        precision: Precision,
    },
    /// `outcomes` has a bit for each that makes it true: 1 equal, 2 greater, 4 less, 8 unordered.
    CompareFloats {
        outcomes: u8,
        precision: Precision,
    },
    /// `llvm.is.fpclass`. The second input has a bit for each class that makes it true.
    ClassifyFloat {
        precision: Precision,
    },
    FloatToInteger {
        from: Precision,
        bits: u8,
        signed: bool,
    },
    IntegerToFloat {
        bits: u8,
        signed: bool,
        to: Precision,
    },
    ResizeFloat {
        from: Precision,
        to: Precision,
    },
    /// The same bits, as another type.
    BitCast,
    /// Zero, whatever the inputs.
    Zero,
    SwapBytes {
        bits: u8,
    },
    ReverseBits {
        bits: u8,
    },
    LeadingZeros {
        bits: u8,
    },
    TrailingZeros {
        bits: u8,
    },
    CountOnes,
    /// Shifts the first two inputs, as one number, by the third. A rotation if they are the same.
    FunnelShift {
        left: bool,
        bits: u8,
    },
    SaturatingAdd {
        signed: bool,
        bits: u8,
    },
    SaturatingSubtract {
        signed: bool,
        bits: u8,
    },
    /// From the old value and the operand to the new value, and 1.
    Update {
        update: Update,
        bits: u8,
    },
    /// From the old, the expected and the desired value to the new one, and whether it was swapped in.
    CompareExchange,
}

/// What an `atomicrmw` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Update {
    Exchange,
    Add,
    Subtract,
    And,
    Nand,
    Or,
    Xor,
    Max {
        signed: bool,
    },
    Min {
        signed: bool,
    },
    /// Counts up to the operand, and then starts at zero.
    Increment,
    /// Counts down to zero, and then starts at the operand.
    Decrement,
    SubtractIfEnough,
    SaturatingSubtract,
    Float(FloatFunction, Precision),
}

impl Computation {
    /// Inputs and results are raw bits, zero-extended. A missing input counts as zero.
    pub fn evaluate(self, inputs: &[u64]) -> [u64; 2] {
        let [a, b, c] = [0, 1, 2].map(|index| inputs.get(index).copied().unwrap_or(0));
        let only = match self {
            Self::Float {
                function,
                precision,
            } => function.apply(precision, [a, b, c]),
            Self::CompareFloats {
                outcomes,
                precision,
            } => (outcomes & precision.outcome(a, b) != 0).into(),
            Self::ClassifyFloat { precision } => (b & precision.class(a) != 0).into(),
            Self::FloatToInteger { from, bits, signed } => {
                Width::new(bits).cut(from.truncate(a, bits, signed))
            }
            Self::IntegerToFloat { bits, signed, to } => {
                to.nearest(Width::new(bits).read(a, signed))
            }
            Self::ResizeFloat { from, to } => to.write(from.read(a)),
            Self::BitCast => a,
            Self::Zero => 0,
            Self::SwapBytes { bits } => a.swap_bytes() >> Width::new(bits).unused(),
            Self::ReverseBits { bits } => a.reverse_bits() >> Width::new(bits).unused(),
            Self::LeadingZeros { bits } => {
                let width = Width::new(bits);
                (width.cut(a).leading_zeros() - width.unused()).into()
            }
            Self::TrailingZeros { bits } => a.trailing_zeros().min(bits.into()).into(),
            Self::CountOnes => a.count_ones().into(),
            Self::FunnelShift { left, bits } => {
                let width = Width::new(bits);
                let both = u128::from(a) << width.0 | u128::from(width.cut(b));
                let by = (c % u64::from(width.0)) as u32;
                width.cut((both >> if left { width.0 - by } else { by }) as u64)
            }
            Self::SaturatingAdd { signed, bits } => {
                let width = Width::new(bits);
                width.saturate(width.read(a, signed) + width.read(b, signed), signed)
            }
            Self::SaturatingSubtract { signed, bits } => {
                let width = Width::new(bits);
                width.saturate(width.read(a, signed) - width.read(b, signed), signed)
            }
            Self::Update { update, bits } => return [update.apply(Width::new(bits), a, b), 1],
            Self::CompareExchange => return if a == b { [c, 1] } else { [a, 0] },
        };
        [only, 0]
    }
}

impl Update {
    fn apply(self, width: Width, old: u64, operand: u64) -> u64 {
        width.cut(match self {
            Self::Exchange => operand,
            Self::Add => old.wrapping_add(operand),
            Self::Subtract => old.wrapping_sub(operand),
            Self::And => old & operand,
            Self::Nand => !(old & operand),
            Self::Or => old | operand,
            Self::Xor => old ^ operand,
            Self::Max { signed } => width.read(old, signed).max(width.read(operand, signed)) as u64,
            Self::Min { signed } => width.read(old, signed).min(width.read(operand, signed)) as u64,
            Self::Increment if old >= operand => 0,
            Self::Increment => old + 1,
            Self::Decrement if old == 0 || old > operand => operand,
            Self::Decrement => old - 1,
            Self::SubtractIfEnough => old.checked_sub(operand).unwrap_or(old),
            Self::SaturatingSubtract => old.saturating_sub(operand),
            Self::Float(function, precision) => function.apply(precision, [old, operand, 0]),
        })
    }
}

#[derive(Clone, Copy)]
struct Width(u32);

impl Width {
    /// A damaged cache may hold any width.
    fn new(bits: u8) -> Self {
        Self(bits.clamp(1, 64).into())
    }

    fn unused(self) -> u32 {
        64 - self.0
    }

    fn cut(self, raw: u64) -> u64 {
        raw & u64::MAX >> self.unused()
    }

    fn read(self, raw: u64, signed: bool) -> i128 {
        match signed {
            true => ((raw as i64) << self.unused() >> self.unused()).into(),
            false => self.cut(raw).into(),
        }
    }

    fn saturate(self, number: i128, signed: bool) -> u64 {
        let least = if signed { -1 << (self.0 - 1) } else { 0 };
        self.cut(number.clamp(least, least + (1 << self.0) - 1) as u64)
    }
}
