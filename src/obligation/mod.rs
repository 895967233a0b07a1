//! Proof obligations: what must hold at a place, and whether it does.
//!
//! An obligation is a place, a kind and a linear condition. `Obligation::decide` holds it against the numbers of a
//! state, and it comes out proved, refuted or open. Bounds are the first kind: `bounds.rs` makes the obligations of
//! an access, and `judgement.rs` sums up how they came out. Nothing here changes a state.

mod bounds;
mod condition;
mod judgement;
mod listing;
mod precondition;
mod predicted;
mod snapshot;

pub use condition::{Check, Side, Status};
pub use judgement::{Failure, Judgement, Ranking, Violation, judge};
pub use listing::checked_operands;
pub use precondition::{Capacity, Supply, supplies};
pub use predicted::is_predicted;
pub use snapshot::{Bounds, BufferSnapshot};
