//! What every lattice offers.

/// A set of concrete things, ordered by inclusion.
pub trait Lattice: Clone + PartialEq {
    /// Something that holds all that either side holds.
    fn join(&self, other: &Self) -> Self;
}

impl<T: Lattice> Lattice for Option<T> {
    fn join(&self, other: &Self) -> Self {
        match (self, other) {
            (Some(left), Some(right)) => Some(left.join(right)),
            _ => self.clone().or_else(|| other.clone()),
        }
    }
}
