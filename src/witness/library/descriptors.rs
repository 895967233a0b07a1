//! Open files and sockets. A `FILE` is a descriptor too, with no buffer of its own.

use std::borrow::Cow;
use std::rc::Rc;

use super::arguments::{Argument, Call, LONGEST_TEXT};
use super::errors::{EBADF, EINVAL, EIO, ESPIPE};
use super::{FAILURE, Row, SUCCESS};
use crate::ir::{Operator, Predicate};
use crate::witness::executor::{Ending, Machine, Outcome, Text, Value};
use crate::witness::input::{Form, Source};
use crate::witness::limits::MOST_PACKETS;
use crate::witness::symbolic::Taint;

/// As `ulimit -n` usually is.
pub const MOST_DESCRIPTORS: usize = 1024;
/// Of the pieces of `readv` and `writev`.
const MOST_PIECES: i64 = 1024;
const MSG_PEEK: i64 = 2;

pub const FUNCTIONS: &[Row] = &[
    ("read __read_chk", |m, c| read(m, c[0], c[1], c[2])),
    ("recv __recv_chk/3", receive_message),
    ("recvfrom __recvfrom_chk/3", |m, c| {
        peer_address(m, c[4], c[5])?;
        receive_message(m, c)
    }),
    ("pread pread64", |m, c| {
        at_offset(m, c, |m, c| read(m, c[0], c[1], c[2]))
    }),
    ("pwrite pwrite64", |m, c| at_offset(m, c, write)),
    ("readv", |m, c| scatter(m, c[0], c[1], c[2])),
    ("write send", write),
    ("lseek lseek64", |m, c| {
        seek(m, c[0].value.bits as usize, c[1], c[2])
    }),
    ("close", |m, c| m.close(c[0].value.bits as usize)),
    ("isatty", |m, c| {
        let source = Source::Choice(crate::witness::input::key(("isatty", c[0].value.bits)));
        let is_terminal = m.choose_unless_replayed(source, 0, 1);
        Ok(m.resized(is_terminal, 1, m.int, false))
    }),
    ("socket", |m, _| connection(m)),
    ("accept accept4", |m, c| {
        m.note_empty_read()?;
        peer_address(m, c[1], c[2]).and_then(|()| connection(m))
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
    /// Whether a stream has read a byte and put it back since then.
    pub has_peeked: bool,
    pub appends: bool,
    pub access: Access,
    pub is_at_end: bool,
    pub has_error: bool,
    pub closes_on_exec: bool,
    /// Whether a real stream may still hold some of what was written.
    pub is_unflushed: bool,
    /// What `ungetc` has put before the position.
    pub pushed: Text,
    /// Copies that share their position have the same number here, and the others 0.
    pub group: u32,
    /// The entry of `State::requests` that it reads now.
    pub request: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
    #[default]
    Both,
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
            self.memory.work += (number - all.len()) as u64;
            all.resize_with(number + 1, Descriptor::default);
            all[number].end = if number < MOST_DESCRIPTORS {
                End::Network
            } else {
                End::Closed
            };
        }
        &mut all[number]
    }

    pub(super) fn open(&mut self, descriptor: Descriptor) -> Outcome<usize> {
        self.open_from(0, descriptor)
    }

    /// Under the first free number from `least` on.
    pub(super) fn open_from(&mut self, least: usize, descriptor: Descriptor) -> Outcome<usize> {
        let all = &self.state.system.descriptors;
        let number = (least..MOST_DESCRIPTORS)
            .find(|number| all.get(*number).is_none_or(|own| own.end == End::Closed))
            .ok_or(Ending::Exhausted)?;
        self.charge(number as u64 / 4)?;
        *self.descriptor(number) = descriptor;
        Ok(number)
    }

    pub(super) fn close(&mut self, number: usize) -> Outcome<Value> {
        match std::mem::take(self.descriptor(number)).end {
            End::Closed => self.fail(EBADF),
            _ => Ok(SUCCESS),
        }
    }

    /// Moves the descriptor and its copies.
    pub(super) fn set_position(&mut self, number: usize, position: usize) {
        let own = self.descriptor(number);
        own.position = position;
        if let group @ 1.. = own.group {
            let all = &mut self.state.system.descriptors;
            self.memory.work += all.len() as u64 / 4;
            for (index, copy) in all.iter_mut().enumerate() {
                if copy.group == group && index != number {
                    (copy.position, copy.unbuffered) = (position, position);
                }
            }
        }
    }

    /// What is written to a file takes effect at once here, and natively only when its stream is flushed.
    pub(super) fn assume_flushed(&mut self, end: End, except: Option<usize>) {
        let mut all = self.state.system.descriptors.iter().enumerate();
        self.memory.work += all.len() as u64 / 4;
        let is_pending =
            all.any(|(number, own)| own.is_unflushed && own.end == end && Some(number) != except);
        self.assume_if(is_pending);
    }

    /// Finds the source that the next read takes from.
    pub(super) fn prepare(&mut self, number: usize) {
        let own = self.descriptor(number).clone();
        if own.pushed.len() > 0 {
            self.memory.work +=
                (own.pushed.len() + self.stored(number, own.position).len()) as u64 / 32;
        }
        let source = match own.end {
            _ if own.access == Access::Write => return,
            End::File(index) => match self.state.system.files[index].content {
                Content::Input(source) if own.request.is_none() => source,
                Content::Input(_) => return,
                _ => {
                    self.assume_flushed(own.end, Some(number));
                    return self.descriptor(number).request = None;
                }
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
    pub(super) fn available(&self, number: usize) -> Cow<'_, [u8]> {
        let Some(own) = self.state.system.descriptors.get(number) else {
            return Cow::default();
        };
        match (&own.pushed.bytes[..], self.stored(number, own.position)) {
            ([], stored) => stored.into(),
            (pushed, stored) => [pushed, stored].concat().into(),
        }
    }

    /// What the source holds from a position on.
    fn stored(&self, number: usize, position: usize) -> &[u8] {
        let Some(own) = self.state.system.descriptors.get(number) else {
            return &[];
        };
        let all = match (own.request, own.end) {
            _ if own.access == Access::Write => &[],
            (Some(request), _) => self.content(request).unwrap_or_default(),
            (None, End::File(index)) => match &self.state.system.files[index].content {
                Content::Written(text) => &text.bytes[..],
                _ => &[],
            },
            _ => &[],
        };
        all.get(position..).unwrap_or_default()
    }

    /// Takes at most so many bytes, after `prepare`.
    pub(super) fn receive(&mut self, number: usize, count: usize) -> Outcome<Text> {
        let pushed = &mut self.descriptor(number).pushed;
        if pushed.len() > 0 {
            let used = pushed.len().min(count);
            let mut text = pushed.slice(0..used);
            *pushed = pushed.slice(used..pushed.len());
            if used < count {
                text.append(&self.receive(number, count - used)?);
            }
            return Ok(text);
        }
        let own = self.descriptor(number).clone();
        if own.access == Access::Write || own.end == End::Closed {
            self.descriptor(number).has_error = true;
            self.set_errno(EBADF)?;
            return self.note_empty_read().map(|()| Text::default());
        }
        let got = self.stored(number, own.position).len().min(count);
        self.charge_text(got)?;
        let text = match (own.request, own.end) {
            (Some(request), _) => self.take(request, own.position, count)?,
            (None, End::File(index)) if got > 0 => {
                self.written(index)?.slice(own.position..own.position + got)
            }
            _ => self.note_empty_read().map(|()| Text::default())?,
        };
        self.descriptor(number).is_at_end |= got < count;
        self.set_position(number, own.position + got);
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

    /// Makes one byte the next to be read.
    pub(super) fn unread(&mut self, number: usize, byte: &Text) {
        let own = self.descriptor(number);
        let before = own
            .position
            .checked_sub(1)
            .filter(|_| own.pushed.len() == 0);
        match before.filter(|before| self.stored(number, *before).starts_with(&byte.bytes)) {
            Some(before) => {
                self.descriptor(number).has_peeked = true;
                self.set_position(number, before)
            }
            None => {
                let pushed = &mut self.descriptor(number).pushed;
                let behind = std::mem::replace(pushed, byte.clone());
                pushed.append(&behind);
            }
        }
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

    /// The same, to be changed so that it has at most `length` bytes more or fewer.
    pub(super) fn changed(&mut self, index: usize, length: usize) -> Outcome<&mut Text> {
        let all = self.written(index)?;
        let copied = if Rc::strong_count(all) > 1 {
            all.len()
        } else {
            0
        };
        // Dearer than other bytes, since files stay in memory.
        self.charge(length as u64 / 2 + copied as u64 / 16)?;
        self.written(index).map(Rc::make_mut)
    }

    /// False if it is not open for writing.
    pub(super) fn send(&mut self, number: usize, text: &Text) -> Outcome<bool> {
        let own = self.descriptor(number).clone();
        if own.end == End::Closed || own.access == Access::Read {
            return self.set_errno(EBADF).map(|()| false);
        }
        match own.end {
            End::Output => self
                .output
                .iter_mut()
                .for_each(|output| output.extend(&text.bytes)),
            End::File(index) if text.len() > 0 => {
                let length = self.written(index)?.len();
                let start = if own.appends { length } else { own.position };
                let end = start.saturating_add(text.len());
                if end > LONGEST_TEXT {
                    return Err(Ending::Exhausted);
                }
                let all = self.changed(index, end.saturating_sub(length))?;
                all.bytes.resize(end.max(length), 0);
                all.bytes[start..end].copy_from_slice(&text.bytes);
                if !text.shadows.is_empty() && all.shadows.len() < end {
                    all.shadows.resize(end, 0);
                }
                let shadows = all.shadows.iter_mut().take(end).skip(start).enumerate();
                shadows.for_each(|(index, own)| *own = text.shadow(index));
                self.set_position(number, end);
                self.descriptor(number).unbuffered = end;
            }
            _ => {}
        }
        Ok(true)
    }

    /// The same through a stream.
    pub(super) fn send_buffered(&mut self, number: usize, text: &Text) -> Outcome<bool> {
        let is_sent = self.send(number, text)?;
        let own = self.descriptor(number);
        own.has_error |= !is_sent;
        own.is_unflushed |= is_sent && matches!(own.end, End::File(_));
        Ok(is_sent)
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
                self.memory.work += text.shadows.len() as u64 / 4;
                self.length_value(&text, text.len())
            }
            Content::Removed => Value::NULL,
        })
    }
}

fn connection(m: &mut Machine) -> Outcome<Value> {
    m.rely_on(Taint::CHOICE.term());
    if m.fails() {
        return m.fail(EIO);
    }
    let descriptor = Descriptor {
        end: End::Network,
        ..Descriptor::default()
    };
    m.open(descriptor).map(Value::from)
}

fn write(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let count = m.size(c[2]);
    let text = m.read(c[1], count)?;
    Ok(if m.send(c[0].value.bits as usize, &text)? {
        count
    } else {
        FAILURE
    })
}

/// Reads or writes at the offset in the fourth argument, and leaves the position alone.
fn at_offset(m: &mut Machine, c: &Call, transfer: super::Function) -> Outcome<Value> {
    let (number, Ok(offset)) = (c[0].value.bits as usize, usize::try_from(m.integer(c[3]))) else {
        return m.fail(EINVAL);
    };
    let earlier = m.descriptor(number).clone();
    let own = m.descriptor(number);
    (own.position, own.unbuffered, own.group, own.pushed) = (offset, offset, 0, Text::default());
    own.has_peeked = false;
    let result = transfer(m, c);
    *m.descriptor(number) = earlier;
    result
}

fn receive_message(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let (number, got) = (c[0].value.bits as usize, read(m, c[0], c[1], c[2])?);
    if m.integer(c[3]) & MSG_PEEK != 0 && got != FAILURE {
        let position = m.descriptor(number).position;
        m.set_position(number, position.saturating_sub(got.bits as usize));
    }
    Ok(got)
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
    let own = m.descriptor(number);
    match (own.end, own.access) {
        (End::Closed, _) | (_, Access::Write) => m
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
    if (own.position > own.unbuffered || own.has_peeked) && own.end != End::Network {
        let left = m.available(number).len();
        own.request
            .inspect(|request| m.consume(*request, own.position + left, false));
        return match own.position + left <= own.unbuffered + BLOCK {
            true => m.note_empty_read().map(|()| Default::default()),
            false => Err(Ending::Unsupported),
        };
    }
    let got = m.receive_counted(number, count)?;
    let after = m.descriptor(number);
    (after.unbuffered, after.is_at_end) = (after.position, own.is_at_end);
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
    let count @ 0..=MOST_PIECES = m.integer(count) else {
        return m.fail(EINVAL);
    };
    for index in 0..count as usize {
        m.charge(20)?;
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
        (_, End::Closed) => return m.fail(EBADF),
        (_, End::Output) => {
            // It may be a file as well as a pipe.
            m.rely_on(Taint::CHOICE.term());
            return m.fail(ESPIPE);
        }
        (..0 | 5.., _) => return m.fail(EINVAL),
        (3 | 4, _) => return Err(Ending::Unsupported),
        (0, _) => Value::NULL,
        (1, _) => own.position.saturating_sub(own.pushed.len()).into(),
        (_, end) => m
            .size_of_file(end)
            .unwrap_or((own.position + m.available(number).len()).into()),
    };
    let Some(position) = (start.bits as i64)
        .checked_add(m.integer(offset))
        .filter(|own| *own >= 0)
    else {
        return m.fail(EINVAL);
    };
    if position >= 1 << 40 {
        // File systems differ in how far they go.
        m.rely_on(Taint::CHOICE.term());
        return m.fail(EINVAL);
    }
    m.set_position(number, position as usize);
    let own = m.descriptor(number);
    (own.unbuffered, own.is_at_end, own.is_unflushed) = (position as usize, false, false);
    (own.pushed, own.has_peeked) = (Text::default(), false);
    let position = Value {
        bits: position as u64,
        ..start
    };
    m.state.system.last_seek = position;
    Ok(position)
}
