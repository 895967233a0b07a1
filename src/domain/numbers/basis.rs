//! The symbols of a join: as few as keep every linear equality that holds on both sides. This is the affine hull of
//! Karr's analysis. If `(i, p)` is `(0, 0)` on one side and `(1, 4)` on the other, one symbol `s` gives `(s, 4s)`.

use rustc_hash::FxHashSet;

use super::align::Pair;
use super::{Aligner, Linear, Slot, Symbol, gcd};

/// A new symbol, and what it stands for on each side.
pub(super) struct Dimension {
    pub symbol: Symbol,
    pub meanings: [Linear; 2],
    /// The form of the slot that it was made for.
    pub form: Linear,
    /// `None` for a slot that one side alone has, which is never widened.
    pub slot: Option<Slot>,
}

pub(super) struct Basis {
    /// Symbols that stand for themselves on both sides.
    pub kept: FxHashSet<Symbol>,
    pub dimensions: Vec<Dimension>,
    /// The form of each of the aligner's pairs.
    pub forms: Vec<Linear>,
    /// By side: forms that are 0 there, each with the old symbol that it can replace.
    pivots: [Vec<(Symbol, Linear)>; 2],
    /// By side: forms over the join's symbols that are 0 there.
    pub equalities: [Vec<Linear>; 2],
    first: u32,
}

impl Basis {
    pub fn new(aligner: &Aligner, kept: FxHashSet<Symbol>) -> Self {
        let mut basis = Self {
            kept,
            dimensions: Vec::new(),
            forms: vec![Linear::default(); aligner.pairs.len()],
            pivots: Default::default(),
            equalities: Default::default(),
            first: aligner.sides[0].next.max(aligner.sides[1].next),
        };
        let mut order: Vec<(usize, &Pair)> = aligner.pairs.iter().enumerate().collect();
        order.sort_by_key(|(_, pair)| {
            pair.forms
                .iter()
                .map(|form| form.as_ref().map_or(64, |form| form.terms().len()))
                .sum::<usize>()
        });
        for (index, pair) in order {
            basis.forms[index] = match &pair.forms {
                [Some(left), Some(right)] => basis.express([left, right], pair.slot),
                [left, right] => {
                    let form = left.as_ref().or(right.as_ref()).expect("a pair has a side");
                    basis.express_one(aligner, usize::from(left.is_none()), form, pair.slot)
                }
            };
        }
        basis
    }

    pub fn next_symbol(&self) -> u32 {
        self.first + self.dimensions.len() as u32
    }

    pub fn is_new(&self, symbol: Symbol) -> bool {
        symbol.0 >= self.first
    }

    pub fn has(&self, symbol: Symbol) -> bool {
        self.is_new(symbol) || self.kept.contains(&symbol)
    }

    /// What a form over the join's symbols stands for on one side.
    pub fn meaning(&self, form: &Linear, side: usize) -> Option<Linear> {
        if !form.symbols().any(|symbol| self.is_new(symbol)) {
            return Some(form.clone());
        }
        form.substituted(|symbol| {
            let index = symbol.0.checked_sub(self.first)?;
            Some(self.dimensions[index as usize].meanings[side].clone())
        })
    }

    /// A positive multiple of one side's form, over the join's symbols as far as they reach.
    pub fn rewritten(&self, form: &Linear, side: usize) -> Option<Linear> {
        self.pivots[side]
            .iter()
            .try_fold(form.clone(), |form, (pivot, zero)| {
                cancel(&form, *pivot, zero)
            })
    }

    /// The form over the join's symbols that stands for exactly `form` on one side.
    fn translated(&self, form: &Linear, side: usize) -> Option<Linear> {
        let result = self.rewritten(form, side)?;
        (result.symbols().all(|symbol| self.has(symbol)) && self.meaning(&result, side)? == *form)
            .then_some(result)
    }

    fn express(&mut self, forms: [&Linear; 2], slot: Slot) -> Linear {
        let by_symbols = [0, 1].into_iter().find_map(|side| {
            let form = self.translated(forms[side], side)?;
            (self.meaning(&form, 1 - side)? == *forms[1 - side]).then_some(form)
        });
        if let Some(form) = by_symbols.or_else(|| self.in_step(forms)) {
            self.kept
                .extend(form.symbols().filter(|symbol| symbol.0 < self.first));
            return form;
        }
        // What the sides share stays outside the new symbol, and so does their common stride.
        let [left, right] = forms;
        let shared = left.filtered(|symbol, factor| {
            self.kept.contains(&symbol) && right.coefficient(symbol) == factor.into()
        });
        let rests = forms.map(|form| form - &shared);
        let mut stride = gcd(gcd(rests[0].stride(), rests[1].stride()), rests[1].constant);
        let steps = rests.iter().all(Linear::is_constant);
        if stride > 1 << 31 {
            stride = 1;
        }
        let base = if steps && stride > 1 {
            shared.constant
        } else {
            shared.constant.rem_euclid(stride)
        };
        let meanings = rests.map(|rest| rest.plus(shared.constant - base).divided(stride));
        self.add(
            meanings,
            &shared.without_constant().plus(base),
            stride,
            Some(slot),
        )
    }

    /// A slot that differs between the sides by a multiple of what an earlier one does.
    fn in_step(&self, forms: [&Linear; 2]) -> Option<Linear> {
        let change = forms[1] - forms[0];
        self.dimensions.iter().find_map(|dimension| {
            let [left, right] = &dimension.meanings;
            let step = right - left;
            let factor = match step.terms().first() {
                Some(&(symbol, unit)) => change.coefficient(symbol) / i128::from(unit),
                None => change.constant.checked_div(step.constant)?,
            };
            let rest = forms[0].combined(1, left, -factor)?;
            let replaced =
                |symbol: Symbol| self.pivots.iter().flatten().any(|pivot| pivot.0 == symbol);
            (step.times(factor)? == change && !rest.symbols().any(replaced))
                .then(|| rest.combined(1, &dimension.symbol.into(), factor))?
        })
    }

    /// The other side has no such slot, so any value will do there.
    fn express_one(&mut self, aligner: &Aligner, side: usize, form: &Linear, slot: Slot) -> Linear {
        let range = aligner.sides[side].bounds(form);
        if let Some(translated) = self.translated(form, side) {
            // An offset is better off alone than tied to symbols that the other side loosens.
            let elsewhere = self
                .meaning(&translated, 1 - side)
                .map(|form| aligner.sides[1 - side].interval(&form).ends());
            let stays = elsewhere
                .is_some_and(|(low, high)| range.low.value <= low && high <= range.high.value);
            if stays || !matches!(slot, Slot::Offset { .. }) {
                return translated;
            }
        }
        let stride = if form.stride() > 1 << 31 {
            1
        } else {
            form.stride()
        };
        let base = form.constant.rem_euclid(stride);
        let mut meanings = [
            form.divided(stride),
            Linear::from(range.low.value).divided(stride),
        ];
        meanings.rotate_left(side);
        self.add(meanings, &base.into(), stride, None)
    }

    fn add(
        &mut self,
        meanings: [Linear; 2],
        base: &Linear,
        stride: i128,
        slot: Option<Slot>,
    ) -> Linear {
        let symbol = Symbol(self.next_symbol());
        let form = base
            + &Linear::from(symbol)
                .times(stride)
                .expect("a stride fits 32 bits");
        for (side, meaning) in meanings.iter().enumerate() {
            let Some(zero) = self.rewritten(&(meaning - &symbol.into()), side) else {
                continue;
            };
            let old = zero.terms().iter().filter(|term| !self.has(term.0));
            match old.min_by_key(|term| (term.1.abs(), std::cmp::Reverse(term.0))) {
                Some(&(pivot, _)) => self.pivots[side].push((pivot, zero)),
                None => self.equalities[side].push(zero),
            }
        }
        self.dimensions.push(Dimension {
            symbol,
            meanings,
            form: form.clone(),
            slot,
        });
        form
    }
}

/// A positive multiple of `form` without `symbol`, by adding a multiple of a form that is 0.
pub(super) fn cancel(form: &Linear, symbol: Symbol, zero: &Linear) -> Option<Linear> {
    let (own, theirs) = (form.coefficient(symbol), zero.coefficient(symbol));
    if own == 0 {
        return Some(form.clone());
    }
    let common = gcd(own, theirs);
    form.combined(theirs.abs() / common, zero, -own / common * theirs.signum())
}
