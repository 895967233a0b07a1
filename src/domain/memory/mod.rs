//! Buffers: their sizes, their null positions and the values stored in them.

mod blend;
mod buffer;
mod contents;
mod gather;
mod loose;
mod marks;
mod pieces;
mod positions;
mod strings;
mod write;

pub use blend::{Blender, cell_content};
pub use buffer::*;
pub use contents::*;
pub use gather::Probe;
pub use loose::Loose;
pub use marks::Mark;
pub use positions::Positions;
pub use strings::*;
pub use write::{Payload, Write};

/// A position as an index of the tables here, which know nothing outside `0..i64::MAX`.
pub fn clamped(position: i128) -> i64 {
    position.clamp(0, (i64::MAX / 2).into()) as i64
}
