//! The process: its start and end, its environment, `errno`, and what else the library keeps between calls.

use std::rc::Rc;

use super::arguments::{Argument, Call};
use super::descriptors::{Access, Content, Descriptor, End, File};
use super::errors::EINVAL;
use super::options::Progress;
use super::random::Generator;
use super::signals::Action;
use super::threads::Thread;
use super::{Row, SUCCESS, characters};
use crate::domain::memory::Origin;
use crate::witness::executor::{Ending, Machine, Outcome, PROGRAM_NAME, Text, Value};
use crate::witness::input::{Form, Source, key};
use crate::witness::symbolic::Taint;

/// Bounds the executor's own recursion, since a handler may call `exit`.
const MOST_EXIT_HANDLERS: usize = 200;
/// What a model's `hidden` has.
const HIDDEN_BYTES: u64 = 64;

pub const FUNCTIONS: &[Row] = &[
    ("exit", |m, _| end_program(m).and(Err(Ending::Exit))),
    ("atexit", |m, c| {
        if m.state.system.exit_handlers.len() == MOST_EXIT_HANDLERS {
            return Err(Ending::Exhausted);
        }
        m.state.system.exit_handlers.push(c[0].value);
        Ok(SUCCESS)
    }),
    ("getenv secure_getenv", variable),
    ("setenv", |m, c| {
        if !is_name(m, c[0])? {
            return m.fail(EINVAL);
        }
        if m.integer(c[2]) != 0 || variable(m, c)?.is_null() {
            let (name, value) = (m.string(c[0], 1)?, m.string(c[1], 1)?);
            let value = library_string(m, value.body())?;
            m.state
                .system
                .environment
                .push((name.bytes().into(), value));
        }
        Ok(SUCCESS)
    }),
    ("unsetenv", |m, c| {
        if !is_name(m, c[0])? {
            return m.fail(EINVAL);
        }
        let name = m.string(c[0], 1)?.bytes().into();
        m.state.system.environment.push((name, Value::NULL));
        Ok(SUCCESS)
    }),
    ("putenv", |m, c| {
        let name = m
            .string(c[0], 1)?
            .bytes()
            .split(|byte| *byte == b'=')
            .next()
            .map(Rc::<[u8]>::from)
            .unwrap_or_default();
        let has_value = m.string(c[0], 1)?.length > name.len();
        m.state.system.environment.push((
            name.clone(),
            if has_value {
                c[0].plus(name.len() + 1).value
            } else {
                Value::NULL
            },
        ));
        Ok(SUCCESS)
    }),
    ("setlocale", |m, c| {
        if !c[1].is_null() && !matches!(m.string(c[1], 1)?.bytes(), b"" | b"C" | b"POSIX") {
            m.state.system.has_other_locale = true;
            m.rely_on(Taint::CHOICE.term());
        }
        library_string(m, Text::from(&b"C"[..]))
    }),
    ("localeconv", |m, _| {
        let (conventions, point) = (
            m.lazy_buffer(Origin::Library, 0, 1)?,
            library_string(m, Text::from(&b"."[..]))?,
        );
        // The separator of thousands and the grouping follow, and both are empty.
        for (index, text) in [point, point.plus(1), point.plus(1)]
            .into_iter()
            .enumerate()
        {
            m.store_word(
                Argument::internal(conventions).plus(index * usize::from(m.word / 8)),
                text,
            )?;
        }
        Ok(conventions)
    }),
    ("gettext dgettext/0 dcgettext/0", |m, c| {
        if c[0].is_null() {
            Ok(Value::NULL)
        } else {
            m.string(c[0], 1).map(|_| c[0].value)
        }
    }),
    ("setjmp _setjmp sigsetjmp __sigsetjmp", |m, c| {
        let name = Value::number(m.set_jump());
        m.store(c[0].operand, c[0].value, name, 4).map(|()| SUCCESS)
    }),
    ("longjmp _longjmp siglongjmp __longjmp_chk", |m, c| {
        let name = m.load(c[0].operand, c[0].value, 4, false)?;
        m.long_jump(
            name.bits,
            if c[1].is_null() { 1.into() } else { c[1].value },
        )
        .map(|()| SUCCESS)
    }),
];

#[derive(Clone, Debug, Default)]
pub struct System {
    /// The first is standard input.
    pub(super) files: Vec<File>,
    pub(super) descriptors: Vec<Descriptor>,
    /// How many files the arguments have named, and how many packets have been begun.
    pub(super) given_files: u32,
    pub(super) packets: u32,
    pub(super) last_seek: Value,
    /// The addresses that `mmap` has returned.
    pub mappings: Vec<u64>,
    hidden: Vec<(u64, Value)>,
    /// The last entry of a name counts.
    environment: Vec<(Rc<[u8]>, Value)>,
    exit_handlers: Vec<Value>,
    pub(super) signal_handlers: Vec<Action>,
    /// `None` while the seed is not known.
    pub(super) generator: Option<Generator>,
    /// What `strerror` has returned, by number.
    pub(super) messages: Vec<(i64, Value)>,
    pub(super) threads: Vec<Thread>,
    /// 0 for the first thread, or one more than its index.
    pub(super) running_thread: usize,
    /// How many `pthread_key_create` has made.
    pub(super) keys: u64,
    pub(super) has_other_locale: bool,
    /// The addresses of the mutexes that are held.
    pub(super) locks: Vec<u64>,
    pub(super) options: Progress,
}

impl Machine<'_> {
    /// A few bytes that the library keeps under a name, zero at first.
    pub(super) fn hidden(&mut self, name: &str) -> Outcome<Value> {
        let name = key(name);
        if let Some(known) = self.state.system.hidden.iter().find(|own| own.0 == name) {
            return Ok(known.1);
        }
        let place = self.memory.allocate(Origin::Library, HIDDEN_BYTES, 0)?;
        self.state.system.hidden.push((name, place));
        Ok(place)
    }

    /// Does nothing where the program does not use the variable.
    pub(super) fn set_library_variable(
        &mut self,
        name: &str,
        value: Value,
        bits: u8,
    ) -> Outcome<()> {
        self.library_variable(name).map_or(Ok(()), |place| {
            self.store(u32::MAX, place, value, (bits / 8).into())
        })
    }
}

/// A copy that the library owns.
pub fn library_string(m: &mut Machine, text: Text) -> Outcome<Value> {
    let length = m.length_value(&text, text.len());
    let string = m.allocate(Origin::Library, length.plus(1), 0)?;
    m.write_string(Argument::internal(string), text, length, 1)
        .map(|()| string)
}

/// Sets up the library's variables, once for all executions.
pub fn initialise(m: &mut Machine) -> Outcome<()> {
    let system = &mut m.state.system;
    system.files.push(File {
        name: Rc::from(&b"/dev/stdin"[..]),
        content: Content::Input(Source::Stdin),
    });
    system.descriptors.extend(
        [End::File(0), End::Output, End::Null].map(|end| Descriptor {
            end,
            access: if end == End::File(0) {
                Access::Read
            } else {
                Access::Write
            },
            ..Descriptor::default()
        }),
    );
    for (number, name) in ["stdin", "stdout", "stderr"].into_iter().enumerate() {
        let stream = m.new_stream(number)?;
        m.set_library_variable(name, stream, m.word)?;
        m.set_library_variable(&format!("__{name}p"), stream, m.word)?;
    }
    m.set_errno(0)?;
    m.set_library_variable("optind", 1.into(), m.int)?;
    m.set_library_variable("opterr", 1.into(), m.int)?;
    m.set_library_variable("optarg", Value::NULL, m.word)?;
    let none = m.hidden("environ")?;
    m.set_library_variable("environ", none, m.word)?;
    let name = library_string(m, Text::from(PROGRAM_NAME))?;
    for (variable, skipped) in [
        ("program_invocation_name", 0),
        ("program_invocation_short_name", 2),
        ("__progname", 2),
    ] {
        m.set_library_variable(variable, name.plus(skipped), m.word)?;
    }
    characters::create_tables(m)
}

/// Runs what comes before the entry point.
pub fn start_program(m: &mut Machine) -> Outcome<()> {
    for constructor in &m.program.constructors {
        if m.program.function(*constructor).is_defined() {
            m.run_function(*constructor, &[])?;
        }
    }
    if let Some(initialise) = m.harness_initialiser {
        let [count, vector, arguments] =
            [m.hidden("argc")?, m.hidden("argv")?, m.hidden("arguments")?].map(Argument::internal);
        let name = library_string(m, Text::from(PROGRAM_NAME))?;
        m.store_int(count, 1.into())?;
        m.store_word(arguments, name)?;
        m.store_word(vector, arguments.value)?;
        m.run_function(initialise, &[count.value, vector.value])?;
    }
    Ok(())
}

pub fn end_program(m: &mut Machine) -> Outcome<()> {
    while let Some(handler) = m.state.system.exit_handlers.pop() {
        m.call_back(handler, &[])?;
    }
    Ok(())
}

fn is_name(m: &mut Machine, name: Argument) -> Outcome<bool> {
    if name.is_null() {
        return Ok(false);
    }
    let name = m.string(name, 1)?;
    Ok(name.length > 0 && !name.bytes().contains(&b'='))
}

fn variable(m: &mut Machine, c: &Call) -> Outcome<Value> {
    m.charge(m.state.system.environment.len() as u64)?;
    let name = m.string(c[0], 1)?;
    let name = name.bytes();
    if let Some(known) = m
        .state
        .system
        .environment
        .iter()
        .rfind(|own| &own.0[..] == name)
    {
        return Ok(known.1);
    }
    if name.is_empty() || name.contains(&b'=') {
        return Ok(Value::NULL);
    }
    let request = m.request(Source::Environment(key(name)), Form::Text);
    m.state.requests[request].name = Some(name.into());
    let value = match m.content(request) {
        Some(_) => m.string_from(
            request,
            Origin::Returned {
                site: m.site(),
                reused_by: None,
            },
        )?,
        None => Value::NULL,
    };
    m.state.system.environment.push((name.into(), value));
    Ok(value)
}
