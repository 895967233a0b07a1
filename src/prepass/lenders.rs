//! Who in the C library can take back memory that it has lent, as `closedir` takes back what `readdir` gave.

use std::ops::{BitOr, BitOrAssign};

use crate::ir::Site;

/// A set of those who can take a buffer back. Lenders that share a bit are merely taken for each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lenders(u64);

impl Lenders {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);
    /// It lends `envp`, which it rearranges and never frees.
    pub const ENVIRONMENT: Self = Self(1 << 31);
    /// It writes the globals that are attached to it, and frees nothing.
    pub const ATTACHED: Self = Self(1 << 30);
    pub const ANY_HANDLE: Self = Self(u64::MAX << 32);
    pub const ANY_NAME: Self = Self((1 << 30) - 1);

    /// A part of the library's state, like the locale. It may write all that it lent, and frees only text.
    pub fn named(name: &str) -> Self {
        Self(1 << (name.bytes().map(u64::from).sum::<u64>() % 30))
    }

    /// The handles that one statement opens.
    pub fn handle((function, statement): Site) -> Self {
        Self(1 << (32 + function.0.wrapping_mul(7).wrapping_add(statement.0) % 32))
    }

    pub fn can_free(self) -> bool {
        self.meets(Self::ANY_NAME | Self::ANY_HANDLE)
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn common(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Lenders {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Lenders {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}
