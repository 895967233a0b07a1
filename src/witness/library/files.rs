//! Files by name. The program starts in a folder that holds only the files of its input.

use std::rc::Rc;

use super::arguments::{Argument, Call};
use super::descriptors::{Content, Descriptor, End, File};
use super::process::{EBADF, ENOENT};
use super::{FAILURE, Row, SUCCESS};
use crate::domain::Direction;
use crate::domain::memory::Origin;
use crate::models::{Quantity, Scalar};
use crate::pointees::bounds_of;
use crate::witness::executor::{Ending, Machine, Outcome, Span, Value};
use crate::witness::input::{Form, Source, key};
use crate::witness::limits::LARGEST_ALLOCATION;
use crate::witness::symbolic::{Taint, TermId};

/// The flags of `open` and `mmap`, and the mode of a plain file, on Linux.
const O_CREAT: i64 = 0o100;
const O_TRUNC: i64 = 0o1000;
const O_APPEND: i64 = 0o2000;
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
        };
        Ok(open(m, c[0], opening)?.map_or(FAILURE, Value::from))
    }),
    ("access eaccess", |m, c| {
        Ok(find(m, c[0], false)?.map_or(FAILURE, |_| SUCCESS))
    }),
    ("unlink remove", |m, c| match find(m, c[0], false)? {
        Some(End::File(index)) => {
            m.state.system.files[index].name = Rc::default();
            let name = m.string(c[0], 1)?.bytes().into();
            m.state.system.files.push(File {
                name,
                content: Content::Removed,
            });
            Ok(SUCCESS)
        }
        _ => Ok(FAILURE),
    }),
    ("stat lstat", |m, c| {
        find(m, c[0], false).and_then(|end| describe(m, end, c[1], "struct stat"))
    }),
    ("stat64 lstat64", |m, c| {
        find(m, c[0], false).and_then(|end| describe(m, end, c[1], "struct stat64"))
    }),
    ("fstat", |m, c| describe_open(m, c, "struct stat")),
    ("fstat64", |m, c| describe_open(m, c, "struct stat64")),
    ("mmap mmap64", map),
];

#[derive(Clone, Copy)]
pub struct Opening {
    pub creates: bool,
    pub truncates: bool,
    pub appends: bool,
}

pub fn open(m: &mut Machine, path: Argument, opening: Opening) -> Outcome<Option<usize>> {
    let Some(end) = find(m, path, opening.creates && opening.truncates)?.or_else(|| {
        let name = m.string(path, 1).ok()?.bytes().into();
        opening.creates.then(|| create(m, name))
    }) else {
        return Ok(None);
    };
    if let (End::File(index @ 1..), true) = (end, opening.truncates) {
        m.state.system.files[index].content = Content::Written(Rc::default());
    }
    Ok(Some(m.open(Descriptor {
        end,
        appends: opening.appends,
        ..Descriptor::default()
    })))
}

pub fn create(m: &mut Machine, name: Rc<[u8]>) -> End {
    if name.contains(&b'/') || name.len() > LONGEST_NAME || matches!(&name[..], b"" | b"." | b"..")
    {
        m.rely_on(Taint::CHOICE.term());
    }
    m.state.system.files.push(File {
        name,
        content: Content::Written(Rc::default()),
    });
    End::File(m.state.system.files.len() - 1)
}

/// What has a name, if anything. A file that is about to be replaced is not asked of the input.
fn find(m: &mut Machine, path: Argument, is_replaced: bool) -> Outcome<Option<End>> {
    let name = m.string(path, 1)?;
    let (name, is_given) = (
        name.bytes(),
        m.memory
            .buffer_of(path.value)
            .is_some_and(|own| own.origin == Origin::Argument),
    );
    m.set_errno(ENOENT)?;
    let parts = || name.split(|byte| *byte == b'/');
    if name.is_empty() || name.len() > LONGEST_PATH || parts().any(|part| part.len() > LONGEST_NAME)
    {
        return Ok(None);
    }
    let files = &m.state.system.files;
    match (name, files.iter().rposition(|own| &own.name[..] == name)) {
        (b"/dev/null", _) => return Ok(Some(End::Null)),
        (_, Some(index)) => {
            return Ok(
                (!matches!(files[index].content, Content::Removed)).then_some(End::File(index))
            );
        }
        _ if is_replaced => return Ok(None),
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
    Ok(is_there.then_some(End::File(m.state.system.files.len() - 1)))
}

fn describe_open(m: &mut Machine, c: &Call, ty: &str) -> Outcome<Value> {
    m.set_errno(EBADF)?;
    let end = Some(m.descriptor(c[0].value.bits as usize).end).filter(|end| *end != End::Closed);
    describe(m, end, c[1], ty)
}

/// Fills a `struct stat`.
fn describe(m: &mut Machine, end: Option<End>, result: Argument, ty: &str) -> Outcome<Value> {
    let Some(end) = end.filter(|_| !m.fails()) else {
        return Ok(FAILURE);
    };
    let program = m.program;
    let exactly = |quantity: Quantity| match bounds_of(program, &quantity) {
        (low, high) if low == high => Ok(low as usize),
        _ => Err(Ending::Unsupported),
    };
    m.charge(400)?;
    let span = m.span(
        result,
        exactly(Quantity::Size(Scalar::declared(ty)))?.into(),
        1,
        Direction::Write,
    )?;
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
            exactly(Quantity::Offset(name[..].into())),
            exactly(Quantity::Size(Scalar::declared(&name))),
        ) {
            m.store(result.operand, result.plus(offset).value, value, bytes)?;
        }
    }
    Ok(SUCCESS)
}

fn map(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let size = m.size(c[1]);
    if size.is_null() || size.bits > LARGEST_ALLOCATION || m.fails() {
        return Ok(Value::number(m.address_mask));
    }
    let mapping = m.allocate(Origin::Heap(m.site()), size, 0)?;
    m.state.system.mappings.push(mapping.bits);
    let number = c[4].value.bits as usize;
    if m.integer(c[3]) & MAP_ANONYMOUS == 0 {
        let offset = m.integer(c[5]) as usize;
        m.prepare(number);
        let earlier = std::mem::replace(&mut m.descriptor(number).position, offset);
        let text = m.receive(number, size.bits as usize)?;
        m.descriptor(number).position = earlier;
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
