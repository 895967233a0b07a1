//! The streams of `<stdio.h>`.

use std::rc::Rc;

use super::arguments::{Argument, Call};
use super::descriptors::{Access, Descriptor, End, seek};
use super::errors::{EBADF, EINVAL, EIO};
use super::files::{self, Opening};
use super::{FAILURE, Row, SUCCESS, heap};
use crate::domain::Direction;
use crate::domain::memory::Origin;
use crate::ir::{Operator, Predicate};
use crate::witness::executor::{Ending, Machine, Outcome, Role, Text, Value};

/// More than any C library's `FILE`, whose members its macros read.
const FILE_BYTES: u64 = 256;
/// What glibc's `getline` allocates at first.
const FIRST_LINE_BYTES: u64 = 120;
const BUFSIZ: usize = 8192;
const UNBUFFERED: i64 = 2;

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
        let (number, mode) = (c[0].value.bits as usize, opening(m, c[1])?);
        let own = m.descriptor(number);
        match mode {
            _ if own.end == End::Closed => m.set_errno(EBADF).map(|()| Value::NULL),
            Some(mode) if own.access == Access::Both || own.access == mode.access => {
                own.appends |= mode.appends;
                m.new_stream(number)
            }
            _ => m.set_errno(EINVAL).map(|()| Value::NULL),
        }
    }),
    ("tmpfile tmpfile64", |m, _| {
        let end = files::create(m, Rc::default(), Text::default());
        let number = m.open(Descriptor {
            end,
            ..Descriptor::default()
        })?;
        m.new_stream(number)
    }),
    ("fmemopen", open_memory),
    ("fclose", |m, c| {
        let number = m.stream(c[0])?;
        // The three standard streams are not freed.
        if number > 2 {
            let extent = m.resolved(c[0].value).extent;
            m.memory.modify(m.memory.extent(extent).buffer).role = Role::Plain;
        }
        m.close(number)
    }),
    ("setvbuf", |m, c| match m.integer(c[2]) {
        UNBUFFERED => Ok(SUCCESS),
        0 | 1 => {
            let size = m.size(c[3]);
            lend_buffer(m, c[1], size)
        }
        _ => Ok(FAILURE),
    }),
    ("setbuf", |m, c| lend_buffer(m, c[1], BUFSIZ.into())),
    ("fileno fileno_unlocked", |m, c| {
        m.stream(c[0]).map(Value::from)
    }),
    ("setlinebuf flockfile funlockfile", |_, _| Ok(SUCCESS)),
    ("fflush fflush_unlocked", |m, c| {
        if c[0].is_null() {
            m.charge(m.state.system.descriptors.len() as u64 / 4)?;
            m.state
                .system
                .descriptors
                .iter_mut()
                .for_each(|own| own.is_unflushed = false);
        } else {
            let number = m.stream(c[0])?;
            m.descriptor(number).is_unflushed = false;
        }
        Ok(SUCCESS)
    }),
    ("ferror ferror_unlocked", |m, c| {
        m.stream(c[0])
            .map(|number| Value::number(m.descriptor(number).has_error.into()))
    }),
    ("feof feof_unlocked", |m, c| {
        m.stream(c[0])
            .map(|number| Value::number(m.descriptor(number).is_at_end.into()))
    }),
    ("clearerr clearerr_unlocked", |m, c| {
        let number = m.stream(c[0])?;
        let own = m.descriptor(number);
        (own.is_at_end, own.has_error) = (false, false);
        Ok(SUCCESS)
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
        let number = m.stream(c[0])?;
        m.descriptor(number).has_error = false;
        seek(m, number, Argument::NULL, Argument::NULL)
    }),
    ("ftell ftello ftello64", |m, c| {
        let (number, sought) = (m.stream(c[0])?, m.state.system.last_seek);
        let own = m.descriptor(number);
        let position = own.position.saturating_sub(own.pushed.len());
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
        Ok(if m.send_buffered(1, &line)? {
            line.len().into()
        } else {
            FAILURE
        })
    }),
    ("fputs fputs_unlocked wide:fputws", |m, c| {
        let (text, number) = (m.string(c[0], c.unit)?.body(), m.stream(c[1])?);
        Ok(if m.send_buffered(number, &text)? {
            1.into()
        } else {
            FAILURE
        })
    }),
    ("fwrite fwrite_unlocked", |m, c| {
        let (number, size, count) = (m.stream(c[3])?, m.size(c[1]), m.size(c[2]));
        let bytes = m.times(size, count);
        let text = m.read(c[0], bytes)?;
        Ok(if bytes.is_null() || !m.send_buffered(number, &text)? {
            Value::NULL
        } else {
            count
        })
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
                })?;
                self.memory
                    .modify(self.memory.extent(stream.extent).buffer)
                    .role = Role::Stream(number as u32);
                Ok(number)
            }
            _ => Err(Ending::Crash),
        }
    }
}

/// `None` for a mode that is not valid.
fn opening(m: &mut Machine, mode: Argument) -> Outcome<Option<Opening>> {
    let mode = m.string(mode, 1)?;
    let [first @ (b'r' | b'w' | b'a'), rest @ ..] = mode.bytes() else {
        return Ok(None);
    };
    Ok(Some(Opening {
        creates: *first != b'r',
        truncates: *first == b'w',
        appends: *first == b'a',
        is_exclusive: rest.contains(&b'x'),
        closes_on_exec: rest.contains(&b'e'),
        access: match first {
            _ if rest.contains(&b'+') => Access::Both,
            b'r' => Access::Read,
            _ => Access::Write,
        },
    }))
}

fn open(m: &mut Machine, c: &Call) -> Outcome<Option<usize>> {
    let Some(opening) = opening(m, c[1])? else {
        return m.set_errno(EINVAL).map(|()| None);
    };
    if c[0].is_null() || m.fails() {
        return m.set_errno(EIO).map(|()| None);
    }
    let number = files::open(m, c[0], opening)?;
    if let (Some(number), true, Access::Write) = (number, opening.appends, opening.access) {
        let end = m.descriptor(number).end;
        let size = m.size_of_file(end).unwrap_or_default();
        m.set_position(number, size.bits as usize);
    }
    Ok(number)
}

/// The stream has a copy of the block, which is exact as long as nothing changes either.
fn open_memory(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let (size, Some(opening)) = (m.size(c[1]), opening(m, c[2])?) else {
        return m.set_errno(EINVAL).map(|()| Value::NULL);
    };
    let mut text = Text::default();
    if opening.access != Access::Read || c[0].is_null() {
        m.assume_if(true);
        lend_buffer(m, c[0], size)?;
    } else {
        m.note_late_access(c[0], size);
        text = m.read(c[0], size)?;
        m.charge(text.len() as u64 / 2)?;
    }
    let end = files::create(m, Rc::default(), text);
    let number = m.open(Descriptor {
        end,
        access: opening.access,
        ..Descriptor::default()
    })?;
    m.new_stream(number)
}

/// The library may leave anything in the block.
fn lend_buffer(m: &mut Machine, block: Argument, size: Value) -> Outcome<Value> {
    if !block.is_null() {
        m.note_late_access(block, size);
        let span = m.span(block, size, 1, Direction::Write)?;
        m.charge_text(span.range.len())?;
        m.forget(&span, m.at.into())?;
    }
    Ok(SUCCESS)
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

fn push_back(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let number = m.stream(c[1])?;
    if c[0].value.bits == crate::witness::integer::mask(m.int) {
        return Ok(FAILURE);
    }
    let byte = m.encode(c[0].value, 1);
    m.prepare(number);
    m.unread(number, &byte);
    m.descriptor(number).is_at_end = false;
    Ok(m.binary(Operator::And, m.int, c[0].value, 0xff.into()))
}

fn put_character(m: &mut Machine, number: usize, character: Argument) -> Outcome<Value> {
    let text = m.encode(character.value, 1);
    Ok(if m.send_buffered(number, &text)? {
        Value::number(text.bytes[0].into())
    } else {
        FAILURE
    })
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
    m.assume_if(c.unit > 1 && !line.bytes.is_ascii());
    m.write_string(c[0], line, length, c.unit)
        .map(|()| c[0].value)
}

fn read_growing(m: &mut Machine, c: &Call, delimiter: u8, stream: Argument) -> Outcome<Value> {
    if c[0].is_null() || c[1].is_null() {
        return m.fail(EINVAL);
    }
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
        // With no room, the old block is not looked at.
        if room.is_null() {
            block = Value::NULL;
        }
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
