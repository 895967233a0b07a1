//! The binary operators on machine integers. What is not linear gets a new symbol, with the
//! range and the constraints that the operator guarantees.

use super::exact::{fold, linear};
use super::{Bound, Linear, Link, Numbers, Range, Window};
use crate::domain::Tag;
use crate::ir::Operator;
use crate::limits;

impl Numbers {
    /// A form that equals `left operator right` modulo `2^bits`.
    pub fn binary(
        &mut self,
        operator: Operator,
        left: &Linear,
        right: &Linear,
        bits: u8,
    ) -> Linear {
        if let Some(form) = self.linear_result(operator, left, right, bits) {
            return form;
        }
        let (left, right) = (self.simplified(left), self.simplified(right));
        if let Some(long) = linear(operator, &left, &right, bits) {
            return self.fresh_bits(self.interval(&long), bits);
        }
        let commutes = matches!(
            operator,
            Operator::Multiply | Operator::And | Operator::Or | Operator::Xor
        );
        let (left, right) = if commutes && left.is_constant() {
            (right, left)
        } else {
            (left, right)
        };
        let known = self.links.iter().find_map(|link| match link {
            Link::Computed {
                result,
                operator: same,
                bits: width,
                left: a,
                right: b,
            } => {
                let matches =
                    (*a == left && *b == right) || (commutes && *a == right && *b == left);
                (*same == operator && *width == bits && matches).then(|| result.clone())
            }
            _ => None,
        });
        known.unwrap_or_else(|| {
            let result = self
                .nonlinear(operator, &left, &right, bits)
                .unwrap_or_else(|| self.any(bits));
            self.tie_quotient_to_remainder(operator, &result, &left, &right);
            self.remember(Link::Computed {
                result: result.clone(),
                operator,
                bits,
                left,
                right,
            });
            result
        })
    }

    /// `x = d · (x / d) + x % d`, once both have been computed.
    fn tie_quotient_to_remainder(
        &mut self,
        operator: Operator,
        result: &Linear,
        dividend: &Linear,
        divisor: &Linear,
    ) {
        let parts = self.links.iter().find_map(|link| match (link, operator) {
            (Link::Computed { left, right, .. }, _) if left != dividend || right != divisor => None,
            (
                Link::Computed {
                    result: quotient,
                    operator: Operator::Divide { .. },
                    bits,
                    ..
                },
                Operator::Remainder { .. },
            ) => Some((quotient, result, *bits)),
            (
                Link::Computed {
                    result: remainder,
                    operator: Operator::Remainder { .. },
                    bits,
                    ..
                },
                Operator::Divide { .. },
            ) => Some((result, remainder, *bits)),
            _ => None,
        });
        let sum = parts.and_then(|(quotient, remainder, bits)| {
            let is_natural = |form: &Linear| {
                self.proves(form) && self.proves(&(-form).plus(Window::signed(bits.min(32)).high()))
            };
            remainder.combined(
                1,
                quotient,
                divisor
                    .as_constant()
                    .filter(|_| is_natural(dividend) && is_natural(&divisor.plus(-1)))?,
            )
        });
        if let Some(sum) = sum {
            self.constrain(&(&sum - dividend));
            self.constrain(&(dividend - &sum));
        }
    }

    /// The result, where it needs no new symbol.
    pub fn linear_result(
        &self,
        operator: Operator,
        left: &Linear,
        right: &Linear,
        bits: u8,
    ) -> Option<Linear> {
        let (left, right) = (self.simplified(left), self.simplified(right));
        let folded = left
            .as_constant()
            .zip(right.as_constant())
            .and_then(|(a, b)| fold(operator, a, b, bits));
        folded.map(Linear::from).or_else(|| {
            linear(operator, &left, &right, bits)
                .filter(|form| form.terms().len() <= limits::TERMS_OF_INTEGER)
        })
    }

    /// The exact product, where it is not absurdly large.
    pub fn product(&mut self, left: &Linear, right: &Linear) -> Option<Linear> {
        let (left, right) = (self.simplified(left), self.simplified(right));
        let scaled = |form: &Linear, factor: &Linear| form.times(factor.as_constant()?);
        if let Some(form) = scaled(&left, &right).or_else(|| scaled(&right, &left)) {
            return Some(form);
        }
        let known = self.links.iter().find_map(|link| match link {
            Link::Computed {
                result,
                operator: Operator::Multiply,
                bits,
                left: a,
                right: b,
            } => ([a, b] == [&left, &right] || [a, b] == [&right, &left])
                .then(|| self.is_exact_product(a, b, *bits).then(|| result.clone()))?,
            _ => None,
        });
        if known.is_some() {
            return known;
        }

        let range = corners(&self.bounds(&left), &self.bounds(&right), i128::checked_mul)?;
        let product = (range.low.value.abs().max(range.high.value.abs()) < 1 << 66)
            .then(|| self.fresh(range))?;
        for (factor, other) in [(&left, &right), (&right, &left)] {
            if self.proves(factor) && self.proves(&other.plus(-1)) {
                self.constrain(&(&product - factor));
            }
        }
        Some(product)
    }

    fn any(&mut self, bits: u8) -> Linear {
        self.fresh(
            Window {
                bits,
                signed: bits < 64,
            }
            .range(Tag::UNMODELLED),
        )
    }

    pub(super) fn fresh_bits(&mut self, range: Range, bits: u8) -> Linear {
        match range
            .inside(Window::signed(bits))
            .or(range.inside(Window::unsigned(bits)))
        {
            Some(range) => self.fresh(range),
            None => self.any(bits),
        }
    }

    fn nonlinear(
        &mut self,
        operator: Operator,
        left: &Linear,
        right: &Linear,
        bits: u8,
    ) -> Option<Linear> {
        let window = match operator {
            Operator::Divide { signed }
            | Operator::Remainder { signed }
            | Operator::ShiftRight { signed } => Window { bits, signed },
            Operator::Multiply => self.common_window(left, right, bits),
            _ => Window::unsigned(bits),
        };
        if operator == Operator::And {
            return self.masked(left, right, bits);
        }
        if matches!(operator, Operator::Or | Operator::Xor | Operator::ShiftLeft) {
            // Only a value that is known to be small says anything here: spare the links.
            let (a, b) = (self.fitted(left, window)?, self.fitted(right, window)?);
            return self.bitwise(operator, &a, &b, bits);
        }
        let (a, b) = (self.view(left, window), self.view(right, window));
        match operator {
            Operator::Multiply => {
                let product = self.product(&a, &b)?;
                self.order_products(&product, &a, &b);
                Some(product)
            }
            Operator::Divide { .. } => self.quotient(&a, &b),
            Operator::Remainder { .. } => self.remainder(&a, &b),
            Operator::ShiftRight { .. } => self.shifted_right(&a, &b, bits),
            _ => None,
        }
    }

    /// `row · width + width ≤ rows · width` if `row < rows`: this proves `grid[row * width + column]`.
    fn order_products(&mut self, product: &Linear, a: &Linear, b: &Linear) {
        for link in self.links.clone() {
            let Link::Computed {
                result,
                operator: Operator::Multiply,
                bits,
                left,
                right,
            } = link
            else {
                continue;
            };
            if !self.is_exact_product(&left, &right, bits) {
                continue;
            }
            for (shared, mine) in [(a, b), (b, a)] {
                let theirs = if *shared == left {
                    &right
                } else if *shared == right {
                    &left
                } else {
                    continue;
                };
                if self.proves(shared) && self.proves_less(mine, theirs) {
                    self.constrain(&(&(&result - product) - shared));
                }
            }
        }
    }

    /// Whether a `Computed` product of these operands was made from them as they stand.
    fn is_exact_product(&self, left: &Linear, right: &Linear, bits: u8) -> bool {
        let (a, b) = (self.interval(left), self.interval(right));
        let small =
            |range: &Range| range.low.value >= 0 && range.high.value <= Window::signed(bits).high();
        small(&a) && small(&b) && a.high.value * b.high.value <= Window::signed(bits).high()
    }

    /// Rounds `dividend / divisor` down, for a positive constant divisor.
    pub(super) fn floor_quotient(&mut self, dividend: &Linear, divisor: i128) -> Linear {
        if dividend.stride() % divisor == 0 {
            return dividend.divided(divisor);
        }
        let range = self.bounds(dividend);
        let divided = |bound: Bound| Bound {
            value: bound.value.div_euclid(divisor),
            ..bound
        };
        let quotient = self.fresh(Range::between(divided(range.low), divided(range.high)));
        if let Some(rest) = dividend.combined(1, &quotient, -divisor) {
            self.constrain(&rest);
            self.constrain(&(-&rest).plus(divisor - 1));
        }
        quotient
    }

    fn quotient(&mut self, dividend: &Linear, divisor: &Linear) -> Option<Linear> {
        let natural = self.proves(dividend);
        if let Some(constant) = divisor.as_constant().filter(|constant| *constant > 0)
            && (natural || dividend.is_multiple_of(constant))
        {
            return Some(self.floor_quotient(dividend, constant));
        }
        let mut divisors = self.bounds(divisor);
        // Dividing by zero ends the execution.
        divisors.low.value += i128::from(divisors.low.value == 0);
        if divisors.low.value < 0 || divisors.high.value < 1 {
            return None;
        }
        let quotient = self.fresh(corners(
            &self.bounds(dividend),
            &divisors,
            i128::checked_div,
        )?);
        if natural {
            self.constrain(&(dividend - &quotient));
        }
        Some(quotient)
    }

    fn remainder(&mut self, dividend: &Linear, divisor: &Linear) -> Option<Linear> {
        let (values, divisors) = (self.bounds(dividend), self.bounds(divisor));
        let largest = divisors.high.value.max(-divisors.low.value) - 1;
        if largest < 0 {
            return None;
        }
        if values.low.value >= 0 && self.proves_less(dividend, divisor) {
            return Some(dividend.clone());
        }
        let end = |bound: Bound| Bound {
            value: bound.value.clamp(0, largest),
            tag: bound.tag.and(divisors.high.tag),
        };
        let low = match values.low.value >= 0 {
            true => Bound {
                value: 0,
                tag: values.tag(),
            },
            false => end(values.low.negated()).negated(),
        };
        let remainder = self.fresh(Range::between(low, end(values.high)));
        if divisors.low.value >= 0 {
            self.constrain(&(divisor - &remainder).plus(-1));
        }
        if values.low.value >= 0 {
            self.constrain(&(dividend - &remainder));
        }
        Some(remainder)
    }
}

/// The range of a function that is monotonic in each argument.
pub(super) fn corners(
    left: &Range,
    right: &Range,
    function: impl Fn(i128, i128) -> Option<i128>,
) -> Option<Range> {
    let mut ends: Option<(Bound, Bound)> = None;
    for a in [left.low, left.high] {
        for b in [right.low, right.high] {
            let tag = a.tag.and(b.tag);
            let corner = Bound {
                value: function(a.value, b.value)?,
                tag,
            };
            ends = Some(ends.map_or((corner, corner), |(low, high)| {
                (low.lowest(corner), high.highest(corner))
            }));
        }
    }
    ends.map(|(low, high)| Range::between(low, high))
}
