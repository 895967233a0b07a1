//! What a call may do for any caller: what it may write and free. This is the answer that is
//! always there, for a call that is not followed into its callee. All that such a call is given escapes.

mod roots;
mod scan;
mod summaries;

use fixedbitset::FixedBitSet;

pub use summaries::{Callee, Summaries};

use crate::domain::state::Lenders;
use crate::domain::{Loss, State, Value, World};
use crate::pointees::Footprint;

/// A set of parameters. The last bit stands for all from there on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Parameters(u64);

impl Parameters {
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

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn add(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// What a function may do through its parameters, and through pointers that it loads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Conduct {
    pub writes: Parameters,
    pub writes_elsewhere: bool,
    pub frees: bool,
    pub allocates: bool,
    pub reclaims: Lenders,
    pub runs_unknown_code: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Effects<'a> {
    pub conduct: Conduct,
    /// The globals that it or its callees name, less the constants.
    pub used: FixedBitSet,
    /// A second limit on what it writes and frees, by allocation site and field.
    pub footprint: Option<&'a Footprint>,
}

impl Conduct {
    pub const UNKNOWN: Self = Self {
        writes: Parameters::ALL,
        writes_elsewhere: true,
        frees: true,
        allocates: false,
        reclaims: Lenders::ALL,
        runs_unknown_code: true,
    };
}

impl Effects<'_> {
    /// Forgets whatever the call may change.
    pub fn apply(&self, world: &World, state: &mut State, arguments: &[Value], loss: Loss) {
        let mut clobbers = self.conduct.writes_elsewhere;
        arguments
            .iter()
            .for_each(|argument| state.escape_value(world, argument));
        state.escape_globals(world, &self.used);
        for (_, value) in arguments
            .iter()
            .enumerate()
            .filter(|(index, _)| self.conduct.writes.contains(*index))
        {
            let pointer = value.to_pointer();
            clobbers |= pointer.unknown.is_some();
            // A callee may step back from a field to the struct around it, so the offset says nothing.
            pointer.targets.iter().for_each(|target| {
                state.overwrite_within(world, target.buffer, self.footprint, loss)
            });
        }
        state.overwrite_globals_within(world, self.footprint);
        state.run_library(world);
        if clobbers {
            state.clobber_within(world, self.footprint, loss);
        }
        state.reclaim(world, self.conduct.reclaims);
        if self.conduct.frees {
            state.free_escaped_within(world, self.footprint);
        }
    }
}
