//! What is known of one buffer: its size, its life, and two views of its bytes that every write keeps in step.
//!
//! `strings` has the paper's sets of null positions, which answer `strlen`. `contents` has the stored values, as an array
//! segmentation: a row of single cells, constant bytes, and summaries of many elements. A write to one known place is a
//! strong update. Any other is a weak update, which joins the new value with the old.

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
