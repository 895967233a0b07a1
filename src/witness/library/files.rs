//! Files by name. The program starts in a folder that holds only the files of its input.

use std::rc::Rc;

use super::arguments::{Argument, Call, LONGEST_TEXT};
use super::descriptors::{Access, Content, Descriptor, End, File};
use super::errors::{EACCES, EBADF, EEXIST, EINVAL, EIO, ENAMETOOLONG, ENOENT, ENOMEM};
use super::{FAILURE, Row, SUCCESS, heap};
use crate::domain::Direction;
use crate::domain::memory::Origin;
use crate::models::Quantity;
use crate::witness::executor::{Ending, Machine, Outcome, Span, Text, Value};
use crate::witness::input::{Form, Source, key};
use crate::witness::limits::LARGEST_ALLOCATION;
use crate::witness::symbolic::{Taint, TermId};

/// The flags of `open` and `mmap`, and the mode of a plain file, on Linux.
const O_CREAT: i64 = 0o100;
const O_TRUNC: i64 = 0o1000;
pub const O_APPEND: i64 = 0o2000;
const O_EXCL: i64 = 0o200;
const O_CLOEXEC: i64 = 0o2000000;
const PROT_WRITE: i64 = 2;
const MAP_SHARED: i64 = 1;
const PAGE_BYTES: i64 = 4096;
const MAP_ANONYMOUS: i64 = 0x20;
const REGULAR_FILE: u64 = 0o100644;
const LONGEST_NAME: usize = 255;
const LONGEST_PATH: usize = 4095;

pub const FUNCTIONS: &[Row] = &[
    ("open open64 __open_2 __open64_2", |m, c| {
        let flags = m.integer(c[1]);
        let opening = Opening {
            creates: flags & O_CREAT != 0,
            truncates: flags & O_TRUNC != 0,
            appends: flags & O_APPEND != 0,
            is_exclusive: flags & O_EXCL != 0,
            closes_on_exec: flags & O_CLOEXEC != 0,
            access: [Access::Read, Access::Write, Access::Both, Access::Both][flags as usize & 3],
        };
        Ok(open(m, c[0], opening)?.map_or(FAILURE, Value::from))
    }),
    ("creat creat64", |m, c| {
        let opening = Opening {
            creates: true,
            truncates: true,
            access: Access::Write,
            ..Opening::default()
        };
        Ok(open(m, c[0], opening)?.map_or(FAILURE, Value::from))
    }),
    ("mkstemp mkstemp64", open_temporary),
    ("access eaccess", |m, c| {
        let wants_to_run = m.integer(c[1]) & 1 != 0;
        match find(m, c[0], false)? {
            Some(_) if wants_to_run => m.fail(EACCES),
            found => Ok(found.map_or(FAILURE, |_| SUCCESS)),
        }
    }),
    ("unlink remove", |m, c| match find(m, c[0], false)? {
        Some(End::File(index @ 1..)) => {
            let name = std::mem::take(&mut m.state.system.files[index].name);
            m.state.system.files.push(File {
                name,
                content: Content::Removed,
            });
            Ok(SUCCESS)
        }
        Some(_) => m.fail(EACCES),
        None => Ok(FAILURE),
    }),
    ("rename", rename),
    ("ftruncate ftruncate64", truncate),
    ("stat lstat", |m, c| {
        find(m, c[0], false).and_then(|end| describe(m, end, c[1], "struct stat"))
    }),
    ("stat64 lstat64", |m, c| {
        find(m, c[0], false).and_then(|end| describe(m, end, c[1], "struct stat64"))
    }),
    ("fstat", |m, c| describe_open(m, c, "struct stat")),
    ("fstat64", |m, c| describe_open(m, c, "struct stat64")),
    ("mmap mmap64", map),
    ("munmap", unmap),
];

#[derive(Clone, Copy, Default)]
pub struct Opening {
    pub creates: bool,
    pub truncates: bool,
    pub appends: bool,
    pub is_exclusive: bool,
    pub closes_on_exec: bool,
    pub access: Access,
}

pub fn open(m: &mut Machine, path: Argument, opening: Opening) -> Outcome<Option<usize>> {
    let (error, is_new) = (m.errno()?, opening.creates && opening.is_exclusive);
    let end = match find(m, path, opening.creates && opening.truncates && !is_new)? {
        Some(_) if is_new => return m.set_errno(EEXIST).map(|()| None),
        Some(end) => end,
        None => {
            let name = m.string(path, 1)?;
            if !opening.creates || name_error(name.bytes()).is_some() {
                return Ok(None);
            }
            m.set_errno(error as u64)?;
            let name = new_name(m, name.bytes());
            create(m, name, Text::default())
        }
    };
    if let (End::File(index @ 1..), true) = (end, opening.truncates) {
        m.state.system.files[index].content = Content::Written(Rc::default());
    }
    m.open(Descriptor {
        end,
        appends: opening.appends,
        access: opening.access,
        closes_on_exec: opening.closes_on_exec,
        ..Descriptor::default()
    })
    .map(Some)
}

/// Whether a file can be made in another folder is up to the system.
fn new_name(m: &mut Machine, name: &[u8]) -> Rc<[u8]> {
    if name.contains(&b'/') || matches!(name, b"." | b"..") {
        m.rely_on(Taint::CHOICE.term());
    }
    name.into()
}

/// No path leads to one with an empty name.
pub fn create(m: &mut Machine, name: Rc<[u8]>, text: Text) -> End {
    m.state.system.files.push(File {
        name,
        content: Content::Written(Rc::new(text)),
    });
    End::File(m.state.system.files.len() - 1)
}

fn open_temporary(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let template = m.string(c[0], 1)?;
    let Some(stem) = template.bytes().strip_suffix(b"XXXXXX") else {
        return m.fail(EINVAL);
    };
    let letters = format!("{:06}", m.state.system.files.len() % 1_000_000);
    m.write(
        c[0].plus(stem.len()),
        &letters.as_bytes().into(),
        6.into(),
        1,
    )?;
    let name = [stem, letters.as_bytes()].concat();
    let name = match name.strip_prefix(b"/tmp/") {
        Some(rest) if !rest.contains(&b'/') => name.into(),
        _ => new_name(m, &name),
    };
    if let Some(error) = name_error(&name) {
        return m.fail(error);
    }
    let end = create(m, name, Text::default());
    m.open(Descriptor {
        end,
        ..Descriptor::default()
    })
    .map(Value::from)
}

fn rename(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let (old, name) = (find(m, c[0], false)?, m.string(c[1], 1)?);
    let index = match (old, name_error(name.bytes())) {
        (None, _) => return Ok(FAILURE),
        (_, Some(error)) => return m.fail(error),
        (Some(End::File(index @ 1..)), None) => index,
        _ => return m.fail(EACCES),
    };
    let name = new_name(m, name.bytes());
    let files = &mut m.state.system.files;
    if files[index].name != name {
        files
            .iter_mut()
            .filter(|own| own.name == name)
            .for_each(|own| own.name = Rc::default());
        let name = std::mem::replace(&mut files[index].name, name);
        files.push(File {
            name,
            content: Content::Removed,
        });
    }
    Ok(SUCCESS)
}

fn truncate(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let (own, length) = (
        m.descriptor(c[0].value.bits as usize).clone(),
        m.integer(c[1]),
    );
    let (index, length) = match (own.end, usize::try_from(length)) {
        (End::Closed, Ok(_)) => return m.fail(EBADF),
        (End::File(index), Ok(length)) if own.access != Access::Read => (index, length),
        _ => return m.fail(EINVAL),
    };
    if length > LONGEST_TEXT {
        return Err(Ending::Exhausted);
    }
    m.assume_flushed(own.end, None);
    let all = m.changed(index, length)?;
    all.truncate(length);
    all.bytes.resize(length, 0);
    Ok(SUCCESS)
}

/// Why no file can have a name.
fn name_error(name: &[u8]) -> Option<u64> {
    let mut parts = name.split(|byte| *byte == b'/');
    let is_too_long = name.len() > LONGEST_PATH || parts.any(|part| part.len() > LONGEST_NAME);
    name.is_empty()
        .then_some(ENOENT)
        .or(is_too_long.then_some(ENAMETOOLONG))
}

/// What has a name, or else sets `errno`. A file that is about to be replaced is not asked of the input.
pub fn find(m: &mut Machine, path: Argument, is_replaced: bool) -> Outcome<Option<End>> {
    let name = m.string(path, 1)?;
    let (name, is_given) = (
        name.bytes(),
        m.memory
            .buffer_of(path.value)
            .is_some_and(|own| own.origin == Origin::Argument),
    );
    // A name that the search knows nothing of may be that of any file.
    let is_unknown = name.is_empty()
        && m.memory
            .buffer_of(path.value)
            .is_some_and(|own| own.lazy.is_some());
    let name = if is_unknown { &b"(unknown)"[..] } else { name };
    m.charge(m.state.system.files.len() as u64)?;
    if let Some(error) = name_error(name) {
        return m.set_errno(error).map(|()| None);
    }
    let found = look_up(m, name, is_given, is_replaced);
    if found.is_none() {
        m.set_errno(ENOENT)?;
    }
    Ok(found)
}

fn look_up(m: &mut Machine, name: &[u8], is_given: bool, is_replaced: bool) -> Option<End> {
    let files = &m.state.system.files;
    match (name, files.iter().rposition(|own| &own.name[..] == name)) {
        (b"/dev/null", _) => return Some(End::Null),
        (_, Some(index)) => {
            return (!matches!(files[index].content, Content::Removed)).then_some(End::File(index));
        }
        _ if is_replaced => return None,
        _ => {}
    }
    // A file that an argument names stays the same file when the search changes the argument.
    let earlier = m.state.system.given_files;
    m.state.system.given_files += u32::from(is_given);
    let source = Source::File(if is_given { earlier.into() } else { key(name) });
    let (request, name) = (m.request(source, Form::Bytes), Rc::<[u8]>::from(name));
    m.state.requests[request].name = Some(name.clone());
    let (is_there, parts) = (m.content(request).is_some(), || {
        name.split(|byte| *byte == b'/')
    });
    let is_local = parts().all(|part| !matches!(part, b"" | b"." | b".."));
    let may_be_the_systems = name.starts_with(b"/dev")
        || name.starts_with(b"/proc")
        || parts().all(|part| part.len() < 3);
    if !is_local && (is_there || may_be_the_systems) {
        m.rely_on(Taint::CHOICE.term());
    }
    let content = if is_there {
        Content::Input(source)
    } else {
        Content::Removed
    };
    m.state.system.files.push(File { name, content });
    is_there.then_some(End::File(m.state.system.files.len() - 1))
}

fn describe_open(m: &mut Machine, c: &Call, ty: &str) -> Outcome<Value> {
    match m.descriptor(c[0].value.bits as usize).end {
        End::Closed => m.fail(EBADF),
        end => describe(m, Some(end), c[1], ty),
    }
}

/// Fills a `struct stat`.
fn describe(m: &mut Machine, end: Option<End>, result: Argument, ty: &str) -> Outcome<Value> {
    let Some(end) = end else {
        return Ok(FAILURE);
    };
    if m.fails() {
        return m.fail(EIO);
    }
    m.assume_flushed(end, None);
    let size = m.size_of(ty)?;
    let span = m.span(result, size.into(), 1, Direction::Write)?;
    m.fill(&span, 0, TermId::NONE)?;
    m.forget(&span, m.at.into())?;
    let Some(size) = m.size_of_file(end) else {
        return Ok(SUCCESS);
    };
    let size = m.resized(size, m.word, 64, false);
    for (member, value) in [
        ("st_size", size),
        ("st_mode", Value::number(REGULAR_FILE)),
        ("st_nlink", 1.into()),
    ] {
        let name = format!("{ty}.{member}");
        if let (Ok(offset), Ok(bytes)) = (
            m.layout(&Quantity::Offset(name[..].into())),
            m.size_of(&name),
        ) {
            m.store(result.operand, result.plus(offset).value, value, bytes)?;
        }
    }
    Ok(SUCCESS)
}

fn map(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let (size, flags, offset) = (m.size(c[1]), m.integer(c[3]), m.integer(c[5]));
    let (number, is_file) = (c[4].value.bits as usize, flags & MAP_ANONYMOUS == 0);
    let is_seen_outside = is_file && flags & MAP_SHARED != 0 && m.integer(c[2]) & PROT_WRITE != 0;
    if size.is_null() || offset < 0 || offset % PAGE_BYTES != 0 {
        return m.fail(EINVAL);
    }
    if is_file {
        let own = m.descriptor(number);
        match (own.end, own.access) {
            (End::Closed, _) => return m.fail(EBADF),
            (_, Access::Write) => return m.fail(EACCES),
            (_, Access::Read) if is_seen_outside => return m.fail(EACCES),
            _ => {}
        }
    }
    if size.bits > LARGEST_ALLOCATION || m.fails() {
        m.rely_on(Taint::CHOICE.term());
        return m.fail(ENOMEM);
    }
    // The mapping is a copy, so the file does not follow it.
    m.assume_if(is_seen_outside);
    let mapping = m.allocate(Origin::Heap(m.site()), size, 0)?;
    m.state.system.mappings.push(mapping.bits);
    if is_file {
        m.prepare(number);
        let earlier = m.descriptor(number).clone();
        let own = m.descriptor(number);
        (own.position, own.group, own.pushed) = (offset as usize, 0, Text::default());
        let text = m.receive(number, size.bits as usize)?;
        *m.descriptor(number) = earlier;
        m.put(
            &Span {
                range: 0..text.len(),
                ..m.whole_span(mapping)
            },
            &text,
        )?;
    }
    Ok(mapping)
}

/// A mapping that loses its start or its middle stays whole.
fn unmap(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let (start, bytes) = (m.resolved(c[0].value), m.size(c[1]));
    if bytes.is_null() || start.bits as i64 % PAGE_BYTES != 0 && m.word == 64 {
        return m.fail(EINVAL);
    }
    let is_whole = (m.memory.buffer_of(start))
        .is_some_and(|own| own.is_live && own.base == start.bits && own.size <= bytes.bits);
    if is_whole {
        heap::free(m, c[0])?;
    } else if let Some(mapping) = m.memory.buffer_of(start)
        && m.state.system.mappings.contains(&mapping.base)
        && let Some(kept) = start
            .bits
            .checked_sub(mapping.base)
            .filter(|own| *own < mapping.size)
        && mapping.size - kept <= bytes.bits
    {
        m.memory.shrink(start, kept);
    }
    Ok(SUCCESS)
}
