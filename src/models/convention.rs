//! What outside code passes to an entry point, as a file of models declares it.

/// Of one parameter. Only the search for witnesses relies on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    /// No input: the caller's own state.
    Unknown,
    /// Any value, at the choice of the outside.
    Integer,
    String,
    /// Exactly as many bytes of input as another parameter says.
    Bytes,
    /// Of the parameter with this index.
    LengthOf(usize),
    /// Exactly this many bytes of input.
    Block(u32),
}
