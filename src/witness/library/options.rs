//! `getopt` and `getopt_long`, which also tell the search what options there are.

use super::arguments::{Argument, Call};
use super::{FAILURE, Row};
use crate::witness::executor::{Ending, Machine, Outcome, Value};
use crate::witness::input::Source;
use crate::witness::symbolic::{Happening, Splice};

const UNKNOWN_OPTION: Value = Value::number(b'?' as u64);

pub const FUNCTIONS: &[Row] = &[
    ("getopt", |m, c| Parser::new(m, c, Argument::NULL)?.next(m)),
    ("__posix_getopt", |m, c| {
        Parser {
            keeps_order: true,
            ..Parser::new(m, c, Argument::NULL)?
        }
        .next(m)
    }),
    ("getopt_long", |m, c| Parser::new(m, c, c[3])?.next(m)),
    ("getopt_long_only", |m, c| {
        Parser {
            takes_one_dash: true,
            ..Parser::new(m, c, c[3])?
        }
        .next(m)
    }),
];

/// What is kept between calls.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    /// The next letter inside the argument at `optind`, or 0.
    letter: usize,
    /// The operands that have been passed over. They move behind an option only at the next call.
    operands: std::ops::Range<usize>,
    /// What each call copies to `optopt`.
    refused: Value,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Takes {
    Nothing,
    Value,
    OptionalValue,
}

/// A `struct option`.
struct Long {
    name: Vec<u8>,
    takes: Takes,
    flag: Value,
    result: Value,
}

struct Parser<'a> {
    call: &'a Call<'a>,
    arguments: Vec<Value>,
    letters: Vec<u8>,
    longs: Vec<Long>,
    /// `optind`, and its address.
    index: usize,
    place: Argument,
    keeps_order: bool,
    /// Whether a long option may start with one dash.
    takes_one_dash: bool,
}

impl<'a> Parser<'a> {
    fn new(m: &mut Machine, call: &'a Call, mut table: Argument) -> Outcome<Self> {
        let word = usize::from(m.word / 8);
        let place = Argument::internal(
            m.library_variable("optind")
                .map_or_else(|| m.hidden("optind"), Ok)?,
        );
        let (index, count) = (m.load_int(place)?, m.integer(call[0]).max(0));
        if index < 0 || index > count.max(1) {
            return Err(Ending::Unsupported);
        }
        if index == 0 {
            let progress = &mut m.state.system.options;
            (progress.letter, progress.operands) = (0, 0..0);
        }
        let (index, count) = (index.max(1) as usize, count as usize);
        m.charge(4 * count.min(i32::MAX as usize) as u64)?;
        let arguments = (0..count)
            .map(|index| m.load_pointer(call[1].plus(index * word)))
            .collect::<Outcome<_>>()?;
        let (letters, mut longs) = (m.string(call[2], 1)?.bytes().into(), Vec::new());
        // Each member takes a word, with its padding.
        while !table.is_null() && !m.load_pointer(table)?.is_null() {
            let name = m.load_pointer(table)?;
            longs.push(Long {
                name: m.string(table.with(name), 1)?.bytes().into(),
                takes: [Takes::Nothing, Takes::Value, Takes::OptionalValue]
                    [m.load_int(table.plus(word))?.clamp(0, 2) as usize],
                flag: m.load_pointer(table.plus(2 * word))?,
                result: Value::number(m.load_int(table.plus(3 * word))? as u64),
            });
            table = table.plus(4 * word);
        }
        Ok(Self {
            call,
            arguments,
            letters,
            longs,
            index,
            place,
            keeps_order: false,
            takes_one_dash: false,
        })
    }

    fn text(&self, m: &mut Machine, index: usize) -> Outcome<Vec<u8>> {
        let seen = m.string(self.call[1].with(self.arguments[index]), 1)?;
        m.rely_on_text(&seen.text.slice(0..seen.text.len().min(2)));
        Ok(seen.bytes().into())
    }

    fn takes(&self, letter: u8) -> Option<Takes> {
        let first = usize::from(matches!(self.letters[..], [b'+' | b'-', ..]));
        let at = (first..self.letters.len())
            .find(|at| self.letters[*at] == letter && !b":;".contains(&letter))?;
        Some(match self.letters[at + 1..] {
            [b':', b':', ..] => Takes::OptionalValue,
            [b':', ..] => Takes::Value,
            _ => Takes::Nothing,
        })
    }

    fn next(mut self, m: &mut Machine) -> Outcome<Value> {
        if self.arguments.is_empty() {
            return Ok(FAILURE);
        }
        m.set_library_variable("optarg", Value::NULL, m.word)?;
        let result = if m.state.system.options.letter > 0 && self.index < self.arguments.len() {
            let text = self.text(m, self.index)?;
            self.short(m, &text)?
        } else {
            self.next_argument(m)?
        };
        m.set_library_variable("optopt", m.state.system.options.refused, m.int)?;
        m.store_int(self.place, self.index.into()).map(|()| result)
    }

    /// Moves the operands that were passed over to just before `optind`.
    fn gather_operands(&mut self, m: &mut Machine) -> Outcome<()> {
        let passed = &m.state.system.options.operands;
        let (start, end) = (passed.start.min(self.index), passed.end.min(self.index));
        m.state.system.options.operands = self.index - (end - start)..self.index;
        self.arguments[start..self.index].rotate_left(end - start);
        for index in (start..self.index).filter(|_| start < end && end < self.index) {
            let place = self.call[1].plus(index * usize::from(m.word / 8));
            m.store_word(place, self.arguments[index])?;
        }
        Ok(())
    }

    fn next_argument(&mut self, m: &mut Machine) -> Outcome<Value> {
        let is_option = |text: &[u8]| matches!(text, [b'-', _, ..]);
        let (count, order) = (self.arguments.len(), self.letters.first().copied());
        self.gather_operands(m)?;
        if !self.keeps_order && !matches!(order, Some(b'+' | b'-')) {
            while self.index < count && !is_option(&self.text(m, self.index)?) {
                self.index += 1;
            }
            m.state.system.options.operands.end = self.index;
        }
        let text = if self.index < count {
            Some(self.text(m, self.index)?)
        } else {
            None
        };
        let has_longs = !self.longs.is_empty();
        match text.as_deref() {
            None | Some(b"--") => {
                self.suggest(m)?;
                self.index += usize::from(text.is_some());
                self.gather_operands(m)?;
                let operands = &mut m.state.system.options.operands;
                (self.index, operands.end) = (operands.start, count);
                Ok(FAILURE)
            }
            Some(text) if !is_option(text) && order == Some(b'-') => {
                self.take_value(m, Takes::Value, Some(0)).map(|_| 1.into())
            }
            Some(text) if !is_option(text) => self.suggest(m).map(|()| FAILURE),
            Some([b'-', b'-', name @ ..]) if has_longs => self.long(m, name, 2),
            Some(text) if self.takes_one_dash && has_longs && !self.is_letters(&text[1..]) => {
                self.long(m, &text[1..], 1)
            }
            Some(text) => self.short(m, text),
        }
    }

    /// Whether `getopt_long_only` reads what is behind one dash as short options.
    fn is_letters(&self, text: &[u8]) -> bool {
        let name = text.split(|byte| *byte == b'=').next().unwrap_or_default();
        self.letters.contains(&text[0])
            && (text.len() == 1 || !self.longs.iter().any(|own| own.name.starts_with(name)))
    }

    /// Sets `optarg` to what is attached to the option, or else to the next argument. False if that is missing.
    fn take_value(
        &mut self,
        m: &mut Machine,
        takes: Takes,
        attached: Option<usize>,
    ) -> Outcome<bool> {
        let own = self.arguments[self.index];
        self.index += 1;
        let value = match (attached, self.arguments.get(self.index)) {
            (Some(offset), _) => own.plus(offset as u64),
            _ if takes != Takes::Value => return Ok(true),
            (None, None) => return Ok(false),
            (None, Some(next)) => {
                self.index += 1;
                *next
            }
        };
        m.set_library_variable("optarg", value, m.word)
            .map(|()| true)
    }

    fn missing_value(&self) -> Value {
        let is_quiet = self.letters.iter().find(|own| !b"+-".contains(own)) == Some(&b':');
        if is_quiet {
            Value::number(b':'.into())
        } else {
            UNKNOWN_OPTION
        }
    }

    fn short(&mut self, m: &mut Machine, text: &[u8]) -> Outcome<Value> {
        let at = std::mem::take(&mut m.state.system.options.letter).max(1);
        // The program may have moved `optind` in the middle of an argument.
        let letter = i64::from(*text.get(at).ok_or(Ending::Unsupported)? as i8);
        let (letter, rest) = (
            Value::number(letter as u64),
            Some(at + 1).filter(|next| *next < text.len()),
        );
        match self.takes(text[at]) {
            Some(takes) if takes != Takes::Nothing => Ok(if self.take_value(m, takes, rest)? {
                letter
            } else {
                m.state.system.options.refused = letter;
                self.missing_value()
            }),
            takes => {
                m.state.system.options.letter = rest.unwrap_or(0);
                if takes.is_none() {
                    m.state.system.options.refused = letter;
                }
                self.index += usize::from(rest.is_none());
                Ok(takes.map_or(UNKNOWN_OPTION, |_| letter))
            }
        }
    }

    fn long(&mut self, m: &mut Machine, text: &[u8], dashes: usize) -> Outcome<Value> {
        let equals = text.iter().position(|byte| *byte == b'=');
        let name = &text[..equals.unwrap_or(text.len())];
        let mut begun =
            (0..self.longs.len()).filter(|index| self.longs[*index].name.starts_with(name));
        // Names for one and the same option are not ambiguous.
        let meaning = |index: usize| {
            let own = &self.longs[index];
            (own.takes, own.flag.bits, own.result.bits)
        };
        let only = begun.next().filter(|first| {
            begun.all(|other| !self.takes_one_dash && meaning(other) == meaning(*first))
        });
        let found = self.longs.iter().position(|own| own.name == name).or(only);
        let Some(index) =
            found.filter(|index| equals.is_none() || self.longs[*index].takes != Takes::Nothing)
        else {
            m.state.system.options.refused =
                found.map_or(Value::NULL, |index| self.longs[index].result);
            self.index += 1;
            return Ok(UNKNOWN_OPTION);
        };
        let Long {
            takes,
            flag,
            result,
            ..
        } = self.longs[index];
        if !self.take_value(m, takes, equals.map(|at| dashes + at + 1))? {
            m.state.system.options.refused = result;
            return Ok(self.missing_value());
        }
        if !self.call[4].is_null() {
            m.store_int(self.call[4], index.into())?;
        }
        if flag.is_null() {
            Ok(result)
        } else {
            m.store_int(self.call[3].with(flag), result)
                .map(|()| Value::NULL)
        }
    }

    fn suggest(&self, m: &mut Machine) -> Outcome<()> {
        m.charge((self.letters.len() as u64).pow(2) / 64)?;
        if !m.is_tracing {
            return Ok(());
        }
        let short = |letter: &u8| Some((vec![b'-', *letter], self.takes(*letter)?));
        let long = |own: &Long| ([b"--", &own.name[..]].concat(), own.takes);
        for (mut bytes, takes) in self
            .letters
            .iter()
            .filter_map(short)
            .chain(self.longs.iter().map(long))
        {
            bytes.extend(if takes == Takes::Value {
                &b"\x001\0"[..]
            } else {
                b"\0"
            });
            m.record(Happening::Suggestion(Splice {
                source: Source::Argument(1),
                range: 0..0,
                bytes,
            }));
        }
        Ok(())
    }
}
