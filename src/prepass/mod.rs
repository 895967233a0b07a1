//! The analyses that run before the abstract interpreter, once for the whole program. They ignore the order of
//! statements and the calling context, so they are cheap, and they prove no access. They tell the interpreter what a
//! call through a pointer may call, and what it may keep across a call that it does not follow.

mod allocator;
pub mod effects;
mod hints;
mod lenders;
mod liveness;
mod model_summary;
pub mod points_to;
mod retained;

pub use allocator::shares_state;
pub use hints::Hints;
pub use lenders::Lenders;
pub use liveness::Liveness;
pub use model_summary::{ERRNO, ModelSummary};
pub use retained::{ENVIRONMENT, Retained};
