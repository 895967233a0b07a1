//! A witness as it is serialised, told, written to a folder and replayed.

mod bytes;
mod command;
mod folder;
pub mod layout;
mod story;

use serde::{Deserialize, Serialize};

pub use command::Build;
pub(super) use story::Story;

use crate::finding;
use bytes::Bytes;

const HARNESS: &str = "LLVMFuzzerTestOneInput";

/// An execution that leaves the buffer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Witness {
    /// The function in which it begins.
    pub start: String,
    /// Whether running the program or harness on its input makes this check the first fault.
    pub reproduces: bool,
    /// Whether the program can be run on its input at all.
    #[serde(default)]
    runnable: bool,
    /// Why it does not reproduce.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// What was taken for granted of the parameters of `start`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub convention: Option<String>,
    #[serde(default)]
    input: Vec<Input>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Input {
    #[serde(flatten)]
    channel: Channel,
    bytes: Bytes,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(tag = "channel", rename_all = "kebab-case")]
enum Channel {
    Argument { index: usize },
    Environment { name: Bytes },
    Stdin,
    Data,
    File { name: Bytes },
    Other { description: String },
}

impl Witness {
    pub(super) fn of(witness: finding::Witness) -> Self {
        let input = witness.input.into_iter().map(|(channel, bytes)| Input {
            channel: Channel::of(channel),
            bytes: Bytes(bytes),
        });
        let (runnable, reason) = match witness.replay {
            finding::Replay::Impossible(reason) => (false, Some(reason)),
            finding::Replay::Unnoticed(reason) => (true, Some(reason)),
            finding::Replay::Reproduces => (true, None),
        };
        let mut converted = Self {
            start: witness.start,
            reproduces: false,
            runnable,
            reason: None,
            convention: witness.convention,
            input: input.collect(),
        };
        let reason = reason.or_else(|| {
            let is_misplaced = layout::has_misplaced_file(&converted);
            is_misplaced.then_some("a file of its input cannot be put where the program opens it")
        });
        converted.reproduces = reason.is_none();
        converted.reason = reason.map(String::from);
        converted
    }

    /// Greater for one that is of more use to the reader.
    pub(super) fn worth(&self) -> impl Ord + use<> {
        (self.reproduces, self.runnable)
    }

    /// From `argv[0]` on.
    fn arguments(&self) -> Vec<&[u8]> {
        let arguments = self.input.iter();
        let arguments = arguments.filter(|input| matches!(input.channel, Channel::Argument { .. }));
        arguments.map(|input| until_null(&input.bytes.0)).collect()
    }

    /// Each as `NAME=value`.
    fn environment(&self) -> Vec<Vec<u8>> {
        let variable = |input: &Input| match &input.channel {
            Channel::Environment { name } => {
                Some([until_null(&name.0), b"=", until_null(&input.bytes.0)].concat())
            }
            _ => None,
        };
        self.input.iter().filter_map(variable).collect()
    }

    fn stdin(&self) -> Option<&[u8]> {
        self.on(&Channel::Stdin).filter(|bytes| !bytes.is_empty())
    }

    /// A harness needs a file even for no bytes: without one, libFuzzer starts to fuzz.
    fn data(&self) -> Option<&[u8]> {
        self.on(&Channel::Data)
            .or((self.start == HARNESS).then_some(&[]))
    }

    /// Their names and contents.
    fn files(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        self.input.iter().filter_map(|input| match &input.channel {
            Channel::File { name } => Some((&*name.0, &*input.bytes.0)),
            _ => None,
        })
    }

    fn on(&self, channel: &Channel) -> Option<&[u8]> {
        let input = self.input.iter().find(|input| input.channel == *channel)?;
        Some(&input.bytes.0)
    }
}

impl Channel {
    fn of(channel: finding::Channel) -> Self {
        match channel {
            finding::Channel::Argument(index) => Self::Argument { index },
            finding::Channel::Environment(name) => Self::Environment { name: Bytes(name) },
            finding::Channel::Stdin => Self::Stdin,
            finding::Channel::Data => Self::Data,
            finding::Channel::File(name) => Self::File { name: Bytes(name) },
            finding::Channel::Other(description) => Self::Other { description },
        }
    }
}

/// The system passes no more of a string than this.
fn until_null(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default()
}
