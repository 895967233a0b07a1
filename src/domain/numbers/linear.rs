//! Linear forms over symbols, with exact integer arithmetic.

use std::fmt;
use std::ops::{Add, Neg, Sub};

use smallvec::SmallVec;

use crate::limits;

/// An integer that never changes. What is known of it is in `Numbers`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub u32);

/// `constant + Σ coefficient · symbol`, sorted by symbol, with no zero coefficient.
#[derive(Default, PartialEq, Eq, Hash)]
pub struct Linear {
    pub constant: i128,
    terms: SmallVec<[(Symbol, i64); 2]>,
}

/// A derived clone would copy the terms one by one, and forms are cloned all the time.
impl Clone for Linear {
    fn clone(&self) -> Self {
        self.plus(0)
    }
}

pub fn gcd(a: i128, b: i128) -> i128 {
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    while b != 0 && a != 1 {
        // Division of 128 bits is a slow call.
        (a, b) = match (u64::try_from(a), u64::try_from(b)) {
            (_, Ok(1)) => return 1,
            (Ok(small), Ok(divisor)) => (b, (small % divisor).into()),
            _ => (b, a % b),
        };
    }
    a as i128
}

/// Rounds up. `divisor` is positive.
pub fn divide_up(value: i128, divisor: i128) -> i128 {
    if divisor == 1 {
        value
    } else {
        -(-value).div_euclid(divisor)
    }
}

impl Linear {
    pub fn terms(&self) -> &[(Symbol, i64)] {
        &self.terms
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + '_ {
        self.terms.iter().map(|term| term.0)
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn is_constant(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn coefficient(&self, symbol: Symbol) -> i128 {
        self.terms
            .iter()
            .find(|term| term.0 == symbol)
            .map_or(0, |term| term.1.into())
    }

    /// Any two values of the form differ by a multiple of this. It is 0 for a constant.
    pub fn stride(&self) -> i128 {
        self.terms
            .iter()
            .fold(0, |stride, term| gcd(term.1.into(), stride))
    }

    pub fn is_multiple_of(&self, factor: i128) -> bool {
        factor == 1 || (self.stride() % factor == 0 && self.constant % factor == 0)
    }

    pub fn plus(&self, constant: impl Into<i128>) -> Self {
        Self {
            constant: self.constant + constant.into(),
            terms: SmallVec::from_slice(&self.terms),
        }
    }

    pub fn without_constant(&self) -> Self {
        Self {
            constant: 0,
            terms: SmallVec::from_slice(&self.terms),
        }
    }

    /// Only the terms that `keep` accepts, and the constant.
    pub fn filtered(&self, keep: impl Fn(Symbol, i64) -> bool) -> Self {
        let terms = self
            .terms
            .iter()
            .copied()
            .filter(|term| keep(term.0, term.1))
            .collect();
        Self {
            constant: self.constant,
            terms,
        }
    }

    /// `self · own + other · theirs`, unless its numbers grow too large.
    pub fn combined(&self, own: i128, other: &Self, theirs: i128) -> Option<Self> {
        let sum = |a: i128, b: i128| a.checked_mul(own)?.checked_add(b.checked_mul(theirs)?);
        let constant = sum(self.constant, other.constant)
            .filter(|c| (-limits::CONSTANT..=limits::CONSTANT).contains(c))?;
        let small = i32::try_from(own).ok().zip(i32::try_from(theirs).ok());
        let mut terms = SmallVec::new();
        for (symbol, a, b) in self.paired(other) {
            let coefficient = match small {
                Some((own, theirs)) => {
                    i128::from(a) * i128::from(own) + i128::from(b) * i128::from(theirs)
                }
                None => sum(a.into(), b.into())?,
            };
            match coefficient {
                0 => {}
                large if large.abs() > limits::COEFFICIENT => return None,
                coefficient => terms.push((symbol, coefficient as i64)),
            }
        }
        Some(Self { constant, terms })
    }

    pub fn times(&self, factor: i128) -> Option<Self> {
        self.combined(factor, &Self::default(), 0)
    }

    /// Multiplies by the size of a character or a pointer.
    pub fn in_units_of(&self, bytes: u8) -> Self {
        let terms = self
            .terms
            .iter()
            .map(|term| (term.0, term.1 * i64::from(bytes)))
            .collect();
        Self {
            constant: self.constant * i128::from(bytes),
            terms,
        }
    }

    /// Rounds the constant down. `divisor` is positive and divides every coefficient.
    pub fn divided(&self, divisor: i128) -> Self {
        let terms = self
            .terms
            .iter()
            .map(|term| (term.0, (i128::from(term.1) / divisor) as i64));
        Self {
            constant: self.constant.div_euclid(divisor),
            terms: terms.collect(),
        }
    }

    /// The simplest form that is non-negative for the same integers.
    pub fn reduced(&self) -> Self {
        match self.stride() {
            0 | 1 => self.clone(),
            stride => self.divided(stride),
        }
    }

    /// Puts a form in place of each symbol for which `meaning` has one.
    pub fn substituted(&self, mut meaning: impl FnMut(Symbol) -> Option<Self>) -> Option<Self> {
        let mut result = Self::from(self.constant);
        for &(symbol, coefficient) in &self.terms {
            let form = meaning(symbol).unwrap_or_else(|| symbol.into());
            result = result.combined(1, &form, coefficient.into())?;
        }
        Some(result)
    }

    /// `rename` is one-to-one.
    pub fn renamed(&self, mut rename: impl FnMut(Symbol) -> Symbol) -> Self {
        let mut terms: SmallVec<_> = self
            .terms
            .iter()
            .map(|term| (rename(term.0), term.1))
            .collect();
        terms.sort_unstable();
        Self {
            constant: self.constant,
            terms,
        }
    }

    /// Each symbol of either form, with its coefficient in both.
    fn paired<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (Symbol, i64, i64)> + 'a {
        let (mut left, mut right) = (&self.terms[..], &other.terms[..]);
        std::iter::from_fn(move || {
            let symbol = match (left.first(), right.first()) {
                (Some(a), Some(b)) => a.0.min(b.0),
                (a, b) => a.or(b)?.0,
            };
            let take = |terms: &mut &[(Symbol, i64)]| match terms.split_first() {
                Some((first, rest)) if first.0 == symbol => {
                    *terms = rest;
                    first.1
                }
                _ => 0,
            };
            Some((symbol, take(&mut left), take(&mut right)))
        })
    }

    fn add_signed(&self, other: &Self, sign: i64) -> Self {
        if other.is_constant() {
            return self.plus(i128::from(sign) * other.constant);
        }
        let terms = self
            .paired(other)
            .map(|(symbol, a, b)| (symbol, a + sign * b));
        Self {
            constant: self.constant + i128::from(sign) * other.constant,
            terms: terms.filter(|term| term.1 != 0).collect(),
        }
    }
}

impl From<i128> for Linear {
    fn from(constant: i128) -> Self {
        Self {
            constant,
            terms: SmallVec::new(),
        }
    }
}

impl From<Symbol> for Linear {
    fn from(symbol: Symbol) -> Self {
        Self {
            constant: 0,
            terms: smallvec::smallvec![(symbol, 1)],
        }
    }
}

impl Add for &Linear {
    type Output = Linear;
    fn add(self, other: Self) -> Linear {
        self.add_signed(other, 1)
    }
}

impl Sub for &Linear {
    type Output = Linear;
    fn sub(self, other: Self) -> Linear {
        self.add_signed(other, -1)
    }
}

impl Neg for &Linear {
    type Output = Linear;
    fn neg(self) -> Linear {
        let mut negated = self.clone();
        negated.constant = -self.constant;
        negated.terms.iter_mut().for_each(|term| term.1 = -term.1);
        negated
    }
}

impl fmt::Debug for Linear {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.constant)?;
        self.terms
            .iter()
            .try_for_each(|(symbol, factor)| write!(out, "{factor:+}·s{}", symbol.0))
    }
}
