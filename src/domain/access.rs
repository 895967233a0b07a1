//! The bytes that one operand of a statement touches.

use super::Pointer;
use super::numbers::Linear;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Read,
    Write,
    /// A read that runs up to a null.
    ReadString,
}

#[derive(Clone, Debug)]
pub struct Access {
    /// Which argument of a call. A load or a store has only operand 0.
    pub operand: u32,
    /// Has at most one target, or else is unknown or null.
    pub pointer: Pointer,
    pub bytes: Linear,
    pub direction: Direction,
}
