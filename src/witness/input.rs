//! All that an execution is given from outside, as strings of bytes by their source.

use std::hash::{BuildHasher, Hash};

/// Where bytes come from. A number that is no index is a hash, which stays the same on other paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Source {
    Argument(u32),
    Environment(u64),
    Stdin,
    /// What a fuzzing harness is called with.
    Data,
    File(u64),
    /// What the nth read of a socket can get.
    Packet(u32),
    /// The bytes behind a parameter of an entry point.
    Parameter(u32),
    /// The contents of the global variable with this index, which a file of models has declared input.
    Variable(u32),
    /// What successive loads of the register at this address give.
    Device(u64),
    /// What the system or the C library chooses: a random number, a case of a model.
    Choice(u64),
    /// Which call fails, counted from 1 among those that can.
    Failure,
    /// No input, but state that the search has to make up: what unknown code returns or has left in memory.
    Assumed(u64),
}

impl Source {
    /// The value of a parameter that no convention covers.
    pub fn parameter(index: usize) -> Self {
        Self::Assumed(key(("parameter", index as u32)))
    }
}

pub fn key(parts: impl Hash) -> u64 {
    rustc_hash::FxBuildHasher.hash_one(parts)
}

/// A source that is absent has its default: no such argument, variable or file, or the likeliest number.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Input {
    pub parts: Vec<(Source, Vec<u8>)>,
}

impl Input {
    pub fn position(&self, source: Source) -> Option<usize> {
        self.parts.iter().position(|part| part.0 == source)
    }

    pub fn get(&self, source: Source) -> Option<&[u8]> {
        Some(&self.parts[self.position(source)?].1)
    }

    /// Adds the source if it is absent. The others keep their positions.
    pub fn bytes_mut(&mut self, source: Source) -> &mut Vec<u8> {
        let position = self.position(source).unwrap_or_else(|| {
            self.parts.push((source, Vec::new()));
            self.parts.len() - 1
        });
        &mut self.parts[position].1
    }

    pub fn set_number(&mut self, source: Source, number: u64) {
        *self.bytes_mut(source) = number.to_le_bytes().into();
    }

    pub fn remove(&mut self, source: Source) {
        self.parts.retain(|part| part.0 != source);
    }

    pub fn bytes(&self) -> usize {
        self.parts.iter().map(|part| part.1.len()).sum()
    }

    /// The arguments after `argv[0]`.
    pub fn arguments(&self) -> Vec<Vec<u8>> {
        let each = (1..).map_while(|index| self.get(Source::Argument(index)));
        each.map(Vec::from).collect()
    }

    /// Makes the arguments what a program can be given: a null in one starts the next.
    pub fn split_arguments(&mut self) {
        let has_null = |part: &(Source, Vec<u8>)| {
            matches!(part.0, Source::Argument(1..)) && part.1.contains(&0)
        };
        if self.parts.iter().any(has_null) {
            let whole = self.arguments();
            let trimmed = whole
                .iter()
                .map(|own| own.strip_suffix(&[0]).unwrap_or(own));
            let pieces = trimmed.flat_map(|own| own.split(|byte| *byte == 0));
            self.set_arguments(
                pieces
                    .map(Vec::from)
                    .take(super::limits::MOST_ARGUMENTS)
                    .collect(),
            );
        }
    }

    pub fn set_arguments(&mut self, arguments: Vec<Vec<u8>>) {
        self.parts
            .retain(|part| !matches!(part.0, Source::Argument(1..)));
        self.parts
            .extend((1..).map(Source::Argument).zip(arguments));
    }
}

/// Little-endian, from at most 8 bytes.
pub fn number(bytes: &[u8]) -> u64 {
    let each = bytes.iter().take(8).rev();
    each.fold(0, |number, byte| number << 8 | u64::from(*byte))
}

/// Up to the first null.
pub fn text(bytes: &[u8]) -> &[u8] {
    bytes.split(|byte| *byte == 0).next().unwrap_or_default()
}

/// An execution's use of one source, which tells the search what there is to change.
#[derive(Clone, Debug)]
pub struct Request {
    pub source: Source,
    pub form: Form,
    /// Its place in `Input::parts`.
    pub position: Option<usize>,
    /// How far the program has read.
    pub used: usize,
    /// Whether the program has asked for more than there is.
    pub is_starved: bool,
    /// The instruction that asked first, and the steps and the calls of the library up to it.
    pub instruction: u32,
    pub steps: u64,
    pub calls: u32,
    /// Of a file or a variable.
    pub name: Option<std::rc::Rc<[u8]>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Bytes,
    /// It ends at a null.
    Text,
    Number {
        value: u64,
        bits: u8,
    },
}
