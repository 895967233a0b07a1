//! A set of values with no symbols in it. It stands for all the elements of an array at once,
//! where one symbol would wrongly say that they are equal.

use crate::domain::numbers::{Numbers, Range, Window};
use crate::domain::{
    BufferId, Evidence, Lattice, Loss, Nullness, Part, PartMut, Pointer, Target, Value, Walk,
};

const SUMMARY: Evidence = Evidence::Lost(Loss::Summary);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loose {
    pub integers: Option<Range>,
    /// Each target has offset 0 and fields at constant places. The range holds the real offsets.
    pub targets: Vec<(Target, Range)>,
    pub null: Nullness,
    /// Set if it may be any bits, perhaps a garbled address of one of the targets.
    pub unknown: Option<Evidence>,
    pub uninitialised: bool,
}

impl Loose {
    pub const NOTHING: Self = Self {
        integers: None,
        targets: Vec::new(),
        null: Nullness::Never,
        unknown: None,
        uninitialised: false,
    };

    pub fn any(evidence: Evidence) -> Self {
        Self {
            unknown: Some(evidence),
            ..Self::NOTHING
        }
    }

    /// The bit patterns of `range`.
    pub fn integers(range: Range, bits: u8) -> Self {
        match range
            .inside(Window::signed(bits))
            .or(range.inside(Window::unsigned(bits)))
        {
            Some(range) => Self {
                integers: Some(range),
                ..Self::NOTHING
            },
            None => Self::any(SUMMARY),
        }
    }

    pub fn of(value: &Value, numbers: &Numbers) -> Self {
        let summarised = |form| numbers.bounds(form).with_evidence(|_| SUMMARY);
        match value {
            Value::Integer { form, bits } => Self::integers(summarised(form), *bits),
            Value::Pointer(pointer) => {
                let mut loose = Self {
                    null: pointer.null,
                    unknown: pointer.unknown.map(Evidence::Lost),
                    ..Self::NOTHING
                };
                for target in &pointer.targets {
                    let mut shape = Target {
                        offset: 0.into(),
                        ..target.clone()
                    };
                    if target.field_forms().any(|form| !form.is_constant()) {
                        shape.field = None;
                        loose.unknown = Some(SUMMARY);
                    }
                    loose.add_target(&shape, &summarised(&target.offset));
                }
                loose
            }
            Value::Float => Self::any(Evidence::Lost(Loss::Unmodelled)),
            Value::Unknown(loss) => Self::any(Evidence::Lost(*loss)),
        }
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.integers?.as_constant().filter(|_| {
            Self {
                integers: None,
                ..self.clone()
            } == Self::NOTHING
        })
    }

    fn add_target(&mut self, shape: &Target, offsets: &Range) {
        match self.targets.iter_mut().find(|known| known.0 == *shape) {
            Some(known) => known.1 = known.1.join(offsets),
            None => self.targets.push((shape.clone(), *offsets)),
        }
    }

    /// Adds the values of `other`, which have the same width.
    pub fn absorb(&mut self, other: &Self, bits: u8) {
        self.unknown = match (self.unknown, other.unknown) {
            (Some(own), Some(theirs)) => Some(own.weaker(theirs)),
            (own, theirs) => own.or(theirs),
        };
        self.integers = match (self.integers, other.integers) {
            (Some(own), Some(theirs)) => own.join_bits(&theirs, bits).or_else(|| {
                self.unknown.get_or_insert(SUMMARY);
                None
            }),
            (own, theirs) => own.or(theirs),
        };
        other
            .targets
            .iter()
            .for_each(|(shape, offsets)| self.add_target(shape, offsets));
        self.null = self.null.join(&other.null);
        self.uninitialised |= other.uninitialised;
        if self.unknown.is_some() {
            (self.integers, self.null, self.uninitialised) = (None, Nullness::Never, false);
        }
    }

    /// What is seen by a read that does not line up with the stored values.
    pub fn garbled(&self) -> Self {
        Self {
            targets: self.targets.clone(),
            ..Self::any(Evidence::Lost(Loss::UnknownMemory))
        }
    }

    /// Pushes out the ranges that have grown since `before`.
    pub fn widen_from(&mut self, before: &Self, bits: u8) {
        if let (Some(now), Some(old)) = (&mut self.integers, &before.integers) {
            let window = Window {
                bits,
                signed: now.high.value <= Window::signed(bits).high(),
            };
            *now = old.widened(
                now,
                (
                    if now.low.value >= 0 { 0 } else { window.low() },
                    window.high(),
                ),
            );
        }
        for (shape, now) in &mut self.targets {
            if let Some((_, old)) = before.targets.iter().find(|old| old.0 == *shape) {
                *now = old.widened(
                    now,
                    (
                        if now.low.value >= 0 {
                            0
                        } else {
                            i64::MIN.into()
                        },
                        i64::MAX.into(),
                    ),
                );
            }
        }
    }

    fn doubt(&self) -> Option<Evidence> {
        self.unknown
            .or((self.uninitialised || *self == Self::NOTHING)
                .then_some(Evidence::Lost(Loss::Uninitialised)))
    }

    /// One of its values, read as an integer in `window`. Addresses that it loses go to `leaks`.
    pub fn pick_integer(
        &self,
        numbers: &mut Numbers,
        window: Window,
        leaks: &mut Vec<BufferId>,
    ) -> Value {
        if !self.targets.is_empty() || self.null != Nullness::Never {
            return self.pick_pointer(numbers, leaks);
        }
        let range = match (self.doubt(), self.integers) {
            (None, Some(range)) => range.inside(window).unwrap_or(range),
            (doubt, _) => window.range(doubt.unwrap_or(SUMMARY)),
        };
        Value::integer(numbers.fresh(range), window.bits)
    }

    /// One of its values, read as a pointer.
    pub fn pick_pointer(&self, numbers: &mut Numbers, leaks: &mut Vec<BufferId>) -> Value {
        let zero = self.integers.map(|range| range.as_constant() == Some(0));
        let doubt = self
            .doubt()
            .or((zero == Some(false)).then_some(Evidence::EXACT));
        if let Some(doubt) = doubt {
            self.list_pointees(leaks);
            return Value::Pointer(Pointer::unknown(
                doubt.loss().unwrap_or(Loss::UnknownBuffer),
            ));
        }
        let targets = self.targets.iter().map(|(shape, offsets)| Target {
            offset: numbers.fresh(*offsets),
            ..shape.clone()
        });
        let null = if zero.is_some() {
            self.null.join(&Nullness::Maybe)
        } else {
            self.null
        };
        Value::Pointer(Pointer {
            targets: targets.collect(),
            null,
            unknown: None,
            guessed: false,
        })
    }
}

impl Walk for Loose {
    fn walk(&self, visit: &mut impl FnMut(Part)) {
        self.targets
            .iter()
            .for_each(|target| visit(Part::Buffer(target.0.buffer)));
    }

    fn walk_mut(&mut self, visit: &mut impl FnMut(PartMut)) {
        self.targets
            .iter_mut()
            .for_each(|target| visit(PartMut::Buffer(&mut target.0.buffer)));
    }
}
