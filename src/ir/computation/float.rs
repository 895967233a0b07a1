//! Arithmetic on the raw bits of a `float` or a `double`.

use std::cmp::Ordering;
use std::num::FpCategory;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Precision {
    Single,
    Double,
}

/// A function whose inputs and result have one precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum FloatFunction {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Negate,
    /// `a * b + c`, rounded twice.
    MultiplyAdd,
    FusedMultiplyAdd,
    Absolute,
    SquareRoot,
    Floor,
    Ceiling,
    Truncate,
    /// Halves go away from zero.
    Round,
    RoundToEven,
    CopySign,
    /// Ignores a NaN, as `fmin` does.
    MinNumber,
    MaxNumber,
    /// Gives a NaN for a NaN, and takes -0 for less than 0.
    Minimum,
    Maximum,
    // The last bit of these is up to the host's C library.
    Power,
    Exp,
    Exp2,
    Log,
    Log2,
    Log10,
    Sin,
    Cos,
    Tan,
}

impl FloatFunction {
    pub(super) fn apply(self, precision: Precision, inputs: [u64; 3]) -> u64 {
        macro_rules! apply_as {
            ($float:ty) => {{
                let [a, b, c] = inputs.map(|raw| <$float>::from_bits(raw as _));
                let result = match self {
                    Self::Add => a + b,
                    Self::Subtract => a - b,
                    Self::Multiply => a * b,
                    Self::Divide => a / b,
                    Self::Remainder => a % b,
                    Self::Negate => -a,
                    Self::MultiplyAdd => a * b + c,
                    Self::FusedMultiplyAdd => a.mul_add(b, c),
                    Self::Absolute => a.abs(),
                    Self::SquareRoot => a.sqrt(),
                    Self::Floor => a.floor(),
                    Self::Ceiling => a.ceil(),
                    Self::Truncate => a.trunc(),
                    Self::Round => a.round(),
                    Self::RoundToEven => a.round_ties_even(),
                    Self::CopySign => a.copysign(b),
                    Self::MinNumber => a.min(b),
                    Self::MaxNumber => a.max(b),
                    Self::Minimum | Self::Maximum if a.is_nan() || b.is_nan() => a + b,
                    Self::Minimum => std::cmp::min_by(a, b, <$float>::total_cmp),
                    Self::Maximum => std::cmp::max_by(a, b, <$float>::total_cmp),
                    Self::Power => a.powf(b),
                    Self::Exp => a.exp(),
                    Self::Exp2 => a.exp2(),
                    Self::Log => a.ln(),
                    Self::Log2 => a.log2(),
                    Self::Log10 => a.log10(),
                    Self::Sin => a.sin(),
                    Self::Cos => a.cos(),
                    Self::Tan => a.tan(),
                };
                result.to_bits()
            }};
        }
        match precision {
            Precision::Single => apply_as!(f32).into(),
            Precision::Double => apply_as!(f64),
        }
    }
}

impl Precision {
    pub(super) fn read(self, raw: u64) -> f64 {
        match self {
            Self::Single => f32::from_bits(raw as u32).into(),
            Self::Double => f64::from_bits(raw),
        }
    }

    pub(super) fn write(self, number: f64) -> u64 {
        match self {
            Self::Single => (number as f32).to_bits().into(),
            Self::Double => number.to_bits(),
        }
    }

    /// Not by way of a `double`, which would round twice.
    pub(super) fn nearest(self, integer: i128) -> u64 {
        match self {
            Self::Single => (integer as f32).to_bits().into(),
            Self::Double => (integer as f64).to_bits(),
        }
    }

    /// x86-64 converts only to signed 32 and 64 bits, and gives the least number for what does not fit.
    pub(super) fn truncate(self, raw: u64, bits: u8, signed: bool) -> u64 {
        let convert = |number: f64, least: i64| {
            let fits = (least as f64..-(least as f64)).contains(&number.trunc());
            if fits { number as i64 } else { least }
        };
        let number = self.read(raw);
        (match (bits, signed) {
            (..32, _) | (32, true) => convert(number, i32::MIN.into()),
            (..64, _) | (_, true) => convert(number, i64::MIN),
            _ => {
                let low = convert(number, i64::MIN);
                low | (convert(number + i64::MIN as f64, i64::MIN) & low >> 63)
            }
        }) as u64
    }

    /// The bit of `Computation::CompareFloats` for how the two compare.
    pub(super) fn outcome(self, left: u64, right: u64) -> u8 {
        match self.read(left).partial_cmp(&self.read(right)) {
            Some(Ordering::Equal) => 1,
            Some(Ordering::Greater) => 2,
            Some(Ordering::Less) => 4,
            None => 8,
        }
    }

    /// The bit of `llvm.is.fpclass`: signalling and quiet NaN, and then from -∞ up to ∞.
    pub(super) fn class(self, raw: u64) -> u64 {
        let (category, quiet_bit) = match self {
            Self::Single => (f32::from_bits(raw as u32).classify(), 22),
            Self::Double => (f64::from_bits(raw).classify(), 51),
        };
        let from_zero = match category {
            FpCategory::Nan => return 1 << (raw >> quiet_bit & 1),
            FpCategory::Zero => 0,
            FpCategory::Subnormal => 1,
            FpCategory::Normal => 2,
            FpCategory::Infinite => 3,
        };
        match self.read(raw).is_sign_negative() {
            true => 1 << (5 - from_zero),
            false => 1 << (6 + from_zero),
        }
    }
}
