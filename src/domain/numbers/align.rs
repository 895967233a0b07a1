//! Pairs the numbers of two states. A *slot* is any place in a state that holds a form: a value, an offset, a size. Each
//! slot whose forms differ gets a placeholder. The pairs behind those decide whether one state covers the other, and give
//! their join.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Linear, Link, Numbers, Symbol, Window};
use crate::ir::Operator;

pub(super) const FIRST_PLACEHOLDER: u32 = 1 << 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left = 0,
    Right = 1,
}

/// What a slot holds, which says how far it can be widened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Integer {
        bits: u8,
    },
    Offset {
        bits: u8,
    },
    /// A size or a position in a buffer. No execution has one above `most`.
    Size {
        most: i128,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Pair {
    /// By side. A buffer or a pointer's target can exist on one side alone.
    pub forms: [Option<Linear>; 2],
    pub slot: Slot,
}

pub struct Aligner {
    pub sides: [Numbers; 2],
    pub(super) pairs: Vec<Pair>,
}

impl Aligner {
    pub fn new(left: Numbers, right: Numbers) -> Self {
        Self {
            sides: [left, right],
            pairs: Vec::new(),
        }
    }

    /// The form of a slot that holds `left` on one side and `right` on the other.
    pub fn both(&mut self, left: &Linear, right: &Linear, slot: Slot) -> Linear {
        if left == right {
            return left.clone();
        }
        let (left, right) = (
            self.sides[0].simplified(left),
            self.sides[1].simplified(right),
        );
        let [left, right] = match slot {
            Slot::Integer { bits } => {
                self.viewed([&left, &right], self.best_window([&left, &right], bits))
            }
            Slot::Offset { bits } => self.viewed([&left, &right], Window::signed(bits)),
            Slot::Size { most } => {
                for (numbers, form) in self.sides.iter_mut().zip([&left, &right]) {
                    numbers.constrain(&(-form).plus(most));
                }
                [left, right]
            }
        };
        if left == right {
            left
        } else {
            self.placeholder(Pair {
                forms: [Some(left), Some(right)],
                slot,
            })
        }
    }

    /// The form of a slot that only `side` has.
    pub fn one(&mut self, side: Side, form: &Linear, slot: Slot) -> Linear {
        if form.is_constant() {
            return form.clone();
        }
        let mut forms = [None, None];
        forms[side as usize] = Some(form.clone());
        self.placeholder(Pair { forms, slot })
    }

    pub fn is_placeholder(symbol: Symbol) -> bool {
        symbol.0 >= FIRST_PLACEHOLDER
    }

    pub(super) fn pair_index(form: &Linear) -> Option<usize> {
        form.symbols()
            .next()?
            .0
            .checked_sub(FIRST_PLACEHOLDER)
            .map(|index| index as usize)
    }

    /// What a slot of the aligned state holds on the left side.
    pub fn left_form(&self, form: &Linear) -> Linear {
        let left = Self::pair_index(form).and_then(|index| self.pairs[index].forms[0].as_ref());
        left.unwrap_or(form).clone()
    }

    fn placeholder(&mut self, pair: Pair) -> Linear {
        let index = self
            .pairs
            .iter()
            .position(|known| *known == pair)
            .unwrap_or_else(|| {
                self.pairs.push(pair);
                self.pairs.len() - 1
            });
        Symbol(FIRST_PLACEHOLDER + index as u32).into()
    }

    fn viewed(&mut self, forms: [&Linear; 2], window: Window) -> [Linear; 2] {
        [0, 1].map(|side| self.sides[side].view(forms[side], window))
    }

    /// The view in which the left side, then the right, does not wrap, and in which they lie closest.
    fn best_window(&self, forms: [&Linear; 2], bits: u8) -> Window {
        let cost = |window: &Window| {
            let [left, right] = [0, 1].map(|side| {
                self.sides[side]
                    .fitted(forms[side], *window)
                    .map(|form| self.sides[side].interval(&form).ends())
            });
            let span = left.zip(right).map(|(a, b)| a.1.max(b.1) - a.0.min(b.0));
            (left.is_none(), right.is_none(), span)
        };
        let windows = if bits == 1 {
            [Window::unsigned(1); 2]
        } else {
            [Window::signed(bits), Window::unsigned(bits)]
        };
        windows
            .into_iter()
            .min_by_key(cost)
            .expect("there are two windows")
    }

    /// Whether the left numbers allow all that the right do. `kept` are the symbols of the slots
    /// that are the same on both sides. It guesses a value on the right for each left symbol, then
    /// verifies the guess, so a poor guess can only make it say no.
    pub fn left_covers_right(&self, kept: &FxHashSet<Symbol>) -> bool {
        let [left, right] = &self.sides;
        let guess = self.guess_left_symbols(kept);
        let on_right = |form: &Linear| form.substituted(|symbol| guess.get(&symbol).cloned());
        let slots_agree = self.pairs.iter().all(|pair| match &pair.forms {
            [Some(own), Some(theirs)] => {
                on_right(own).is_some_and(|form| right.proves_equal(&form, theirs))
            }
            [own, _] => own.is_some(),
        });
        let ranges_hold = || {
            left.ranges.iter().all(|(symbol, range)| {
                let value = &guess[symbol];
                right.proves(&value.plus(-range.low.value))
                    && right.proves(&(-value).plus(range.high.value))
                    && range
                        .hole
                        .is_none_or(|hole| right.proves_nonzero(&value.plus(-i128::from(hole))))
            })
        };
        let constraints_hold = || {
            left.constraints
                .iter()
                .all(|constraint| on_right(constraint).is_some_and(|form| right.proves(&form)))
        };
        let links_hold = || {
            let unchanged = |symbol: Symbol| guess[&symbol] == symbol.into();
            left.links
                .iter()
                .all(|link| link.symbols().all(unchanged) && right.links.contains(link))
        };
        slots_agree && ranges_hold() && constraints_hold() && links_hold()
    }

    fn guess_left_symbols(&self, kept: &FxHashSet<Symbol>) -> FxHashMap<Symbol, Linear> {
        let [left, right] = &self.sides;
        let mut guess: FxHashMap<Symbol, Linear> = kept
            .iter()
            .map(|symbol| (*symbol, (*symbol).into()))
            .collect();
        let mut equations: Vec<(&Linear, &Linear)> = self
            .pairs
            .iter()
            .filter_map(|pair| pair.forms[0].as_ref().zip(pair.forms[1].as_ref()))
            .collect();
        equations.sort_by_key(|equation| equation.0.terms().len());
        // A symbol in no slot of its own keeps its value if it can, and else takes its least.
        let default = |symbol: Symbol, shared: bool| match shared && right.find(symbol).is_some() {
            true => Linear::from(symbol),
            false => left.range_of(symbol).low.value.into(),
        };
        for (own, theirs) in equations {
            let open: Vec<Symbol> = own
                .symbols()
                .filter(|symbol| !guess.contains_key(symbol))
                .collect();
            let Some((&newest, others)) = open.split_last() else {
                continue;
            };
            guess.extend(
                others
                    .iter()
                    .map(|symbol| (*symbol, default(*symbol, true))),
            );
            let factor = own.coefficient(newest);
            let known = own
                .filtered(|symbol, _| symbol != newest)
                .substituted(|symbol| guess.get(&symbol).cloned());
            let scaled =
                known.and_then(|known| theirs.combined(factor.signum(), &known, -factor.signum()));
            let solved = scaled
                .filter(|form| form.is_multiple_of(factor.abs()))
                .map(|form| form.divided(factor.abs()));
            guess.insert(newest, solved.unwrap_or_else(|| default(newest, false)));
        }
        for (symbol, range) in &left.ranges {
            let same = right.find(*symbol).is_some_and(|index| {
                let (low, high) = right.ranges[index].1.ends();
                range.low.value <= low && high <= range.high.value
            });
            guess
                .entry(*symbol)
                .or_insert_with(|| default(*symbol, same));
        }
        guess
    }
}

impl Slot {
    /// The limits to widen to, for a slot that now holds `low..=high`.
    pub(super) fn limits(self, low: i128, high: i128) -> (i128, i128) {
        let window = match self {
            Self::Size { most } => return (low.min(0), most),
            Self::Integer { bits } => Window {
                bits,
                signed: high <= Window::signed(bits).high(),
            },
            Self::Offset { bits } => Window::signed(bits),
        };
        (if low >= 0 { 0 } else { window.low() }, window.high())
    }
}

impl Numbers {
    /// Drops the links that seldom survive an iteration of a loop. A product does: it is the size of a matrix.
    pub fn unlink(&mut self) {
        self.links.retain(|link| {
            matches!(
                link,
                Link::Computed {
                    operator: Operator::Multiply,
                    ..
                }
            )
        });
    }
}
