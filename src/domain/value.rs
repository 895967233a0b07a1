//! What an SSA value or a cell of memory holds.

use super::numbers::Linear;
use super::{Nullness, Part, PartMut, Pointer, Tag, Target, Walk};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// Equal to `form` modulo `2^bits`.
    Integer { form: Linear, bits: u8 },
    /// An address, even where its C type is an integer.
    Pointer(Pointer),
    /// Some floating-point number.
    Float,
    /// Any bits. If they are an address, its buffer has escaped.
    Unknown(Tag),
}

impl Value {
    pub fn integer(form: impl Into<Linear>, bits: u8) -> Self {
        Self::Integer {
            form: form.into(),
            bits,
        }
    }

    /// The value used as an address.
    pub fn to_pointer(&self) -> Pointer {
        match self {
            Self::Pointer(pointer) => pointer.clone(),
            Self::Integer { form, .. } if form.as_constant() == Some(0) => Pointer::null(),
            Self::Integer { form, .. } if form.is_constant() => Pointer {
                null: Nullness::Displaced,
                ..Pointer::unknown(Tag::UNKNOWN_BUFFER)
            },
            Self::Integer { .. } | Self::Float => Pointer::unknown(Tag::UNKNOWN_BUFFER),
            Self::Unknown(tag) => Pointer::unknown(*tag),
        }
    }
}

impl From<Target> for Value {
    fn from(target: Target) -> Self {
        Self::Pointer(target.into())
    }
}

impl Walk for Value {
    fn walk(&self, visit: &mut impl FnMut(Part)) {
        match self {
            Self::Integer { form, .. } => visit(Part::Form(form)),
            Self::Pointer(pointer) => pointer.targets.iter().for_each(|target| target.walk(visit)),
            Self::Float | Self::Unknown(_) => {}
        }
    }

    fn walk_mut(&mut self, visit: &mut impl FnMut(PartMut)) {
        match self {
            Self::Integer { form, .. } => visit(PartMut::Form(form)),
            Self::Pointer(pointer) => pointer
                .targets
                .iter_mut()
                .for_each(|target| target.walk_mut(visit)),
            Self::Float | Self::Unknown(_) => {}
        }
    }
}
