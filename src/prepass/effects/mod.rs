//! Mod/ref summaries: what a call may write and free, for any caller. They are computed bottom-up over the call graph, and
//! stand in for a callee that the analysis does not follow. All that such a call is given escapes.

mod bases;
mod scan;
mod summaries;

use fixedbitset::FixedBitSet;

pub use summaries::{Callee, Summaries};

use crate::prepass::Lenders;

use crate::prepass::points_to::Footprint;

/// A set of parameters. The last bit stands for all from there on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ParameterSet(u64);

impl ParameterSet {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);

    pub fn only(index: usize) -> Self {
        Self(1 << index.min(63))
    }

    pub fn starting_at(index: usize) -> Self {
        Self(u64::MAX << index.min(63))
    }

    pub fn before(self, index: usize) -> Self {
        Self(self.0 & !Self::starting_at(index).0)
    }

    pub fn contains(self, index: usize) -> bool {
        self.0 & Self::only(index).0 != 0
    }

    pub fn add(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// What a function may do through its parameters, and through pointers that it loads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ModRef {
    pub writes: ParameterSet,
    pub writes_elsewhere: bool,
    pub frees: bool,
    pub allocates: bool,
    pub reclaims: Lenders,
    pub runs_unknown_code: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Effects<'a> {
    pub mod_ref: ModRef,
    /// The globals that it or its callees name, less the constants.
    pub used: FixedBitSet,
    /// A second limit on what it writes and frees, by allocation site and field.
    pub footprint: Option<&'a Footprint>,
}

impl ModRef {
    pub const UNKNOWN: Self = Self {
        writes: ParameterSet::ALL,
        writes_elsewhere: true,
        frees: true,
        allocates: false,
        reclaims: Lenders::ALL,
        runs_unknown_code: true,
    };
}

/// How the program uses a global.
#[derive(Clone, Copy, Debug, Default)]
pub struct GlobalUse {
    /// Nothing writes it, so it keeps its initial value.
    pub immutable: bool,
    /// Code that does not name it may reach it through a pointer.
    pub exposed: bool,
    /// A thread or a signal handler may write it at any moment.
    pub volatile: bool,
}
