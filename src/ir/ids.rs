//! Typed `u32` indices into the flat tables of a program.

use serde::{Deserialize, Serialize};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            pub fn new(index: usize) -> Self {
                Self(u32::try_from(index).expect("input limits keep tables below 2^32 entries"))
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// An entry of `Program::functions`.
    FunctionId,
    /// An entry of `Program::globals`.
    GlobalId,
    /// An entry of `Program::members`.
    MemberId,
    /// An entry of `Program::types`.
    TypeId,
    /// An entry of `Program::files`.
    FileId,
    /// An entry of `Program::locations`.
    LocationId,
    /// An entry of `Function::blocks`.
    BlockId,
    /// An entry of `Function::statements`.
    StatementId,
    /// An entry of `Function::values`.
    ValueId,
}

/// A statement of the program.
pub type Site = (FunctionId, StatementId);
