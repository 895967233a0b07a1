//! The *atoms* of linear forms: the values and operations that are not linear themselves. Equal atoms are one
//! symbol, so two loads of an unchanged member are the same term.

use rustc_hash::FxHashMap;

use super::cfg::Time;
use crate::bounds::dependencies::Node;
use crate::bounds::flow::RegionId;
use crate::domain::numbers::{Linear, Symbol};
use crate::ir::{FunctionId, GlobalId, Site, ValueId};
use crate::limits;

/// The limits of a null pointer lie this far out, so that all invariants hold of it.
pub const FAR: i128 = 1 << 100;
/// Stands for no bound.
pub const UNBOUNDED: i128 = 1 << 124;

/// One of the numbers that a value consists of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Facet {
    Number(Width),
    Address,
    /// The lowest address that a pointer may access.
    Start,
    /// One past the highest.
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Width {
    pub bits: u8,
    pub signed: bool,
}

/// A state of memory: that after a time in a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Version {
    pub function: FunctionId,
    pub time: Time,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Load {
    pub region: RegionId,
    pub address: Linear,
    pub facet: Facet,
    pub version: Version,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Value(FunctionId, ValueId, Facet),
    /// What a function returns, in its postcondition.
    Result(Facet),
    /// The address of the record that an invariant is about.
    This,
    Global(GlobalId),
    /// A variable of the model that a statement calls.
    Chosen(Site, usize, Facet),
    Load(Load),
    /// The number of this width that has the same bits as the form.
    Wrap(Linear, Width),
    Apply(Function, Linear, Linear),
    /// A start or an end that is no tighter than `own`, nor than `declared` if its node holds.
    Limit {
        facet: Facet,
        own: Linear,
        declared: Option<(Linear, Node)>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Minimum,
    Maximum,
    Product,
    /// 2 to the left operand, which is taken to be below the right one.
    Power,
    /// Rounded down.
    Floor,
    /// Rounded towards zero, as `Remainder` is.
    Quotient,
    Remainder,
    /// Of so many bits, without a sign.
    And(u8),
    /// Also exclusive. Neither operand is negative.
    Or {
        is_exclusive: bool,
    },
}

pub struct AtomInfo {
    pub atom: Atom,
    pub low: i128,
    pub high: i128,
    /// When it gets its value.
    pub time: Time,
    /// Whether it is an address or a limit.
    pub is_address: bool,
}

#[derive(Default)]
pub struct Atoms {
    all: Vec<AtomInfo>,
    symbols: FxHashMap<Atom, Symbol>,
}

impl Version {
    /// Any state in which an invariant holds.
    pub const ANY: Self = Self {
        function: FunctionId(u32::MAX),
        time: 0,
    };
    /// The state in which a function returns.
    pub const EXIT: Self = Self {
        function: FunctionId(u32::MAX),
        time: 1,
    };
}

impl Width {
    pub fn range(self) -> (i128, i128) {
        match self.signed {
            true => (-(1 << (self.bits - 1)), (1 << (self.bits - 1)) - 1),
            false => (0, (1 << self.bits) - 1),
        }
    }

    pub fn wrap(self, number: i128) -> i128 {
        let low = self.range().0;
        (number - low).rem_euclid(1 << self.bits) + low
    }
}

impl Facet {
    pub fn of_null(self) -> Linear {
        Linear::from(match self {
            Self::Number(_) | Self::Address => 0,
            Self::Start => -FAR,
            Self::End => FAR,
        })
    }
}

impl Atom {
    /// The forms that it is made of.
    pub fn parts(&self) -> impl Iterator<Item = &Linear> {
        let parts = match self {
            Self::Load(Load { address: only, .. }) | Self::Wrap(only, _) => [Some(only), None],
            Self::Apply(_, left, right) => [Some(left), Some(right)],
            Self::Limit { own, declared, .. } => [Some(own), declared.as_ref().map(|own| &own.0)],
            _ => [None, None],
        };
        parts.into_iter().flatten()
    }
}

impl Atoms {
    pub fn get(&self, symbol: Symbol) -> &AtomInfo {
        &self.all[symbol.0 as usize]
    }

    /// `time` is its own, apart from that of its parts.
    pub fn intern(
        &mut self,
        atom: Atom,
        (low, high): (i128, i128),
        time: Time,
        is_address: bool,
    ) -> Linear {
        if let Some(known) = self.symbols.get(&atom) {
            return (*known).into();
        }
        let symbol = Symbol(self.all.len() as u32);
        self.symbols.insert(atom.clone(), symbol);
        self.all.push(AtomInfo {
            time: atom.parts().map(|own| self.time(own)).fold(time, Time::max),
            atom,
            low,
            high,
            is_address,
        });
        symbol.into()
    }

    pub fn time(&self, form: &Linear) -> Time {
        form.symbols()
            .map(|own| self.get(own).time)
            .max()
            .unwrap_or(0)
    }

    pub fn range(&self, form: &Linear) -> (i128, i128) {
        let (mut low, mut high) = (form.constant, form.constant);
        let add = |sum: i128, bound: i128, factor: i64| {
            let term = bound.saturating_mul(factor.into());
            match (sum.abs() >= UNBOUNDED, term.saturating_abs() >= UNBOUNDED) {
                (true, _) => sum,
                (_, true) => UNBOUNDED * term.signum(),
                _ => (sum + term).clamp(-UNBOUNDED, UNBOUNDED),
            }
        };
        for (symbol, factor) in form.terms() {
            let own = self.get(*symbol);
            let (least, most) = if *factor > 0 {
                (own.low, own.high)
            } else {
                (own.high, own.low)
            };
            (low, high) = (add(low, least, *factor), add(high, most, *factor));
        }
        (low, high)
    }

    /// The atom that a form consists of, apart from its constant.
    pub fn only(&self, form: &Linear) -> Option<&Atom> {
        match form.terms() {
            [(symbol, 1)] => Some(&self.get(*symbol).atom),
            _ => None,
        }
    }

    /// The one address that a pointer is computed from.
    pub fn root(&self, address: &Linear) -> Option<&AtomInfo> {
        let mut roots = address
            .terms()
            .iter()
            .filter(|own| self.get(own.0).is_address);
        let root = roots
            .next()
            .filter(|own| own.1 == 1 && roots.next().is_none())?;
        Some(self.get(root.0))
    }

    pub fn wrap(&mut self, raw: &Linear, width: Width) -> Linear {
        let (low, high) = width.range();
        let fits = |atoms: &Self, form: &Linear| {
            let own = atoms.range(form);
            own.0 >= low && own.1 <= high
        };
        if fits(self, raw) {
            return raw.clone();
        }
        let mut raw = self.unwrapped(raw, width.bits);
        if raw.is_constant() {
            return width.wrap(raw.constant).into();
        }
        raw.constant = Width {
            signed: true,
            ..width
        }
        .wrap(raw.constant);
        match fits(self, &raw) {
            true => raw,
            false => self.intern(Atom::Wrap(raw, width), (low, high), 0, false),
        }
    }

    /// A form with the same lowest `bits`, and no `Wrap` that leaves these alone.
    pub fn unwrapped(&self, form: &Linear, bits: u8) -> Linear {
        let inner = |symbol| match &self.get(symbol).atom {
            Atom::Wrap(raw, width) if width.bits >= bits => Some(self.unwrapped(raw, bits)),
            _ => None,
        };
        form.substituted(inner).unwrap_or_else(|| form.clone())
    }

    pub fn limit(&mut self, facet: Facet, own: Linear, declared: Option<(Linear, Node)>) -> Linear {
        let range = self.range(&own);
        let range = match facet {
            Facet::End => (range.0, UNBOUNDED),
            _ => (-UNBOUNDED, range.1),
        };
        self.intern(
            Atom::Limit {
                facet,
                own,
                declared,
            },
            range,
            0,
            true,
        )
    }

    /// `None` if its numbers grow too large.
    pub fn apply(&mut self, function: Function, left: Linear, right: Linear) -> Option<Linear> {
        let ((a, b), (c, d)) = (self.range(&left), self.range(&right));
        let is_address = matches!(function, Function::Minimum | Function::Maximum)
            && self.root(&left).or(self.root(&right)).is_some();
        let range = match function {
            Function::Minimum | Function::Maximum => {
                let (low, high) = self.range(&left.combined(1, &right, -1)?);
                match (high <= 0, low >= 0, function == Function::Minimum) {
                    (true, _, true) | (_, true, false) => return Some(left),
                    (_, true, true) | (true, _, false) => return Some(right),
                    (.., true) => (a.min(c), b.min(d)),
                    (.., false) => (a.max(c), b.max(d)),
                }
            }
            Function::Product => return self.product(left, right),
            Function::Power => match left.as_constant() {
                Some(exponent) if (0..d).contains(&exponent) => {
                    return Some((1 << exponent).into());
                }
                _ if a >= 0 && b < d => (1 << a, 1 << b),
                _ => (1, 1 << (d - 1)),
            },
            Function::Floor | Function::Quotient if c == d && c > 0 => {
                if left.is_multiple_of(c) {
                    return Some(left.divided(c));
                }
                match function == Function::Floor || a >= 0 {
                    true => (a.div_euclid(c), b.div_euclid(c)),
                    false => (a / c, b / c),
                }
            }
            Function::Floor | Function::Quotient if c >= 0 => (a.min(0), b.max(0)),
            Function::Floor | Function::Quotient => (-a.abs().max(b.abs()), a.abs().max(b.abs())),
            Function::Remainder => {
                let most = (c.abs().max(d.abs()) - 1).max(0);
                (a.clamp(-most, 0), b.clamp(0, most))
            }
            Function::And(bits) if a == b && c == d => {
                return Some((a & c & ((1 << bits) - 1)).into());
            }
            Function::And(bits) => {
                let all = (1 << bits) - 1;
                let most = |low: i128, high: i128| if low >= 0 { high.min(all) } else { all };
                (0, most(a, b).min(most(c, d)))
            }
            Function::Or { .. } => {
                let most = u128::try_from(b.max(d)).ok().filter(|_| a.min(c) >= 0)?;
                (0, ((most + 1).next_power_of_two() - 1) as i128)
            }
        };
        match range {
            (low, high) if low == high => Some(low.into()),
            _ => Some(self.intern(Atom::Apply(function, left, right), range, 0, is_address)),
        }
    }

    /// Multiplies out, so that equal products of sums are equal forms.
    fn product(&mut self, left: Linear, right: Linear) -> Option<Linear> {
        let mut sum =
            left.times(right.constant)?
                .combined(1, &right.without_constant(), left.constant)?;
        if left.terms().len() * right.terms().len() > limits::PRODUCT_TERMS {
            return None;
        }
        for (one, factor) in left.terms() {
            for (other, second_factor) in right.terms() {
                let (one, other) = (*one.min(other), *one.max(other));
                let (first, second) = (self.get(one), self.get(other));
                let corners = [first.low, first.high].map(|own| {
                    [second.low, second.high]
                        .map(|by| own.saturating_mul(by).clamp(-UNBOUNDED, UNBOUNDED))
                });
                let corners = corners.as_flattened();
                let range = (*corners.iter().min()?, *corners.iter().max()?);
                let product = self.intern(
                    Atom::Apply(Function::Product, one.into(), other.into()),
                    range,
                    0,
                    false,
                );
                sum = sum.combined(
                    1,
                    &product,
                    i128::from(*factor) * i128::from(*second_factor),
                )?;
            }
        }
        Some(sum)
    }
}
