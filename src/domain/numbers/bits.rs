//! The operators on bits: masks, shifts, `|` and `^`.

use super::arithmetic::corners;
use super::{Linear, Numbers, Range, Window};
use crate::domain::Tag;
use crate::ir::Operator;

impl Numbers {
    pub(super) fn shifted_right(
        &mut self,
        value: &Linear,
        amount: &Linear,
        bits: u8,
    ) -> Option<Linear> {
        let amounts = self.bounds(amount);
        let defined = amounts.low.value >= 0 && amounts.high.value < bits.into();
        if let Some(amount) = amounts.as_constant().filter(|_| defined) {
            return Some(self.floor_quotient(value, 1 << amount));
        }
        // Hardware takes a count that is too large modulo the width, or shifts everything out.
        let amounts = if defined {
            amounts
        } else {
            Range::new(0, bits.into(), Tag::UNMODELLED)
        };
        Some(
            self.fresh(corners(&self.bounds(value), &amounts, |value, amount| {
                Some(value >> amount)
            })?),
        )
    }

    pub(super) fn masked(&mut self, left: &Linear, right: &Linear, bits: u8) -> Option<Linear> {
        let unsigned = Window::unsigned(bits);
        let mask = right.as_constant().map(|mask| unsigned.wrap(mask));
        if let Some(mask) = mask {
            let cleared = unsigned.modulus() - mask;
            if (mask + 1).count_ones() == 1 && mask > 0 {
                let low_bits = Window::unsigned(mask.count_ones() as u8);
                if let Some(fitted) = self.fitted(left, low_bits) {
                    return Some(fitted);
                }
            } else if cleared.count_ones() == 1 && cleared <= 1 << 16 {
                // Rounding down to an alignment.
                let value = self.view(left, self.common_window(left, left, bits));
                return self.floor_quotient(&value, cleared).times(cleared);
            }
        }
        let limits: Vec<Linear> = [left, right]
            .into_iter()
            .filter_map(|form| self.fitted(form, unsigned))
            .collect();
        let tag = self
            .interval(left)
            .high
            .tag
            .and(self.interval(right).high.tag);
        let highest = limits
            .iter()
            .map(|limit| self.upper_bound(limit).value)
            .min()?;
        let stride = 1 << mask.map_or(0, i128::trailing_zeros).min(31);
        let result =
            self.fresh(Range::new(0, highest.max(0) / stride * stride, tag).with_stride(stride));
        for limit in limits.iter().filter(|limit| !limit.is_constant()) {
            self.constrain(&(limit - &result));
        }
        Some(result)
    }

    /// `|`, `^` and `<<` on values that are not negative.
    pub(super) fn bitwise(
        &mut self,
        operator: Operator,
        left: &Linear,
        right: &Linear,
        bits: u8,
    ) -> Option<Linear> {
        let (a, b) = (self.bounds(left), self.bounds(right));
        if operator == Operator::ShiftLeft {
            let shift = |value: i128, amount: i128| (amount < bits.into()).then(|| value << amount);
            return Some(self.fresh_bits(corners(&a, &b, shift)?, bits));
        }
        let above = |high: i128| (high.max(0) as u128 + 1).next_power_of_two() as i128;
        if left.is_multiple_of(above(b.high.value)) || right.is_multiple_of(above(a.high.value)) {
            // They share no bit, as in `high << 8 | low`.
            return left.combined(1, right, 1);
        }
        let low = if operator == Operator::Or {
            a.low.value.max(b.low.value)
        } else {
            0
        };
        let high = (above(a.high.value.max(b.high.value)) - 1).min(a.high.value + b.high.value);
        Some(self.fresh(Range::new(low, high.max(low), a.tag().and(b.tag()))))
    }
}
