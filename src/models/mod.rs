//! What library functions read, write, return and allocate: a table of data over a few primitives.

pub mod format;
mod model;

use std::collections::HashMap;

pub use model::*;

/// The models by function name.
#[derive(Clone, Debug, Default)]
pub struct Models {
    by_name: HashMap<String, Model>,
}

impl Models {
    /// The models of the C library.
    pub fn builtin() -> Self {
        Self::default()
    }

    pub fn get(&self, function: &str) -> Option<&Model> {
        self.by_name.get(function)
    }

    /// Whether a user's model stands in for this function even where the program defines it.
    pub fn overrides(&self, _function: &str) -> bool {
        false
    }
}
