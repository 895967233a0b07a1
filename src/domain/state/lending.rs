//! What the library lends and takes back, like an entry of a directory that is then closed.

use std::ops::{BitOr, BitOrAssign};
use std::sync::Arc;

use super::{State, mix};
use crate::domain::memory::{Buffer, Life, Origin, Site};
use crate::domain::{Loss, World};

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
    const ANY_NAME: Self = Self((1 << 30) - 1);

    /// A part of the library's state, like the locale. It may write all that it lent, and frees only text.
    pub fn named(name: &str) -> Self {
        Self(1 << (name.bytes().map(u64::from).sum::<u64>() % 30))
    }

    /// The handles that one statement opens.
    pub fn handle((function, statement): Site) -> Self {
        Self(1 << (32 + mix(function.0, 0).wrapping_add(statement.0) % 32))
    }

    pub fn can_free(self) -> bool {
        self.meets(Self::ANY_NAME | Self::ANY_HANDLE)
    }

    fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether one of them may end the life of a buffer.
    pub(super) fn may_free(self, world: &World, buffer: &Buffer) -> bool {
        Self(buffer.lenders.0 & self.0).can_free() || self.may_have_lent(world, buffer)
    }

    /// Whether one of them may have lent a buffer that comes from a caller who is not seen. An entry
    /// point's pointer has its declared type, and no other caller supplies what is on loan.
    fn may_have_lent(self, world: &World, buffer: &Buffer) -> bool {
        let may_be_text = match buffer.origin {
            Origin::Promised(promise) => {
                let parameters = &world.program.function(promise.function).parameters;
                parameters[promise.parameter as usize].pointee_bytes(world.program) == Some(1)
            }
            Origin::Mixed => true,
            _ => return false,
        };
        // A handle that is known was opened after that caller's call.
        self.0 & Self::ANY_HANDLE.0 == Self::ANY_HANDLE.0
            || (may_be_text && self.meets(Self::ANY_NAME))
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

impl State {
    /// These lenders may have taken back all that they have lent.
    pub fn reclaim(&mut self, world: &World, lenders: Lenders) {
        if lenders == Lenders::NONE {
            return;
        }
        self.reach.reclaimed |= lenders;
        for (_, buffer) in &mut self.buffers {
            let common = Lenders(buffer.lenders.0 & lenders.0);
            if buffer.life == Life::Live && lenders.may_free(world, buffer) {
                Arc::make_mut(buffer).life = Life::MaybeFreed;
            }
            // An unseen caller may have passed `envp`, a stream's buffer, or a record that is filled again.
            let is_rewritten = common.meets(Lenders::ENVIRONMENT)
                || (matches!(buffer.origin, Origin::Promised(_) | Origin::Mixed)
                    && lenders.meets(Lenders(!Lenders::ANY_HANDLE.0)));
            if is_rewritten && buffer.escaped && !buffer.is_forgotten() {
                // What an escaped buffer points to has escaped already.
                Arc::make_mut(buffer).forget(Loss::UnknownMemory, &mut Vec::new());
            }
        }
    }
}
