//! The ranges of a join or a widening. An end that grows moves to the next threshold, or to the limit of its type.

use super::basis::Dimension;
use super::relate::Relator;
use super::{Generalisation, Linear, Range, Slot, Symbol, divide_up};
use crate::domain::{Lattice, Tag};
use crate::limits;

impl Relator<'_> {
    pub(super) fn ranges(&mut self) {
        let mut kept: Vec<Symbol> = self.basis.kept.iter().copied().collect();
        kept.sort_unstable();
        for symbol in kept {
            let [left, right] = [0, 1].map(|side| self.sides[side].range_of(symbol));
            let hull = if left == right {
                *left
            } else {
                hull(left, right)
            };
            // A symbol that stays is no counter, so its range seldom grows twice.
            let range = if matches!(self.mode, Generalisation::Finish) {
                left.widened(&hull, (-1 << 64, 1 << 64))
            } else {
                hull
            };
            self.result.ranges.push((symbol, range));
        }
        for dimension in &self.basis.dimensions {
            let [left, right] =
                [0, 1].map(|side| self.sides[side].bounds(&dimension.meanings[side]));
            let hull = hull(&left, &right);
            // A slot that has only now begun to vary has met no guard yet.
            let waits = left.low.value == left.high.value;
            let range = match dimension
                .slot
                .filter(|_| !waits || matches!(self.mode, Generalisation::Finish))
            {
                Some(slot) if self.mode.widens() => {
                    left.widened(&hull, self.limits(dimension, slot, &hull))
                }
                _ => hull,
            };
            self.result.ranges.push((dimension.symbol, range));
        }
    }

    /// The values of a dimension's symbol between which its slot stays inside its type.
    fn limits(&self, dimension: &Dimension, slot: Slot, hull: &Range) -> (i128, i128) {
        let stride = dimension.form.coefficient(dimension.symbol);
        let (least, most) = self
            .result
            .interval(
                &dimension
                    .form
                    .filtered(|symbol, _| symbol != dimension.symbol),
            )
            .ends();
        let (low, high) = slot.limits(
            least + stride * hull.low.value,
            most + stride * hull.high.value,
        );
        (
            divide_up(low - most, stride),
            (high - least).div_euclid(stride),
        )
    }

    /// Widening up to a guard `t`: tries `t ≥ 1`, `t ≥ 0` and `t ≥ -1`, and the same for `-t`.
    pub(super) fn thresholds(&mut self, margins: &[Linear]) {
        let Generalisation::Widen { guards } = self.mode else {
            return;
        };
        let mut forms: Vec<(Linear, Tag)> = Vec::new();
        for guard in guards {
            for form in self.spellings(&guard.form, 0) {
                forms.push((-&form, guard.tag));
                forms.push((form, guard.tag));
            }
        }
        let of_guards = forms.len();
        forms.extend(margins.iter().map(|margin| (margin.clone(), Tag::WIDENING)));
        for (index, (form, tag)) in forms.into_iter().enumerate() {
            let step = form.stride();
            if !form.symbols().any(|symbol| self.basis.is_new(symbol))
                || self.result.interval_low(&form).value >= step
            {
                continue;
            }
            let Some([left, right]) = self.lower_bounds(&form) else {
                continue;
            };
            let least = left.value.min(right.value);
            // An iteration that starts inside a guard can end some way past it.
            let overshoot =
                (index < of_guards && least >= -limits::LOOP_STEP && left.value >= -step)
                    .then_some(least);
            if let Some(threshold) = [1, 0, -1, -step]
                .into_iter()
                .chain(overshoot)
                .find(|threshold| *threshold <= least)
            {
                self.add(&form.plus(-threshold), tag);
            }
        }
    }
}

/// The range of a symbol has no stride: that is a coefficient of its forms.
fn hull(left: &Range, right: &Range) -> Range {
    let joined = left.join(right);
    Range {
        stride: joined.stride.min(1),
        ..joined
    }
}
