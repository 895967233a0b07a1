//! The claim on a check's bounds, which stands beside its verdict, and the obligations that such a claim may rest on.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Place;

/// Whether an access is inside its buffer, if that is still allocated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InBounds {
    Proved,
    /// If these hold. They are sorted indices of the program's obligations, and many checks share one list.
    Conditional(Arc<[u32]>),
    Open,
}

/// A condition at one statement that the analysis could not show, and that some checks rest on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OpenObligation {
    /// "`node` must point to a whole `struct leaf` here"
    pub message: String,
    pub function: String,
    pub place: Option<Place>,
}

/// What tells how much an open check is worth reading.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct AccessTraits {
    pub is_write: bool,
    /// A load or store at a constant offset in a struct or a variable. The others are indexed, or library calls.
    pub is_plain: bool,
    /// Its buffer is an array, a variable or an allocation that the source names.
    pub is_named: bool,
    /// Its offset or its length may come from input.
    pub is_from_input: bool,
}
