//! Random changes to an input, after AFL's havoc stage.
//!
//! LibAFL's mutators work on one string of bytes and on its own corpus. An input here has many sources, some
//! of them numbers, so these few are our own.

use fastrand::Rng;

use super::corpus::Corpus;
use crate::witness::input::{Form, Input, Request, Source};
use crate::witness::integer::mask;
use crate::witness::limits::{LONGEST_INPUT, MOST_ARGUMENTS};

const EDGE_NUMBERS: [i64; 18] = [
    0,
    1,
    -1,
    2,
    16,
    32,
    64,
    100,
    127,
    128,
    255,
    256,
    1000,
    1024,
    4096,
    32767,
    65535,
    i32::MAX as i64,
];
const MOST_TOKENS: usize = 400;
const LONGEST_TOKEN: usize = 40;

pub struct Mutator {
    pub random: Rng,
    /// What the program has compared its input with.
    tokens: Vec<Vec<u8>>,
    numbers: Vec<u64>,
}

impl Mutator {
    pub fn new() -> Self {
        Self {
            random: Rng::with_seed(1),
            tokens: Vec::new(),
            numbers: Vec::new(),
        }
    }

    pub fn learn_token(&mut self, token: &[u8]) {
        if (1..=LONGEST_TOKEN).contains(&token.len())
            && self.tokens.len() < MOST_TOKENS
            && !self.tokens.iter().any(|own| own == token)
        {
            self.tokens.push(token.into());
        }
    }

    pub fn learn_number(&mut self, number: u64) {
        if self.numbers.len() < MOST_TOKENS && !self.numbers.contains(&number) {
            self.numbers.push(number);
        }
    }

    /// Streams mostly, however many arguments and numbers there are beside them.
    pub fn choose_request<'a>(&mut self, requests: &'a [Request]) -> Option<&'a Request> {
        let class = |request: &Request| match (request.source, request.form) {
            (Source::Argument(0), _) => 3,
            (Source::Parameter(_), _) => 0,
            (_, Form::Number { .. }) => 2,
            (Source::Environment(_) | Source::File(_), _) if request.position.is_none() => 2,
            (_, Form::Bytes) => 0,
            (_, Form::Text) => 1,
        };
        let weight = |class_index: usize| {
            [80, 15, 10, 1][class_index]
                * u32::from(requests.iter().any(|own| class(own) == class_index))
        };
        let weights = [0, 1, 2, 3].map(weight);
        let mut drawn = self.random.u32(0..weights.iter().sum::<u32>().max(1));
        let chosen = weights
            .iter()
            .position(|own| drawn.checked_sub(*own).map(|rest| drawn = rest).is_none())?;
        let members: Vec<&Request> = requests.iter().filter(|own| class(own) == chosen).collect();
        self.random.choice(members)
    }

    /// Changes the source of a request, in a copy of an entry. Where it `is_free`, it may change a second one.
    /// Gives the work.
    pub fn mutate(
        &mut self,
        input: &mut Input,
        request: &Request,
        corpus: &Corpus,
        entry: usize,
        is_free: bool,
    ) -> u64 {
        self.mutate_source(input, request, corpus);
        let requests = &corpus.entries[entry].requests;
        if is_free && requests.len() > 1 && self.random.u8(..8) == 0 {
            let other = &requests[self.random.usize(..requests.len())];
            self.mutate_source(input, other, corpus);
        }
        input.split_arguments();
        40 + 8 * input.parts.len() as u64 + input.bytes() as u64 / 16
    }

    /// One source of an input with all the others of some entry, such as a file with other options.
    pub fn graft(&mut self, input: &Input, source: Source, corpus: &Corpus) -> Option<Input> {
        let other = &corpus.entries[self.random.usize(..corpus.entries.len())].input;
        let mut graft = other.clone();
        *graft.bytes_mut(source) = input.get(source)?.into();
        (graft != *input && graft != *other).then_some(graft)
    }

    fn mutate_source(&mut self, input: &mut Input, request: &Request, corpus: &Corpus) {
        match (request.source, request.form) {
            (source, Form::Number { value, bits }) => {
                input.set_number(source, self.number(value) & mask(bits))
            }
            (Source::Argument(1..), _) if self.random.u8(..4) == 0 => self.rearrange(input),
            (source, _) => {
                let other = corpus.entries[self.random.usize(..corpus.entries.len())]
                    .input
                    .get(source);
                let bytes = input.bytes_mut(source);
                for _ in 0..1 << self.random.u8(..3).saturating_sub(self.random.u8(..2)) {
                    self.havoc(bytes, other.unwrap_or_default(), request.is_starved);
                    bytes.truncate(LONGEST_INPUT);
                }
            }
        }
    }

    fn rearrange(&mut self, input: &mut Input) {
        let mut arguments = input.arguments();
        let place = self.random.usize(..=arguments.len());
        match self.random.u8(..3) {
            0 if place < arguments.len() => drop(arguments.remove(place)),
            1 if place < arguments.len() => {
                let copies = self.random.usize(1..=MOST_ARGUMENTS);
                arguments.splice(place..place, vec![arguments[place].clone(); copies]);
            }
            _ => arguments.insert(place, self.token()),
        }
        arguments.truncate(MOST_ARGUMENTS);
        input.set_arguments(arguments);
    }

    fn number(&mut self, old: u64) -> u64 {
        let near = self.random.i64(-1..=1);
        match self.random.u8(..8) {
            0 | 1 if !self.numbers.is_empty() => {
                self.numbers[self.random.usize(..self.numbers.len())].wrapping_add_signed(near)
            }
            0..=2 => (EDGE_NUMBERS[self.random.usize(..EDGE_NUMBERS.len())] + near) as u64,
            3 => old.wrapping_add_signed(self.random.i64(-4..=4)),
            4 => self.random.u64(..16),
            5 => self.random.u64(..) >> self.random.u32(40..64),
            6 => old ^ 1 << self.random.u32(..32),
            _ => self.random.u64(..),
        }
    }

    fn byte(&mut self) -> u8 {
        match self.random.u8(..4) {
            0 => self.random.u8(b' '..=b'~'),
            1 => self.random.u8(..),
            _ => self.number(0) as u8,
        }
    }

    fn token(&mut self) -> Vec<u8> {
        match self.random.u8(..4) {
            0 | 1 if !self.tokens.is_empty() => {
                self.tokens[self.random.usize(..self.tokens.len())].clone()
            }
            2 => (self.number(0) as i64).to_string().into(),
            _ => vec![self.byte()],
        }
    }

    /// From 1 to `most`, and mostly small.
    fn length(&mut self, most: usize) -> usize {
        let bits = self.random.u32(..=most.max(1).ilog2());
        self.random.usize(1..=(2usize << bits).min(most.max(1)))
    }

    /// `other` is the same source of another entry.
    fn havoc(&mut self, bytes: &mut Vec<u8>, other: &[u8], is_starved: bool) {
        let size = bytes.len();
        // What a program reads last is what it has not got past.
        let at = match self.random.u8(..4) {
            0 => size.saturating_sub(self.length(size)),
            _ => self.random.usize(..size.max(1)),
        };
        let gap = if is_starved && self.random.u8(..4) == 0 {
            size
        } else {
            self.random.usize(..=size)
        };
        let piece = at..(at + self.length(size - at)).min(size);
        let overwrite = |bytes: &mut Vec<u8>, new: &[u8]| {
            drop(bytes.splice(at..(at + new.len()).min(size), new.iter().copied()))
        };
        let insert = |bytes: &mut Vec<u8>, at: usize, new: &[u8]| {
            drop(bytes.splice(at..at, new.iter().copied()))
        };
        match self.random.u8(if size == 0 { 16 } else { 0 }..24) {
            0 | 1 => bytes[at] ^= 1 << self.random.u8(..8),
            2..=4 => bytes[at] = self.byte(),
            5 => bytes[at] = bytes[at].wrapping_add_signed(self.random.i8(-8..=8)),
            6..=8 => {
                let width = 1 << self.random.u8(1..3);
                let number = if self.random.u8(..4) == 0 {
                    (size - at) as u64 - self.random.u64(..=((size - at) as u64).min(8))
                } else {
                    self.number(0)
                };
                match self.random.bool() {
                    true => overwrite(bytes, &number.to_le_bytes()[..width]),
                    false => overwrite(bytes, &number.to_be_bytes()[8 - width..]),
                }
            }
            9 | 10 => drop(bytes.drain(piece)),
            11 => bytes.truncate(at),
            12 => overwrite(bytes, &self.token()),
            13 => {
                let copy = bytes[piece].to_vec();
                insert(bytes, gap, &copy);
            }
            14 => {
                // This is what drives a loop that fills a buffer.
                let piece = at..(at + self.length((size - at).min(32))).min(size);
                let most = if self.random.u8(..32) == 0 {
                    LONGEST_INPUT
                } else {
                    1200
                };
                let copies = bytes[piece.clone()].repeat(self.length(most / piece.len()));
                insert(bytes, at, &copies);
            }
            15 => bytes[piece].fill(self.byte()),
            16 | 17 => insert(bytes, gap, &self.token()),
            18 | 19 => {
                let new: Vec<u8> = (0..self.length(16)).map(|_| self.byte()).collect();
                insert(bytes, gap, &new);
            }
            20 => insert(bytes, gap, &vec![self.byte(); self.length(300)]),
            21 if !other.is_empty() => {
                bytes.truncate(gap);
                bytes.extend(&other[self.random.usize(..other.len())..]);
            }
            _ if !other.is_empty() => {
                let from = self.random.usize(..other.len());
                let new = &other[from..from + self.length(other.len() - from)];
                if self.random.bool() {
                    overwrite(bytes, new)
                } else {
                    insert(bytes, gap, new)
                }
            }
            _ => bytes.push(self.byte()),
        }
    }
}
