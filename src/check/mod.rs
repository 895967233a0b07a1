//! What a statement requires: from a state to a verdict with its evidence.

mod describe;
mod finding;
mod judge;
mod listing;
mod names;
mod predicted;
mod sight;
mod supply;
mod weigh;
mod witness;

pub use describe::{Check, describe};
pub use finding::*;
pub use judge::{Fault, Judgement, judge};
pub use listing::checked_operands;
pub use names::{buffer_name, operation_name, place};
pub use predicted::is_predicted;
pub use sight::Sight;
pub use supply::{Room, Supply, supply};
pub use witness::*;
