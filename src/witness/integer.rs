//! Machine integers of 1 to 64 bits, held zero-extended.

use crate::ir::{Operator, Predicate};

#[inline(always)]
pub fn mask(bits: u8) -> u64 {
    u64::MAX >> (64 - bits)
}

#[inline(always)]
pub fn signed(value: u64, bits: u8) -> i64 {
    (value << (64 - bits)) as i64 >> (64 - bits)
}

#[inline(always)]
pub fn resize(value: u64, from: u8, to: u8, is_signed: bool) -> u64 {
    mask(to)
        & match is_signed {
            true => signed(value, from) as u64,
            false => value,
        }
}

/// What x86-64 keeps of the count of a shift.
pub fn shift_mask(bits: u8) -> u64 {
    if bits > 32 { 63 } else { 31 }
}

/// `None` where a division traps.
#[inline(always)]
pub fn apply(operator: Operator, bits: u8, left: u64, right: u64) -> Option<u64> {
    let count = right & shift_mask(bits);
    let both = || {
        let traps = left == 1 << (bits - 1) && right == mask(bits);
        (!traps).then(|| (signed(left, bits), signed(right, bits)))
    };
    let result = match operator {
        Operator::Add => left.wrapping_add(right),
        Operator::Subtract => left.wrapping_sub(right),
        Operator::Multiply => left.wrapping_mul(right),
        Operator::Divide { signed: false } => left.checked_div(right)?,
        Operator::Remainder { signed: false } => left.checked_rem(right)?,
        Operator::Divide { signed: true } => both().and_then(|(a, b)| a.checked_div(b))? as u64,
        Operator::Remainder { signed: true } => both().and_then(|(a, b)| a.checked_rem(b))? as u64,
        Operator::ShiftLeft => left << count,
        Operator::ShiftRight { signed: false } => left >> count,
        Operator::ShiftRight { signed: true } => (signed(left, bits) >> count) as u64,
        Operator::And => left & right,
        Operator::Or => left | right,
        Operator::Xor => left ^ right,
    };
    Some(result & mask(bits))
}

#[inline(always)]
pub fn holds(predicate: Predicate, bits: u8, left: u64, right: u64) -> bool {
    match predicate {
        Predicate::Equal => left == right,
        Predicate::NotEqual => left != right,
        Predicate::Less { signed: false } => left < right,
        Predicate::LessOrEqual { signed: false } => left <= right,
        Predicate::Less { signed: true } => signed(left, bits) < signed(right, bits),
        Predicate::LessOrEqual { signed: true } => signed(left, bits) <= signed(right, bits),
    }
}

/// Whether the exact result of an addition, subtraction or multiplication does not fit.
pub fn overflows(operator: Operator, bits: u8, is_signed: bool, left: u64, right: u64) -> bool {
    let exact = |value: u64| match is_signed {
        true => i128::from(signed(value, bits)),
        false => i128::from(value),
    };
    let result = match operator {
        Operator::Add => exact(left).checked_add(exact(right)),
        Operator::Subtract => exact(left).checked_sub(exact(right)),
        _ => exact(left).checked_mul(exact(right)),
    };
    result.is_none_or(|result| exact(result as u64 & mask(bits)) != result)
}
