//! The parts of objects: which of them bound an access, and which casts lead out of one.
//!
//! The front end decides the shape of each part, and `Program::cast` the meaning of a cast. The
//! solver and the points-to analysis both follow these, so they agree on the field that a pointer is in.

use serde::{Deserialize, Serialize};

use super::{Program, StructType, TypeId};

/// A member of a struct or union, or a row of a matrix.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Member {
    pub parent: Parent,
    pub name: Option<String>,
    pub offset: u64,
    pub bytes: u64,
    pub shape: Shape,
    /// The type that it is declared with. Where no declaration is known, as for a row or a member of
    /// a union, it is unknown, or else an array without a length that tells which struct it is made of.
    pub c_type: TypeId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Parent {
    Struct(StructType),
    Union,
    Matrix,
    Vector,
}

/// What a member means for the bounds of a pointer that is derived from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Shape {
    Plain,
    Array {
        start: Limit,
        end: Limit,
    },
    /// The last array of a struct, or one in a union, with a length. Older C lets it run on to the end
    /// of its allocation, so its `end` holds only if something follows it in an object around it.
    Trailing {
        start: Limit,
        end: Limit,
    },
    /// A struct or union that ends in a trailing array.
    Aggregate {
        is_followed: bool,
    },
}

/// How firmly one end of an array holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Limit {
    None,
    /// Correct programs cross it too. An access that may is unproven, and takes effect.
    Lenient,
    /// An access beyond it is a fault.
    Strict,
}

/// How a struct that a pointer is used as relates to the array that the pointer came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cast {
    /// An element, or a part of one. The pointer stays in the array, whatever its index.
    Element,
    /// The array's struct, or one around that, as after `container_of`.
    Enclosing,
    /// Another part of the array's struct, such as a header before it.
    Sibling,
    Unrelated,
}

impl Shape {
    pub const STRICT: Self = Self::Array {
        start: Limit::Strict,
        end: Limit::Strict,
    };
    /// For an array that the source may not have named at all.
    pub const GUESSED: Self = Self::Array {
        start: Limit::Lenient,
        end: Limit::Lenient,
    };

    /// The shape of a struct's last member where something follows the struct.
    pub fn followed(self) -> Self {
        match self {
            Self::Trailing { start, end } => Self::Array { start, end },
            Self::Aggregate { .. } => Self::Aggregate { is_followed: true },
            other => other,
        }
    }
}

impl Member {
    pub fn parent_struct(&self) -> Option<&StructType> {
        match &self.parent {
            Parent::Struct(parent) => Some(parent),
            _ => None,
        }
    }
}

impl Program {
    pub fn cast(&self, array: &Member, to: &StructType) -> Cast {
        let holds = |outer, inner| self.types.contains(outer, inner);
        let element = self.types.element_struct(array.c_type);
        match array.parent_struct() {
            _ if element.as_ref().is_some_and(|own| holds(own, to)) => Cast::Element,
            Some(parent) if holds(to, parent) => Cast::Enclosing,
            Some(parent) if holds(parent, to) => Cast::Sibling,
            _ => Cast::Unrelated,
        }
    }
}
