//! A set of values with no symbols in it. It stands for all the elements of an array at once,
//! where one symbol would wrongly say that they are equal.

use super::Escapes;
use crate::domain::numbers::{Numbers, Range, Window};
use crate::domain::{Lattice, Nullness, Part, PartMut, Pointer, Tag, Target, Value, Walk};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueSet {
    pub integers: Option<Range>,
    /// Each target has offset 0 and fields at constant places. The range holds the real offsets.
    pub targets: Vec<(Target, Range)>,
    pub null: Nullness,
    /// Set if it may be any bits, perhaps a garbled address of one of the targets.
    pub unknown: Option<Tag>,
    pub uninitialised: bool,
}

impl ValueSet {
    pub const NOTHING: Self = Self {
        integers: None,
        targets: Vec::new(),
        null: Nullness::Never,
        unknown: None,
        uninitialised: false,
    };

    pub fn any(tag: Tag) -> Self {
        Self {
            unknown: Some(tag),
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
            None => Self::any(Tag::SUMMARY),
        }
    }

    pub fn of(value: &Value, numbers: &Numbers) -> Self {
        let summarised = |form| numbers.bounds(form).tagged(Tag::SUMMARY);
        match value {
            Value::Integer { form, bits } => Self::integers(summarised(form), *bits),
            Value::Pointer(pointer) => {
                let mut value_set = Self {
                    null: pointer.null,
                    unknown: pointer.unknown,
                    ..Self::NOTHING
                };
                for target in &pointer.targets {
                    let mut shape = Target {
                        offset: 0.into(),
                        ..target.clone()
                    };
                    if target.field_forms().any(|form| !form.is_constant()) {
                        shape.field = None;
                        value_set.unknown = Some(Tag::SUMMARY);
                    }
                    value_set.add_target(&shape, &summarised(&target.offset));
                }
                value_set
            }
            Value::Float => Self::any(Tag::UNMODELLED),
            Value::Unknown(tag) => Self::any(*tag),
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
            (Some(own), Some(theirs)) => Some(own.and(theirs)),
            (own, theirs) => own.or(theirs),
        };
        self.integers = match (self.integers, other.integers) {
            (Some(own), Some(theirs)) => own.join_bits(&theirs, bits).or_else(|| {
                self.unknown.get_or_insert(Tag::SUMMARY);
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
            ..Self::any(Tag::UNKNOWN_MEMORY)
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

    /// Set if a read may give any bits.
    fn unknown_read(&self) -> Option<Tag> {
        self.unknown
            .or((self.uninitialised || *self == Self::NOTHING).then_some(Tag::UNINITIALISED))
    }

    /// One of its values, read as an integer in `window`. Addresses that it drops go to `escapes`.
    pub fn pick_integer(
        &self,
        numbers: &mut Numbers,
        window: Window,
        escapes: &mut Escapes,
    ) -> Value {
        if !self.targets.is_empty() || self.null != Nullness::Never {
            return self.pick_pointer(numbers, escapes);
        }
        let range = match (self.unknown_read(), self.integers) {
            (None, Some(range)) => range.inside(window).unwrap_or(range),
            (unknown, _) => window.range(unknown.unwrap_or(Tag::SUMMARY)),
        };
        Value::integer(numbers.fresh(range), window.bits)
    }

    /// One of its values, read as a pointer.
    pub fn pick_pointer(&self, numbers: &mut Numbers, escapes: &mut Escapes) -> Value {
        let zero = self.integers.map(|range| range.as_constant() == Some(0));
        let unknown = self
            .unknown_read()
            .or((zero == Some(false)).then_some(Tag::UNKNOWN_BUFFER));
        if let Some(unknown) = unknown {
            self.list_pointees(escapes);
            return Value::Pointer(Pointer::unknown(unknown));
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
            is_merged: false,
        })
    }
}

impl Walk for ValueSet {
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
