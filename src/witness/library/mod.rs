//! The C library, as the executor runs it.
//!
//! The functions that parsers rest on have exact meanings here: those of glibc in the C locale. Any other
//! takes one path through its model.

mod addresses;
mod arguments;
mod characters;
mod control;
mod dates;
mod descriptors;
mod errors;
mod files;
mod floats;
mod heap;
mod hexadecimal;
mod model;
mod multibyte;
mod numbers;
mod options;
mod paths;
mod print;
mod process;
mod random;
mod scan;
mod signals;
mod sorting;
mod stdio;
mod strings;
#[cfg(test)]
mod tests;
mod threads;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub use arguments::Argument;
use arguments::Call;
pub use model::follow_model;
pub use process::{System, end_program, initialise, start_program};

use super::executor::{Ending, Machine, Outcome, Value};
use super::symbolic::Taint;
use crate::ir::Type;
use crate::models::{Model, Primitive};

type Function = fn(&mut Machine, &Call) -> Outcome<Value>;

/// The names of a function, apart by spaces. One after `wide:` counts in `wchar_t`. Digits after a slash
/// are the places of arguments that the function does not take, as in `_FORTIFY_SOURCE`'s forms.
type Row = (&'static str, Function);

#[derive(Clone, Copy)]
pub struct Exact {
    function: Function,
    is_wide: bool,
    /// A bit for each argument.
    skipped: u8,
    /// Whether it fails on a null pointer, where a function of the library would crash.
    is_system_call: bool,
}

static TABLE: LazyLock<FxHashMap<&str, Exact>> = LazyLock::new(|| {
    let rows = [
        addresses::FUNCTIONS,
        errors::FUNCTIONS,
        multibyte::FUNCTIONS,
        paths::FUNCTIONS,
        random::FUNCTIONS,
        signals::FUNCTIONS,
        characters::FUNCTIONS,
        control::FUNCTIONS,
        dates::FUNCTIONS,
        descriptors::FUNCTIONS,
        files::FUNCTIONS,
        floats::FUNCTIONS,
        heap::FUNCTIONS,
        numbers::FUNCTIONS,
        options::FUNCTIONS,
        print::FUNCTIONS,
        process::FUNCTIONS,
        scan::FUNCTIONS,
        sorting::FUNCTIONS,
        stdio::FUNCTIONS,
        strings::FUNCTIONS,
        threads::FUNCTIONS,
    ];
    let mut table = FxHashMap::default();
    for (names, function) in rows.concat() {
        for word in names.split_whitespace() {
            let (name, places) = word.split_once('/').unwrap_or((word, ""));
            let exact = Exact {
                function,
                is_wide: name.starts_with("wide:"),
                is_system_call: false,
                skipped: places.bytes().map(|digit| 1 << (digit - b'0')).sum(),
            };
            let earlier = table.insert(name.trim_start_matches("wide:"), exact);
            debug_assert!(earlier.is_none(), "`{name}` has two rows");
        }
    }
    table
});

pub fn exact(name: &str, model: Option<&Model>) -> Option<Exact> {
    let prefixes = ["llvm.", "__isoc99_", "__isoc23_"];
    let plain = prefixes.iter().find_map(|prefix| name.strip_prefix(prefix));
    let has =
        |step: Primitive| model.is_some_and(|model| model.primitives().any(|own| *own == step));
    let is_system_call = has(Primitive::AllowNull) && has(Primitive::SetsErrno);
    TABLE.get(plain.unwrap_or(name)).map(|own| Exact {
        is_system_call,
        ..*own
    })
}

pub fn call(machine: &mut Machine, exact: Exact, arguments: &[Argument]) -> Outcome<Option<Value>> {
    let unit = if exact.is_wide {
        machine.program.target.wchar_bytes.into()
    } else {
        1
    };
    let is_taken = |own: &&Argument| own.operand > 7 || exact.skipped >> own.operand & 1 == 0;
    let arguments: smallvec::SmallVec<[Argument; 6]> =
        arguments.iter().filter(is_taken).copied().collect();
    let call = Call {
        arguments: &arguments,
        unit,
    };
    let has_null = || {
        arguments
            .iter()
            .any(|own| own.ty == Type::Pointer && own.is_null())
    };
    match (exact.function)(machine, &call) {
        // AddressSanitizer stops there, so this is no path for a replay.
        Err(Ending::Crash) if exact.is_system_call && has_null() => {
            machine.rely_on(Taint::CHOICE.term());
            machine.fail(EFAULT).map(Some)
        }
        outcome => outcome.map(Some),
    }
}

const EFAULT: u64 = 14;

/// What most functions return when they fail.
const FAILURE: Value = Value::number(u64::MAX);
const SUCCESS: Value = Value::number(0);
