//! Open files and sockets. A `FILE` is a descriptor too, with no buffer of its own.

use std::rc::Rc;

use super::arguments::Argument;
use super::process::{EBADF, EIO};
use super::{FAILURE, Row, SUCCESS};
use crate::ir::{Operator, Predicate};
use crate::witness::executor::{Ending, Machine, Outcome, Text, Value};
use crate::witness::input::{Form, Source};
use crate::witness::limits::{MOST_BYTES, MOST_PACKETS};
use crate::witness::symbolic::Taint;

/// As `ulimit -n` usually is.
const MOST_DESCRIPTORS: usize = 1024;

pub const FUNCTIONS: &[Row] = &[
    ("read __read_chk recv __recv_chk", |m, c| {
        read(m, c[0], c[1], c[2])
    }),
    ("recvfrom __recvfrom_chk/3", |m, c| {
        peer_address(m, c[4], c[5])?;
        read(m, c[0], c[1], c[2])
    }),
    ("pread pread64", |m, c| {
        let (descriptor, offset) = (c[0].value.bits as usize, m.integer(c[3]));
        let earlier = m.descriptor(descriptor).clone();
        let own = m.descriptor(descriptor);
        (own.position, own.unbuffered) = (offset.max(0) as usize, offset.max(0) as usize);
        let got = read(m, c[0], c[1], c[2]);
        *m.descriptor(descriptor) = earlier;
        got
    }),
    ("readv", |m, c| scatter(m, c[0], c[1], c[2])),
    ("write send", |m, c| {
        let count = m.size(c[2]);
        let text = m.read(c[1], count)?;
        m.send(c[0].value.bits as usize, &text).map(|()| count)
    }),
    ("lseek lseek64", |m, c| {
        seek(m, c[0].value.bits as usize, c[1], c[2])
    }),
    ("close", |m, c| Ok(m.close(c[0].value.bits as usize))),
    ("dup", |m, c| {
        let copy = m.descriptor(c[0].value.bits as usize).clone();
        Ok(m.open(copy).into())
    }),
    ("dup2", |m, c| {
        *m.descriptor(c[1].value.bits as usize) = m.descriptor(c[0].value.bits as usize).clone();
        Ok(c[1].value)
    }),
    ("isatty", |m, c| {
        let source = Source::Choice(crate::witness::input::key(("isatty", c[0].value.bits)));
        let is_terminal = m.choose_unless_replayed(source, 0, 1);
        Ok(m.resized(is_terminal, 1, m.int, false))
    }),
    ("socket", |m, _| Ok(connection(m))),
    ("accept accept4", |m, c| {
        m.note_empty_read()?;
        peer_address(m, c[1], c[2]).map(|()| connection(m))
    }),
];

#[derive(Clone, Debug)]
pub struct File {
    pub name: Rc<[u8]>,
    pub content: Content,
}

#[derive(Clone, Debug)]
pub enum Content {
    Input(Source),
    Written(Rc<Text>),
    Removed,
}

#[derive(Clone, Debug, Default)]
pub struct Descriptor {
    pub end: End,
    pub position: usize,
    /// The position after the last call that was not a stream's.
    pub unbuffered: usize,
    pub appends: bool,
    pub is_at_end: bool,
    /// The entry of `State::requests` that it reads now.
    pub request: Option<usize>,
}

/// What a descriptor leads to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum End {
    #[default]
    Closed,
    /// By its index in `System::files`.
    File(usize),
    /// The packets of the input, one after another. What is written is lost.
    Network,
    Output,
    Null,
}

impl Machine<'_> {
    /// One that the program has not opened in this execution is taken for a connection.
    pub(super) fn descriptor(&mut self, number: usize) -> &mut Descriptor {
        let (all, number) = (
            &mut self.state.system.descriptors,
            number.min(MOST_DESCRIPTORS),
        );
        if all.len() <= number {
            all.resize_with(number + 1, Descriptor::default);
            all[number].end = if number < MOST_DESCRIPTORS {
                End::Network
            } else {
                End::Closed
            };
        }
        &mut all[number]
    }

    pub(super) fn open(&mut self, descriptor: Descriptor) -> usize {
        let all = &self.state.system.descriptors;
        let number = all
            .iter()
            .position(|own| own.end == End::Closed)
            .unwrap_or(all.len());
        *self.descriptor(number) = descriptor;
        number
    }

    pub(super) fn close(&mut self, number: usize) -> Value {
        if std::mem::take(self.descriptor(number)).end == End::Closed {
            FAILURE
        } else {
            SUCCESS
        }
    }

    /// Finds the source that the next read takes from.
    pub(super) fn prepare(&mut self, number: usize) {
        let own = self.descriptor(number).clone();
        let source = match own.end {
            End::File(index) => match self.state.system.files[index].content {
                Content::Input(source) if own.request.is_none() => source,
                Content::Input(_) => return,
                _ => return self.descriptor(number).request = None,
            },
            End::Network => {
                self.rely_on(Taint::CHOICE.term());
                let is_spent = |request: usize| {
                    self.content(request)
                        .is_some_and(|all| own.position >= all.len())
                };
                if !own.request.is_none_or(is_spent) || self.state.system.packets == MOST_PACKETS {
                    return;
                }
                self.state.system.packets += 1;
                self.descriptor(number).position = 0;
                Source::Packet(self.state.system.packets)
            }
            _ => return,
        };
        self.descriptor(number).request = Some(self.request(source, Form::Bytes));
    }

    /// What is left to read, after `prepare`.
    pub(super) fn available(&self, number: usize) -> &[u8] {
        let Some(own) = self.state.system.descriptors.get(number) else {
            return &[];
        };
        let all = match (own.request, own.end) {
            (Some(request), _) => self.content(request).unwrap_or_default(),
            (None, End::File(index)) => match &self.state.system.files[index].content {
                Content::Written(text) => &text.bytes[..],
                _ => &[],
            },
            _ => &[],
        };
        all.get(own.position..).unwrap_or_default()
    }

    /// Takes at most so many bytes, after `prepare`.
    pub(super) fn receive(&mut self, number: usize, count: usize) -> Outcome<Text> {
        let (own, got) = (
            self.descriptor(number).clone(),
            self.available(number).len().min(count),
        );
        let text = match (own.request, own.end) {
            (Some(request), _) => self.take(request, own.position, count)?,
            (None, End::File(index)) if got > 0 => {
                self.written(index)?.slice(own.position..own.position + got)
            }
            _ => self.note_empty_read().map(|()| Text::default())?,
        };
        let own = self.descriptor(number);
        (own.position, own.is_at_end) = (own.position + got, own.is_at_end || got < count);
        Ok(text)
    }

    /// The same for a count with a term. Also gives how many bytes it took.
    pub(super) fn receive_counted(
        &mut self,
        number: usize,
        count: Value,
    ) -> Outcome<(Text, Value)> {
        self.prepare(number);
        let left = Value::from(self.available(number).len());
        let left = match self.descriptor(number).request {
            Some(request) => Value {
                bits: left.bits,
                ..self.length_of(request)
            },
            None => left,
        };
        let is_short = self.test(Predicate::Less { signed: false }, self.word, left, count);
        Ok((
            self.receive(number, count.bits as usize)?,
            if is_short { left } else { count },
        ))
    }

    pub(super) fn step_back(&mut self, number: usize, bytes: usize) {
        let own = self.descriptor(number);
        own.position = own.position.saturating_sub(bytes);
    }

    /// The bytes of a file, as one that the program can change.
    pub(super) fn written(&mut self, index: usize) -> Outcome<&mut Rc<Text>> {
        let text = match self.state.system.files[index].content {
            Content::Input(source) => {
                let request = self.request(source, Form::Bytes);
                Some(self.take(request, 0, self.content(request).map_or(0, <[u8]>::len))?)
            }
            Content::Removed => Some(Text::default()),
            Content::Written(_) => None,
        };
        let content = &mut self.state.system.files[index].content;
        if let Some(text) = text {
            *content = Content::Written(Rc::new(text));
        }
        match content {
            Content::Written(text) => Ok(text),
            _ => unreachable!("it has just been set"),
        }
    }

    pub(super) fn send(&mut self, number: usize, text: &Text) -> Outcome<()> {
        let own = self.descriptor(number).clone();
        match own.end {
            End::Output => self
                .output
                .iter_mut()
                .for_each(|output| output.extend(&text.bytes)),
            // Standard input is not open for writing.
            End::File(index @ 1..) if (own.position as u64) < MOST_BYTES / 4 => {
                let all = Rc::make_mut(self.written(index)?);
                let start = if own.appends { all.len() } else { own.position };
                let moved = start.abs_diff(all.len());
                let tail = all.slice((start + text.len()).min(all.len())..all.len());
                all.truncate(start);
                all.bytes.resize(start, 0);
                all.append(text);
                all.append(&tail);
                self.descriptor(number).position = start + text.len();
                self.charge(moved as u64 / 16)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// `None` unless it is a file.
    pub(super) fn size_of_file(&mut self, end: End) -> Option<Value> {
        let End::File(index) = end else { return None };
        Some(match &self.state.system.files[index].content {
            Content::Input(source) => {
                let request = self.request(*source, Form::Bytes);
                self.consume(request, usize::MAX, true);
                self.length_of(request)
            }
            Content::Written(text) => {
                let text = text.clone();
                self.length_value(&text, text.len())
            }
            Content::Removed => Value::NULL,
        })
    }
}

fn connection(m: &mut Machine) -> Value {
    m.rely_on(Taint::CHOICE.term());
    if m.fails() {
        FAILURE
    } else {
        m.open(Descriptor {
            end: End::Network,
            ..Descriptor::default()
        })
        .into()
    }
}

fn peer_address(m: &mut Machine, address: Argument, size: Argument) -> Outcome<()> {
    /// Of a `struct sockaddr_in`.
    const BYTES: i64 = 16;
    if address.is_null() || size.is_null() {
        return Ok(());
    }
    let room = m.load_int(size)?.clamp(0, BYTES);
    let span = m.span(
        address,
        Value::number(room as u64),
        1,
        crate::domain::Direction::Write,
    )?;
    m.forget(&span, m.at.into())?;
    m.store_int(size, Value::number(BYTES as u64))
}

/// Gives the descriptor, unless the call fails.
fn readable(m: &mut Machine, descriptor: Argument) -> Outcome<Option<usize>> {
    let number = descriptor.value.bits as usize;
    let end = m.descriptor(number).end;
    match end {
        End::Closed => m
            .set_errno(EBADF)
            .and_then(|()| m.note_empty_read())
            .map(|()| None),
        _ if m.fails() => m.set_errno(EIO).map(|()| None),
        _ => Ok(Some(number)),
    }
}

/// A stream that has read from a file has taken a whole block of it.
fn read_unbuffered(m: &mut Machine, number: usize, count: Value) -> Outcome<(Text, Value)> {
    const BLOCK: usize = 4096;
    m.prepare(number);
    let own = m.descriptor(number).clone();
    if own.position > own.unbuffered && own.end != End::Network {
        let left = m.available(number).len();
        own.request
            .inspect(|request| m.consume(*request, own.position + left, false));
        return match own.position + left <= own.unbuffered + BLOCK {
            true => m.note_empty_read().map(|()| Default::default()),
            false => Err(Ending::Unsupported),
        };
    }
    let got = m.receive_counted(number, count)?;
    m.descriptor(number).unbuffered = m.descriptor(number).position;
    Ok(got)
}

fn read(
    m: &mut Machine,
    descriptor: Argument,
    target: Argument,
    count: Argument,
) -> Outcome<Value> {
    let (Some(number), count) = (readable(m, descriptor)?, m.size(count)) else {
        return Ok(FAILURE);
    };
    let (text, got) = read_unbuffered(m, number, count)?;
    m.write(target, &text, got, 1).map(|()| got)
}

fn scatter(
    m: &mut Machine,
    descriptor: Argument,
    pieces: Argument,
    count: Argument,
) -> Outcome<Value> {
    let Some(number) = readable(m, descriptor)? else {
        return Ok(FAILURE);
    };
    let (mut total, word) = (Value::NULL, usize::from(m.word / 8));
    for index in 0..m.integer(count).max(0) as usize {
        let piece = pieces.plus(2 * word * index);
        let (target, room) = (
            m.load_pointer(piece)?,
            m.load(piece.operand, piece.plus(word).value, word, false)?,
        );
        let (text, got) = read_unbuffered(m, number, room)?;
        m.write(pieces.with(target), &text, got, 1)?;
        total = m.binary(Operator::Add, m.word, total, got);
        if got.bits < room.bits {
            break;
        }
    }
    Ok(total)
}

pub fn seek(m: &mut Machine, number: usize, offset: Argument, whence: Argument) -> Outcome<Value> {
    m.prepare(number);
    let own = m.descriptor(number).clone();
    let start = match (m.integer(whence), own.end) {
        (_, End::Closed | End::Output) => return Ok(FAILURE),
        (0, _) => Value::NULL,
        (1, _) => own.position.into(),
        (_, end) => m
            .size_of_file(end)
            .unwrap_or((own.position + m.available(number).len()).into()),
    };
    let Some(position) = (start.bits as i64)
        .checked_add(m.integer(offset))
        .filter(|own| (0..1 << 40).contains(own))
    else {
        return Ok(FAILURE);
    };
    let own = m.descriptor(number);
    (own.position, own.unbuffered, own.is_at_end) = (position as usize, position as usize, false);
    let position = Value {
        bits: position as u64,
        ..start
    };
    m.state.system.last_seek = position;
    Ok(position)
}
