//! The constraints of a join or a widening. Candidates come from either side's constraints, from
//! symbols that move in step, and from guards. One is kept only as far as both sides prove it.

use rustc_hash::FxHashSet;

use super::assume::Changed;
use super::basis::{Basis, cancel};
use super::{Aligner, Bound, Linear, Numbers, Symbol};
use crate::domain::Tag;
use crate::limits;

/// The difference of the operands of a comparison that a loop makes.
#[derive(Clone, Debug, PartialEq)]
pub struct Guard {
    pub form: Linear,
    pub tag: Tag,
}

/// How far to go beyond the two sides.
#[derive(Clone, Copy, Debug)]
pub enum Generalisation<'a> {
    /// Where paths meet.
    Join,
    /// Where a loop's first iterations meet: it also looks for what moves in step.
    LoopJoin,
    /// What grew jumps to the nearest of `guards` that holds, or else to its type's limit.
    Widen { guards: &'a [Guard] },
    /// What grew jumps to its type's limit, and no new constraint is tried.
    Finish,
}

impl Generalisation<'_> {
    pub fn widens(self) -> bool {
        matches!(self, Self::Widen { .. } | Self::Finish)
    }
}

pub(super) struct Relator<'a> {
    pub sides: &'a [Numbers; 2],
    pub basis: &'a Basis,
    pub mode: Generalisation<'a>,

    pub result: Numbers,
    tried: FxHashSet<Linear>,
}

/// The outcome of aligning two states.
pub struct Joined {
    aligner: Aligner,
    basis: Basis,
}

impl Aligner {
    /// Chooses the symbols of the join. `kept` are those of the slots that are the same on both sides.
    pub fn solve(self, mut kept: FxHashSet<Symbol>, mode: Generalisation) -> Joined {
        for link in self.sides[0]
            .links
            .iter()
            .filter(|link| self.sides[1].links.contains(link))
        {
            kept.extend(link.symbols());
        }
        // Slots that differ by constants alone can share one counter, if their own symbols stay.
        let stepped = || {
            self.pairs.iter().filter_map(|pair| {
                pair.forms[0].as_ref().filter(|left| {
                    pair.forms[1]
                        .as_ref()
                        .is_some_and(|right| left.terms() == right.terms())
                })
            })
        };
        if stepped().any(|a| stepped().any(|b| a.terms() != b.terms())) {
            // When widening, the newest symbol of each is the counter itself.
            let counters: Vec<Symbol> = stepped()
                .filter(|_| mode.widens())
                .filter_map(|form| form.symbols().last())
                .collect();
            kept.extend(
                stepped()
                    .flat_map(Linear::symbols)
                    .filter(|symbol| !counters.contains(symbol)),
            );
        }
        Joined {
            basis: Basis::new(&self, kept),
            aligner: self,
        }
    }
}

impl Joined {
    /// The form of a slot in the join.
    pub fn form(&self, slot: &Linear) -> Linear {
        Aligner::pair_index(slot)
            .map_or(slot, |index| &self.basis.forms[index])
            .clone()
    }

    /// `margins` are forms that the program would like to be non-negative, such as the room
    /// behind a pointer.
    pub fn numbers(&self, mode: Generalisation, margins: &[Linear]) -> Numbers {
        let result = Numbers {
            next: self.basis.next_symbol(),
            ..Numbers::default()
        };
        let mut relator = Relator {
            sides: &self.aligner.sides,
            basis: &self.basis,
            mode,

            result,
            tried: FxHashSet::default(),
        };
        relator.ranges();

        // The most useful candidates come first, since only so many are tried.
        if !matches!(mode, Generalisation::Finish) {
            relator.own_bounds(margins);
        }
        relator.inherited_constraints();
        if !matches!(mode, Generalisation::Finish) {
            relator.thresholds(margins);
            relator.new_constraints();
        }
        let [left, right] = &self.aligner.sides;
        relator.result.links = left
            .links
            .iter()
            .filter(|link| right.links.contains(link))
            .cloned()
            .collect();
        relator.result
    }
}

impl Relator<'_> {
    fn inherited_constraints(&mut self) {
        let ([left, right], basis) = (self.sides, self.basis);
        for constraint in left
            .constraints
            .iter()
            .filter(|constraint| constraint.symbols().all(|symbol| basis.has(symbol)))
        {
            if right.constraints.contains(constraint) {
                self.tried.insert(constraint.without_constant());
                self.result.record(constraint.clone());
            } else if right
                .constraints
                .iter()
                .any(|other| other.terms() == constraint.terms())
            {
                self.consider_slope(&constraint.without_constant());
            }
        }
        let sides = if matches!(self.mode, Generalisation::Finish) {
            0..1
        } else {
            0..2
        };
        for side in sides {
            for constraint in &self.sides[side].constraints {
                self.spellings(constraint, side)
                    .iter()
                    .for_each(|form| self.consider(form));
            }
        }
    }

    /// The forms over the join's symbols that one side's form suggests.
    pub(super) fn spellings(&self, form: &Linear, side: usize) -> Vec<Linear> {
        let Some(plain) = self.basis.rewritten(form, side) else {
            return Vec::new();
        };
        let plain = plain.filtered(|symbol, _| self.basis.has(symbol));
        let others = self.basis.equalities[side]
            .iter()
            .filter(|zero| zero.terms().len() > 1)
            .filter_map(|zero| {
                cancel(
                    &plain,
                    zero.symbols()
                        .find(|symbol| plain.coefficient(*symbol) != 0)?,
                    zero,
                )
            });
        others.chain([plain.clone()]).collect()
    }

    /// The bounds of the margins and of the slots themselves.
    fn own_bounds(&mut self, margins: &[Linear]) {
        for margin in margins {
            self.consider(margin);
            self.consider_slope(margin);
        }
        for form in self
            .basis
            .forms
            .iter()
            .filter(|form| form.terms().len() > 1)
        {
            self.consider(form);
            self.consider(&-form);
        }
    }

    fn new_constraints(&mut self) {
        for zero in self
            .basis
            .equalities
            .iter()
            .flatten()
            .filter(|zero| zero.terms().len() > 1)
        {
            self.consider(zero);
            self.consider(&-zero);
        }
        let related = &self.basis.dimensions[..self
            .basis
            .dimensions
            .len()
            .min(limits::SYMBOLS_PAIRED_AT_JOIN)];
        for (a, b) in related
            .iter()
            .flat_map(|a| related.iter().map(move |b| (a, b)))
            .filter(|(a, b)| a.symbol != b.symbol)
        {
            self.consider_order(&(&a.form - &b.form));
            if !matches!(self.mode, Generalisation::Join) {
                self.consider_order(&(&Linear::from(a.symbol) - &b.symbol.into()));
            }
        }
        for symbol in self
            .result
            .ranges
            .iter()
            .map(|entry| entry.0)
            .collect::<Vec<_>>()
        {
            let has_moved = match self.basis.is_new(symbol) {
                true => matches!(self.mode, Generalisation::LoopJoin),
                false => self.sides[0].range_of(symbol) != self.sides[1].range_of(symbol),
            };
            if has_moved {
                self.consider_slope(&symbol.into());
                self.consider_slope(&-&Linear::from(symbol));
            }
        }
    }

    pub(super) fn lower_bounds(&self, form: &Linear) -> Option<[Bound; 2]> {
        let bound =
            |side: usize| Some(self.sides[side].lower_bound(&self.basis.meaning(form, side)?));
        Some([bound(0)?, bound(1)?])
    }

    /// Keeps that one slot is at most another, or less, if both sides say so.
    fn consider_order(&mut self, difference: &Linear) {
        if difference.terms().len() < 2 || self.result.interval_low(difference).value >= 0 {
            return;
        }
        let holds = |side: usize| {
            self.basis
                .meaning(difference, side)
                .is_some_and(|form| self.sides[side].proves(&form))
        };
        if holds(0)
            && holds(1)
            && let Some([left, right]) = self.lower_bounds(difference)
        {
            let least = left.lowest(right);
            self.add(&difference.plus(-least.value.clamp(0, 1)), least.tag);
        }
    }

    /// Keeps the best lower bound of `form` that both sides have.
    fn consider(&mut self, form: &Linear) {
        let form = form.without_constant().reduced();
        if form.terms().len() < 2
            || self.tried.len() > limits::CANDIDATES_AT_JOIN
            || !self.tried.insert(form.clone())
        {
            return;
        }
        let Some([left, right]) = self.lower_bounds(&form) else {
            return;
        };
        if !self.mode.widens() || right.value >= left.value {
            let least = left.lowest(right);
            self.add(&form.plus(-least.value), least.tag);
        }
    }

    /// Keeps the line through the bounds of `form` on both sides, along a counter that differs between them.
    fn consider_slope(&mut self, form: &Linear) {
        let counters = self.basis.dimensions.iter().filter_map(|dimension| {
            let [from, to] = [0, 1].map(|side| dimension.meanings[side].as_constant());
            Some((dimension.symbol, from?, to? - from?))
        });
        let counter = counters
            .filter(|counter| counter.2 != 0 && !self.mode.widens())
            .min_by_key(|counter| counter.2.abs());
        let Some(((symbol, from, distance), [left, right])) =
            counter.and_then(|counter| Some((counter, self.lower_bounds(form)?)))
        else {
            return;
        };
        let rise = right.value - left.value;
        if rise != 0
            && rise % distance == 0
            && (rise / distance).abs() <= limits::LOOP_STEP
            && let Some(line) =
                form.combined(1, &Linear::from(symbol).plus(-from), -rise / distance)
        {
            self.add(&line.plus(-left.value), left.tag.and(right.tag));
        }
    }

    pub(super) fn add(&mut self, form: &Linear, tag: Tag) {
        let form = form.reduced();
        let is_idle = form.constant >= limits::FAR && form.terms().len() > 1;
        if is_idle || (form.terms().len() > 2 && self.result.proves(&form)) {
            return;
        }
        // Both sides prove it, so it can only contradict ranges if neither side has an execution.
        let _ = self.result.tighten(&form, Some(tag), &mut Changed::new());
        self.result.record(form);
    }
}
