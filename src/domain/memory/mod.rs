//! Buffers: their sizes, their null positions and the values stored in them.

mod buffer;
mod contents;
mod escapes;
mod gather;
mod pieces;
mod positions;
mod spans;
mod strings;
mod value_set;
mod weak_join;
mod write;

pub use buffer::*;
pub use contents::*;
pub use escapes::Escapes;
pub use gather::StridedRead;
pub use positions::Positions;
pub use spans::StringSpan;
pub use strings::*;
pub use value_set::ValueSet;
pub use weak_join::{WeakJoin, cell_content};
pub use write::{Payload, Write};

/// A position as an index of the tables here, which know nothing outside `0..i64::MAX`.
pub fn clamped(position: i128) -> i64 {
    position.clamp(0, (i64::MAX / 2).into()) as i64
}
