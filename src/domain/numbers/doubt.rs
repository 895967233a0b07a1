//! Guards against lost values. Such a guard shrinks no range, yet the value that the analysis has
//! lost may well be the limit that keeps an access inside. This bears on evidence alone.

use super::{Bound, Linear, Numbers, Symbol};
use crate::domain::{Evidence, Loss};
use crate::ir::Predicate;

impl Numbers {
    /// Whether `comparand ≥ 0`, and whether `comparand ≤ 0`, holds something against a value of
    /// which nothing is known. A counter that was widened is no such value.
    pub fn unseen_limits(&self, comparand: &Linear) -> [bool; 2] {
        let is_unseen = |symbol: Symbol, is_high: bool| {
            let range = self.range_of(symbol);
            let evidence = if is_high { range.high } else { range.low }.evidence;
            evidence.is_made_up()
                && !matches!(
                    evidence.loss(),
                    Some(Loss::Widening | Loss::Relation | Loss::Guard)
                )
        };
        let terms = comparand.terms();
        [true, false].map(|is_floor| {
            terms.len() > 1
                && (terms.iter()).any(|term| is_unseen(term.0, (term.1 > 0) == is_floor))
        })
    }

    /// Takes the evidence from the ends that this outcome of a comparison may have cut off.
    /// `unseen` is from before the comparison.
    pub fn doubt_comparison(
        &mut self,
        predicate: Predicate,
        comparand: &Linear,
        holds: bool,
        unseen: [bool; 2],
    ) {
        let assumed = match predicate {
            Predicate::Equal => [holds; 2],
            Predicate::NotEqual => [!holds; 2],
            Predicate::Less { .. } | Predicate::LessOrEqual { .. } => [holds, !holds],
        };
        for side in (0..2).filter(|side| assumed[*side] && unseen[*side]) {
            // A character that passes may be one that is never the null.
            for distance in self.distances_behind(comparand) {
                self.doubt_least(&distance);
            }
            self.doubt_least(&[comparand.clone(), -comparand][side]);
        }
    }

    fn doubt_least(&mut self, form: &Linear) {
        for &(symbol, factor) in form.terms() {
            let end = self.end_mut(symbol, factor > 0);
            end.evidence = end.evidence.weaker(Evidence::Lost(Loss::Guard));
        }
    }

    fn end_mut(&mut self, symbol: Symbol, is_low: bool) -> &mut Bound {
        let index = self.find(symbol).expect("every symbol in use has a range");
        let range = &mut self.ranges[index].1;
        if is_low {
            &mut range.low
        } else {
            &mut range.high
        }
    }
}
