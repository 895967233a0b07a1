//! `getopt` and `getopt_long`, which also tell the search what options there are.

use super::arguments::{Argument, Call};
use super::{FAILURE, Row};
use crate::witness::executor::{Machine, Outcome, Value};
use crate::witness::input::Source;
use crate::witness::symbolic::{Happening, Splice};

const UNKNOWN_OPTION: Value = Value::number(b'?' as u64);

pub const FUNCTIONS: &[Row] = &[
    ("getopt __posix_getopt", |m, c| {
        Parser::new(m, c, Argument::NULL)?.next(m)
    }),
    ("getopt_long getopt_long_only", |m, c| {
        Parser::new(m, c, c[3])?.next(m)
    }),
];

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
}

impl<'a> Parser<'a> {
    fn new(m: &mut Machine, call: &'a Call, mut table: Argument) -> Outcome<Self> {
        let word = usize::from(m.word / 8);
        let place = Argument::internal(
            m.library_variable("optind")
                .map_or_else(|| m.hidden("optind"), Ok)?,
        );
        let (index, count) = (
            m.load_int(place)?.max(1) as usize,
            m.integer(call[0]).max(0) as usize,
        );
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
        })
    }

    fn text(&self, m: &mut Machine, index: usize) -> Outcome<Vec<u8>> {
        Ok(m.string(self.call[1].with(self.arguments[index]), 1)?
            .bytes()
            .into())
    }

    fn takes(&self, letter: u8) -> Option<Takes> {
        let at = self
            .letters
            .iter()
            .position(|own| *own == letter && !b":+-;".contains(own))?;
        Some(match self.letters[at + 1..] {
            [b':', b':', ..] => Takes::OptionalValue,
            [b':', ..] => Takes::Value,
            _ => Takes::Nothing,
        })
    }

    fn next(mut self, m: &mut Machine) -> Outcome<Value> {
        m.set_library_variable("optarg", Value::NULL, m.word)?;
        let (first, mut found) = (self.index, None);
        let stops_at_operand = self.letters.starts_with(b"+");
        for index in first..self.arguments.len().min(if stops_at_operand {
            first + 1
        } else {
            usize::MAX
        }) {
            let text = self.text(m, index)?;
            if text.len() > 1 && text[0] == b'-' {
                found = Some((index, text));
                break;
            }
        }
        let Some((at, text)) = found else {
            self.suggest(m);
            return m.store_int(self.place, first.into()).map(|()| FAILURE);
        };
        self.index = at;
        let result = match &text[..] {
            b"--" => {
                self.index += 1;
                FAILURE
            }
            [b'-', b'-', name @ ..] if !self.longs.is_empty() => self.long(m, name)?,
            _ => self.short(m, &text)?,
        };
        // The operands that were passed over move behind the arguments that are used up.
        let used = self.index - at;
        self.arguments[first..self.index].rotate_right(used);
        for index in (first..self.index).filter(|_| at > first) {
            m.store_word(
                self.call[1].plus(index * usize::from(m.word / 8)),
                self.arguments[index],
            )?;
        }
        m.store_int(self.place, (first + used).into())
            .map(|()| result)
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
        let at = std::mem::take(&mut m.state.system.option_letter).clamp(1, text.len() - 1);
        let (letter, rest) = (
            Value::number(text[at].into()),
            Some(at + 1).filter(|next| *next < text.len()),
        );
        m.set_library_variable("optopt", letter, m.int)?;
        match self.takes(text[at]) {
            Some(takes) if takes != Takes::Nothing => Ok(if self.take_value(m, takes, rest)? {
                letter
            } else {
                self.missing_value()
            }),
            takes => {
                m.state.system.option_letter = rest.unwrap_or(0);
                self.index += usize::from(rest.is_none());
                Ok(takes.map_or(UNKNOWN_OPTION, |_| letter))
            }
        }
    }

    fn long(&mut self, m: &mut Machine, text: &[u8]) -> Outcome<Value> {
        let equals = text.iter().position(|byte| *byte == b'=');
        let name = &text[..equals.unwrap_or(text.len())];
        let mut begun =
            (0..self.longs.len()).filter(|index| self.longs[*index].name.starts_with(name));
        let only = begun.next().filter(|_| begun.next().is_none());
        let found = self.longs.iter().position(|own| own.name == name).or(only);
        let Some(index) =
            found.filter(|index| equals.is_none() || self.longs[*index].takes != Takes::Nothing)
        else {
            self.index += 1;
            return Ok(UNKNOWN_OPTION);
        };
        let Long {
            takes,
            flag,
            result,
            ..
        } = self.longs[index];
        if !self.take_value(m, takes, equals.map(|at| at + 3))? {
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

    fn suggest(&self, m: &mut Machine) {
        if !m.is_tracing {
            return;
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
    }
}
