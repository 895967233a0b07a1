//! What a user accepts of a function's callers, or of all objects of a struct.

/// `constant + Σ factor · measure >= 0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    pub terms: Vec<(Measure, i128)>,
    pub constant: i128,
    /// As the user wrote it.
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Measure {
    /// An integer, or the address in a pointer.
    Value(Subject),
    /// The bytes from a pointer to the end of its buffer.
    Bytes(Subject),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    Parameter(usize),
    Member(Box<str>),
}
