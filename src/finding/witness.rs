//! An execution that leaves a buffer, as the input that brings it about.

use serde::{Deserialize, Serialize};

use super::phrase::{self, Phrase};

/// A way by which bytes come into a program.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Channel {
    /// By its place in `argv`, from 0.
    Argument(usize),
    /// A variable, by its name.
    Environment(Vec<u8>),
    Stdin,
    /// What a fuzzing harness is called with.
    Data,
    /// By the name under which the program opens it.
    File(Vec<u8>),
    /// One that no file can stand for, in words: "`packet`", "recv in serve".
    Other(String),
}

/// All that an execution is given, sorted by channel.
pub type Sample = Vec<(Channel, Vec<u8>)>;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Witness {
    /// The function in which the execution begins.
    pub start: String,
    pub input: Sample,
    /// What was taken for granted of the start's parameters: "`data` has exactly `size` bytes".
    pub convention: Option<String>,
    pub replay: Replay,
}

/// What comes of running the compiled program on the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Replay {
    /// The input does not decide the execution, for this reason: "it starts inside the program".
    Impossible(#[serde(deserialize_with = "phrase::read")] Phrase),
    /// The fault happens, but AddressSanitizer may miss it: "it stays inside its struct".
    Unnoticed(#[serde(deserialize_with = "phrase::read")] Phrase),
    /// AddressSanitizer stops at this check.
    Reproduces,
}
