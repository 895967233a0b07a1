//! What a traced execution records: its branches and accesses that depend on input.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Encoding, Taint, TermId, Terms};
use crate::witness::input::{Input, Source};
use crate::witness::limits::{LONGEST_INPUT, MOST_EVENTS};

#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub terms: Terms,
    /// In the order of the execution.
    pub events: Vec<Event>,
    /// What all branches and addresses so far depend on, also when `events` is full.
    pub taint: Taint,
    /// The result of unknown code, with a term for what it was given.
    pub ties: Vec<(TermId, TermId)>,
    /// By the instruction of an open write, the number of events before it first ran.
    pub first_writes: FxHashMap<u32, usize>,
}

#[derive(Clone, Debug)]
pub struct Event {
    pub instruction: u32,
    pub what: Happening,
}

#[derive(Clone, Debug)]
pub enum Happening {
    /// The path needs this term to keep its value. It is the condition of a branch or the value of a switch.
    Branch(TermId),
    /// The same inside a library function.
    Condition(TermId),
    Access(Reach),
    /// A call that can fail, with its number among those.
    Fallible(u32, Mishap),
    /// A library function would have gone another way with these bytes in this place.
    Suggestion(Splice),
}

#[derive(Clone, Copy, Debug)]
pub enum Mishap {
    Failure,
    Signal,
}

/// An access to a buffer or a field, in terms of a pointer's width.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    pub offset: TermId,
    pub bytes: TermId,
    pub size: TermId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Splice {
    pub source: Source,
    pub range: Range<usize>,
    pub bytes: Vec<u8>,
}

/// New values for variables, by their terms.
pub type Assignment = Vec<(TermId, u64)>;

impl Event {
    pub fn condition(&self) -> Option<TermId> {
        match self.what {
            Happening::Branch(term) | Happening::Condition(term) => Some(term),
            _ => None,
        }
    }
}

impl Splice {
    pub fn apply(&self, input: &mut Input) {
        let bytes = input.bytes_mut(self.source);
        if bytes.len() < self.range.start {
            bytes.resize(self.range.start, b'A');
        }
        let end = self.range.end.min(bytes.len());
        bytes.splice(self.range.start..end, self.bytes.iter().copied());
        bytes.truncate(LONGEST_INPUT);
    }
}

impl Trace {
    pub fn record(&mut self, instruction: u32, what: Happening) {
        if let Happening::Branch(term) | Happening::Condition(term) = what {
            if self.terms[term].taint == Taint::NONE {
                return;
            }
            self.taint = self.taint | self.terms[term].taint;
        }
        if self.events.len() < MOST_EVENTS {
            self.events.push(Event { instruction, what });
        }
    }

    /// The traced input with some variables changed.
    pub fn assigned(&self, input: &Input, assignment: &Assignment) -> Input {
        let mut input = input.clone();
        let mut changed: Vec<_> = (assignment.iter())
            .filter(|(term, value)| self.terms[*term].value != *value)
            .filter_map(|(term, value)| Some((self.terms.variable_of(*term)?, *term, *value)))
            .collect();
        // Bytes first, since the others move what follows them.
        changed.sort_by_key(|(variable, ..)| {
            let range = &variable.range;
            (
                variable.encoding != Encoding::Byte,
                std::cmp::Reverse((range.end, range.start)),
            )
        });
        for (variable, term, value) in changed {
            let (source, mut range) = (variable.source, variable.range.clone());
            let bytes = match variable.encoding {
                Encoding::Byte => vec![value as u8],
                Encoding::Number => {
                    input.set_number(source, value);
                    continue;
                }
                Encoding::Length => {
                    let length = (value as usize).min(LONGEST_INPUT);
                    let added = length.saturating_sub(range.len());
                    range.start += length.min(range.len());
                    vec![b'A'; added]
                }
                Encoding::Digits { base, is_signed } => {
                    spell(value, self.terms[term].bits, base, is_signed).into_bytes()
                }
            };
            Splice {
                source,
                range,
                bytes,
            }
            .apply(&mut input);
        }
        input
    }
}

fn spell(value: u64, bits: u8, base: u8, is_signed: bool) -> String {
    match base {
        8 => format!("{value:o}"),
        16 => format!("{value:x}"),
        _ if is_signed => crate::witness::integer::signed(value, bits).to_string(),
        _ => value.to_string(),
    }
}
