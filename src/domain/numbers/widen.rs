//! The ranges of a join or a widening: how far each end moves, and with what evidence.

use super::basis::Dimension;
use super::relate::Relator;
use super::{Bound, FAR, Generalisation, Guard, Linear, Range, Slot, Symbol, divide_up};
use crate::domain::{Evidence, Lattice, Loss};

/// How far one round of a loop can take a value past a guard.
const LONGEST_STEP: i128 = 4096;
/// A range that grows by such a factor in one round soon meets whatever bounds it.
const LEAP: i128 = 6;

impl Relator<'_> {
    pub(super) fn ranges(&mut self) {
        let mut kept: Vec<Symbol> = self.basis.kept.iter().copied().collect();
        kept.sort_unstable();
        for symbol in kept {
            let [left, right] = [0, 1].map(|side| self.sides[side].range_of(symbol));
            let hull = if left == right {
                *left
            } else {
                self.hull(left, right, Evidence::EXACT)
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
            let mut hull = self.hull(&left, &right, Evidence::Merged);
            if let Some(side) = dimension.absent {
                hull.low.evidence = [right, left][side].low.evidence;
            }
            // A slot that has only now begun to vary has met no guard yet.
            let width = |range: &Range| range.high.value - range.low.value;
            let waits = width(&left) == 0
                || (width(&hull) >= LEAP * width(&left)
                    && width(&hull) < FAR
                    && width(&left) > LEAP);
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

    /// An end that only one side reaches is at most `one_sided` evidence.
    fn hull(&self, left: &Range, right: &Range, one_sided: Evidence) -> Range {
        let one_sided = if self.is_guess {
            Evidence::Lost(Loss::Relation)
        } else {
            one_sided
        };
        let mut hull = unit_stride(left.join(right));
        // The two outcomes of a guard together reach all that was reached before it.
        let both_vary = left.as_constant().is_none() && right.as_constant().is_none();
        let is_reached = |end: Bound| {
            !end.evidence.is_made_up() || (both_vary && end.evidence.loss() == Some(Loss::Guard))
        };
        let differ = |a: Bound, b: Bound| a.value != b.value || is_reached(a) != is_reached(b);
        if differ(left.low, right.low) {
            hull.low.evidence = hull.low.evidence.weaker(one_sided);
        }
        if differ(left.high, right.high) {
            hull.high.evidence = hull.high.evidence.weaker(one_sided);
        }
        // A guard can pin a lost value to the limit of its type, and a constant has forgotten that.
        for side in [left, right].into_iter().filter_map(Range::as_constant) {
            for end in [&mut hull.low, &mut hull.high] {
                if end.value == side && is_near_limit(side) && left != right {
                    end.evidence = end.evidence.weaker(Evidence::Lost(Loss::Relation));
                }
            }
        }
        // A first value that later rounds keep only by a guess may never leave the loop.
        for (end, later) in [(&mut hull.low, right.low), (&mut hull.high, right.high)] {
            if !matches!(self.mode, Generalisation::Join)
                && later.value == end.value
                && later.evidence == Evidence::Lost(Loss::Relation)
            {
                end.evidence = later.evidence;
            }
        }
        hull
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

    /// Where several things grow in a loop, each can reach its guard, but perhaps not both at once.
    pub(super) fn note_entanglement(&mut self, unbounded: &[(Symbol, Range)]) {
        let widened = |bound: Bound| bound.evidence == Evidence::Lost(Loss::Widening);
        if self.basis.dimensions.len() < 2 || !self.mode.widens() {
            return;
        }
        for ((_, range), (_, before)) in self.result.ranges.iter_mut().zip(unbounded) {
            for (end, _) in [(&mut range.low, before.low), (&mut range.high, before.high)]
                .into_iter()
                .filter(|ends| widened(ends.1))
            {
                end.evidence = end.evidence.weaker(Evidence::Merged);
            }
        }
    }

    /// Nothing bounds what grows in this loop, so input can drive it as far as it likes.
    pub(super) fn credit_growth(&mut self, guards: &[Guard]) {
        let has_grown = |symbol: Symbol| {
            self.result.range_of(symbol).evidence() == Evidence::Lost(Loss::Widening)
        };
        if guards
            .iter()
            .flat_map(|guard| self.spellings(&guard.form, 0))
            .any(|form| form.symbols().any(has_grown))
        {
            return;
        }
        for (symbol, range) in &mut self.result.ranges {
            let counts = self
                .basis
                .dimensions
                .iter()
                .find(|dimension| dimension.symbol == *symbol)
                .is_some_and(|dimension| {
                    !self.sides[1]
                        .interval(&dimension.meanings[1])
                        .evidence()
                        .is_lost()
                });
            if counts {
                *range = range.with_evidence(|own| {
                    if own == Evidence::Lost(Loss::Widening) {
                        Evidence::EXACT
                    } else {
                        own
                    }
                });
            }
        }
    }

    /// Widening up to a guard `t`: tries `t ≥ 1`, `t ≥ 0` and `t ≥ -1`, and the same for `-t`.
    pub(super) fn thresholds(&mut self, margins: &[Linear]) {
        let Generalisation::Widen { guards, .. } = self.mode else {
            return;
        };
        let mut forms: Vec<(Linear, Evidence)> = Vec::new();
        for guard in guards {
            for form in self.spellings(&guard.form, 0) {
                forms.push((-&form, Evidence::Given(guard.at)));
                forms.push((form, Evidence::Given(guard.at)));
            }
        }
        let of_guards = forms.len();
        forms.extend(
            margins
                .iter()
                .map(|margin| (margin.clone(), Evidence::Lost(Loss::Widening))),
        );
        for (index, (form, evidence)) in forms.into_iter().enumerate() {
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
            // A round that starts inside a guard can end some way past it.
            let overshoot = (index < of_guards && least >= -LONGEST_STEP && left.value >= -step)
                .then_some(least);
            if let Some(threshold) = [1, 0, -1, -step]
                .into_iter()
                .chain(overshoot)
                .find(|threshold| *threshold <= least)
            {
                self.add(&form.plus(-threshold), evidence);
            }
        }
    }
}

fn is_near_limit(value: i128) -> bool {
    [31, 32, 63, 64]
        .into_iter()
        .any(|bits| (value.abs() - (1 << bits)).abs() <= LONGEST_STEP)
}

fn unit_stride(range: Range) -> Range {
    Range {
        stride: range.stride.min(1),
        ..range
    }
}
