//! The streams of `<stdio.h>`.

use std::rc::Rc;

use super::arguments::{Argument, Call};
use super::descriptors::{Descriptor, End, seek};
use super::files::{self, Opening};
use super::{FAILURE, Row, SUCCESS, heap};
use crate::domain::memory::Origin;
use crate::ir::{Operator, Predicate};
use crate::witness::executor::{Ending, Machine, Outcome, Role, Text, Value};
use crate::witness::symbolic::Taint;

/// More than any C library's `FILE`, whose members its macros read.
const FILE_BYTES: u64 = 256;
/// What glibc's `getline` allocates at first.
const FIRST_LINE_BYTES: u64 = 120;

pub const FUNCTIONS: &[Row] = &[
    ("fopen fopen64", |m, c| {
        open(m, c)?.map_or(Ok(Value::NULL), |number| m.new_stream(number))
    }),
    ("freopen freopen64", |m, c| {
        let (own, Some(number)) = (m.stream(c[2])?, open(m, c)?) else {
            return Ok(Value::NULL);
        };
        *m.descriptor(own) = std::mem::take(m.descriptor(number));
        Ok(c[2].value)
    }),
    ("fdopen", |m, c| {
        m.string(c[1], 1)
            .and_then(|_| m.new_stream(c[0].value.bits as usize))
    }),
    ("tmpfile tmpfile64", |m, _| {
        let end = files::create(m, Rc::from(&b"\0"[..]));
        let number = m.open(Descriptor {
            end,
            ..Descriptor::default()
        });
        m.new_stream(number)
    }),
    ("fclose", |m, c| {
        m.stream(c[0]).map(|number| m.close(number))
    }),
    ("fileno fileno_unlocked", |m, c| {
        m.stream(c[0]).map(Value::from)
    }),
    (
        "fflush fflush_unlocked ferror ferror_unlocked setlinebuf flockfile funlockfile",
        |_, _| Ok(SUCCESS),
    ),
    ("feof feof_unlocked", |m, c| {
        m.stream(c[0])
            .map(|number| Value::number(m.descriptor(number).is_at_end.into()))
    }),
    ("clearerr clearerr_unlocked", |m, c| {
        m.stream(c[0])
            .map(|number| m.descriptor(number).is_at_end = false)
            .map(|()| SUCCESS)
    }),
    ("fseek fseeko fseeko64", |m, c| {
        let position = m
            .stream(c[0])
            .and_then(|number| seek(m, number, c[1], c[2]))?;
        Ok(if position == FAILURE {
            FAILURE
        } else {
            SUCCESS
        })
    }),
    ("rewind", |m, c| {
        m.stream(c[0])
            .and_then(|number| seek(m, number, Argument::NULL, Argument::NULL))
    }),
    ("ftell ftello ftello64", |m, c| {
        let (position, sought) = (
            m.stream(c[0]).map(|number| m.descriptor(number).position)?,
            m.state.system.last_seek,
        );
        // This is how a program measures a file.
        Ok(if sought.bits == position as u64 {
            sought
        } else {
            position.into()
        })
    }),
    ("getchar getchar_unlocked getwchar", |m, _| {
        next_character(m, 0)
    }),
    (
        "fgetc getc fgetc_unlocked getc_unlocked _IO_getc __uflow fgetwc getwc",
        |m, c| m.stream(c[0]).and_then(|number| next_character(m, number)),
    ),
    ("ungetc", push_back),
    ("fgets fgets_unlocked __fgets_chk/1 wide:fgetws", read_line),
    ("gets", |m, c| {
        let (mut line, length) = take_line(m, 0, b'\n', Value::number(m.address_mask))?;
        if line.len() == 0 {
            return Ok(Value::NULL);
        }
        let end = usize::from(line.bytes.ends_with(b"\n"));
        line.truncate(line.len() - end);
        m.write_string(c[0], line, length.plus((end as u64).wrapping_neg()), 1)
            .map(|()| c[0].value)
    }),
    ("getline", |m, c| read_growing(m, c, b'\n', c[2])),
    ("getdelim __getdelim", |m, c| {
        read_growing(m, c, c[2].value.bits as u8, c[3])
    }),
    ("fread fread_unlocked __fread_chk/1", |m, c| {
        let (number, size, count) = (m.stream(c[3])?, m.size(c[1]), m.size(c[2]));
        let wanted = m.times(size, count);
        let (text, got) = m.receive_counted(number, wanted)?;
        m.write(c[0], &text, got, 1)?;
        Ok(m.binary(Operator::Divide { signed: false }, m.word, got, size))
    }),
    ("putchar putchar_unlocked", |m, c| put_character(m, 1, c[0])),
    (
        "fputc putc fputc_unlocked putc_unlocked _IO_putc",
        |m, c| m.stream(c[1]).and_then(|own| put_character(m, own, c[0])),
    ),
    ("__overflow", |m, c| {
        m.stream(c[0]).and_then(|own| put_character(m, own, c[1]))
    }),
    ("puts", |m, c| {
        let mut line = m.string(c[0], 1)?.body();
        line.push(b'\n', 0);
        m.send(1, &line).map(|()| line.len().into())
    }),
    ("fputs fputs_unlocked wide:fputws", |m, c| {
        let (text, number) = (m.string(c[0], c.unit)?.body(), m.stream(c[1])?);
        m.send(number, &text).map(|()| 1.into())
    }),
    ("fwrite fwrite_unlocked", |m, c| {
        let (number, size, count) = (m.stream(c[3])?, m.size(c[1]), m.size(c[2]));
        let bytes = m.times(size, count);
        let text = m.read(c[0], bytes)?;
        m.send(number, &text)
            .map(|()| if size.is_null() { size } else { count })
    }),
];

impl Machine<'_> {
    pub(super) fn new_stream(&mut self, number: usize) -> Outcome<Value> {
        let stream = self.memory.allocate(Origin::Library, FILE_BYTES, 0)?;
        self.memory.newest().role = Role::Stream(number as u32);
        Ok(stream)
    }

    /// The descriptor of a `FILE`. One that was opened before the execution began gets a connection.
    pub(super) fn stream(&mut self, stream: Argument) -> Outcome<usize> {
        let stream = self.resolved(stream.value);
        match self.memory.buffer_of(stream).map(|own| own.role) {
            Some(Role::Stream(number)) => Ok(number as usize),
            Some(Role::Unsized) => {
                let number = self.open(Descriptor {
                    end: End::Network,
                    ..Descriptor::default()
                });
                self.memory
                    .modify(self.memory.extent(stream.extent).buffer)
                    .role = Role::Stream(number as u32);
                Ok(number)
            }
            _ => Err(Ending::Crash),
        }
    }
}

fn open(m: &mut Machine, c: &Call) -> Outcome<Option<usize>> {
    let mode = m.string(c[1], 1)?.bytes().first().copied();
    let opening = Opening {
        creates: mode != Some(b'r'),
        truncates: mode == Some(b'w'),
        appends: mode == Some(b'a'),
    };
    if c[0].is_null() || m.fails() {
        Ok(None)
    } else {
        files::open(m, c[0], opening)
    }
}

fn next_character(m: &mut Machine, number: usize) -> Outcome<Value> {
    m.prepare(number);
    let text = m.receive(number, 1)?;
    if text.len() == 0 {
        return Ok(FAILURE);
    }
    let byte = m.byte_value(&text, 0);
    Ok(m.resized(byte, 8, m.int, false))
}

/// Programs push back what they have just read. To push back another character is not supported.
fn push_back(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let number = m.stream(c[1])?;
    if c[0].value.bits == crate::witness::integer::mask(m.int) {
        return Ok(FAILURE);
    }
    let has_read = m.descriptor(number).position > 0;
    m.step_back(number, 1);
    m.descriptor(number).is_at_end = false;
    match has_read && m.available(number).first() == Some(&(c[0].value.bits as u8)) {
        true => Ok(c[0].value),
        false => Err(Ending::Unsupported),
    }
}

fn put_character(m: &mut Machine, number: usize, character: Argument) -> Outcome<Value> {
    let text = m.encode(character.value, 1);
    m.send(number, &text)
        .map(|()| Value::number(text.bytes[0].into()))
}

/// Up to and with the delimiter, but at most `limit` bytes. Also gives the length.
fn take_line(
    m: &mut Machine,
    number: usize,
    delimiter: u8,
    limit: Value,
) -> Outcome<(Text, Value)> {
    m.prepare(number);
    let end = m
        .available(number)
        .iter()
        .take(limit.bits as usize)
        .position(|byte| *byte == delimiter);
    let line = m.receive(number, end.map_or(limit.bits as usize, |end| end + 1))?;
    m.charge(line.len() as u64 / 4)?;
    let length = m.length_value(&line, line.len());
    let is_short = m.test(Predicate::Less { signed: false }, m.word, length, limit);
    Ok((line, if is_short { length } else { limit }))
}

fn read_line(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let number = m.stream(c[2])?;
    if m.test(
        Predicate::LessOrEqual { signed: true },
        m.int,
        c[1].value,
        Value::NULL,
    ) {
        return Ok(Value::NULL);
    }
    let size = m.size(c[1]);
    let (line, length) = take_line(m, number, b'\n', size.plus(u64::MAX))?;
    if line.len() == 0 && size.bits > 1 {
        return Ok(Value::NULL);
    }
    if c.unit > 1 && !line.bytes.is_ascii() {
        m.rely_on(Taint::CHOICE.term());
    }
    m.write_string(c[0], line, length, c.unit)
        .map(|()| c[0].value)
}

fn read_growing(m: &mut Machine, c: &Call, delimiter: u8, stream: Argument) -> Outcome<Value> {
    let number = m.stream(stream)?;
    let (line, length) = take_line(m, number, delimiter, Value::number(m.address_mask))?;
    let mut block = m.load_pointer(c[0])?;
    let mut room = if block.is_null() {
        block
    } else {
        m.load(c[1].operand, c[1].value, (m.word / 8).into(), false)?
    };
    if !m.test(Predicate::Less { signed: false }, m.word, length, room) {
        let least = if room.is_null() {
            FIRST_LINE_BYTES
        } else {
            room.bits
        };
        room = Value::number(if length.bits < least {
            least
        } else {
            (length.bits + 1).max(2 * least)
        });
        block = heap::reallocate(m, c[0].with(block), room)?;
        if block.is_null() {
            return Ok(FAILURE);
        }
        m.store_word(c[0], block)?;
        m.store_word(c[1], room)?;
    }
    if line.len() == 0 {
        return Ok(FAILURE);
    }
    m.write_string(c[0].with(block), line, length, 1)
        .map(|()| length)
}
