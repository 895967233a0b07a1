//! Machine integers. A value of `bits` bits is a form that equals it modulo `2^bits`, so sums and
//! products stay exact, and wrapping is decided only where a value is read as signed or unsigned.

use super::{Feasible, Linear, Link, Numbers, Range, Window, gcd};
use crate::domain::Tag;
use crate::ir::Predicate;

impl Numbers {
    /// The form of the value inside `window`, if it wraps the same way in every execution.
    pub fn fitted(&self, form: &Linear, window: Window) -> Option<Linear> {
        let shift = |range: Range| window.shift_for(range.low.value, range.high.value);
        let by_constraints = || {
            (!self.constraints.is_empty())
                .then(|| shift(self.bounds(form)))
                .flatten()
        };
        shift(self.interval(form))
            .or_else(by_constraints)
            .map(|shift| form.plus(shift))
    }

    /// The value that the bits of `form` have in `window`.
    pub fn view(&mut self, form: &Linear, window: Window) -> Linear {
        let form = self.simplified(form);
        if let Some(fitted) = self.fitted(&form, window) {
            return fitted;
        }
        for link in self.links.iter().rev() {
            if let Link::Wrapped {
                result,
                source,
                window: other,
            } = link
            {
                if *source == form && *other == window {
                    return result.clone();
                }
                // Both have the same low bits, and a guard may have bounded only one.
                for (same, twin) in [(result, source), (source, result)] {
                    if same.terms() == form.terms()
                        && other.bits >= window.bits
                        && let Some(fitted) =
                            self.fitted(&twin.plus(form.constant - same.constant), window)
                    {
                        return fitted;
                    }
                }
            }
        }
        let result = self.fresh(self.wrapped_range(&form, window));
        // A new symbol contradicts nothing.
        let _ = self.link(Link::Wrapped {
            result: result.clone(),
            source: form,
            window,
        });
        result
    }

    /// The whole window, in the steps that `form` takes.
    fn wrapped_range(&self, form: &Linear, window: Window) -> Range {
        let stride = gcd(form.stride(), window.modulus());
        let first = window.low() + (form.constant - window.low()).rem_euclid(stride);
        let last = first + window.modulus() - stride;
        Range::new(first, last, self.bounds(form).tag()).with_stride(stride)
    }

    /// A window that both values fit, or else one that the left, or failing that the right, fits.
    pub fn common_window(&self, left: &Linear, right: &Linear, bits: u8) -> Window {
        let misfits = |window: &Window| {
            2 * u8::from(self.fitted(left, *window).is_none())
                + u8::from(self.fitted(right, *window).is_none())
        };
        let (signed, unsigned) = (Window::signed(bits), Window::unsigned(bits));
        match misfits(&signed) {
            some if some > 0 && misfits(&unsigned) < some => unsigned,
            _ => signed,
        }
    }

    /// `right - left`, with both read as `predicate` reads them.
    pub fn comparand(
        &mut self,
        predicate: Predicate,
        left: &Linear,
        right: &Linear,
        bits: u8,
    ) -> Linear {
        let window = match predicate {
            Predicate::Less { signed } | Predicate::LessOrEqual { signed } => {
                Window { bits, signed }
            }
            Predicate::Equal | Predicate::NotEqual => self.common_window(left, right, bits),
        };
        let left = self.view(left, window);
        &self.view(right, window) - &left
    }

    /// Keeps the executions in which a comparison whose `comparand` is given comes out as `holds`.
    pub fn assume_comparison(
        &mut self,
        predicate: Predicate,
        comparand: &Linear,
        holds: bool,
        tag: Tag,
    ) -> Feasible {
        let guard = Some(tag);
        match (predicate, holds) {
            (Predicate::Equal, true) | (Predicate::NotEqual, false) => {
                self.assume_equal(comparand, &0.into())
            }
            (Predicate::Equal, false) | (Predicate::NotEqual, true) => {
                self.assume_nonzero(comparand)
            }
            (Predicate::Less { .. }, true) => self.assume_at(&comparand.plus(-1), guard),
            (Predicate::Less { .. }, false) => self.assume_at(&-comparand, guard),
            (Predicate::LessOrEqual { .. }, true) => self.assume_at(comparand, guard),
            (Predicate::LessOrEqual { .. }, false) => self.assume_at(&(-comparand).plus(-1), guard),
        }
    }
}
