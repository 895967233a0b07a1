//! `--emit states`: the paper's two maps after each source line.

use std::fmt::Write;

use crate::domain::memory::{Buffer, Life};
use crate::domain::numbers::{Linear, Numbers};
use crate::domain::{BufferId, State, Target, Value};
use crate::finding::{buffer_name, place};
use crate::ir::{Block, LocationId, Program, Site, StatementId};
use crate::transfer::Scope;

/// Whether the scope's statement is the last of its line in the block.
pub fn ends_line(scope: &Scope, block: &Block) -> bool {
    let line = |at: Option<LocationId>| at.map(|at| scope.world.program.locations[at.index()].line);
    let next = StatementId(scope.site.1.0 + 1);
    next.0 == block.statements.end
        || (scope.at.is_some() && line(scope.function.statement(next).location) != line(scope.at))
}

fn number(numbers: &Numbers, form: &Linear) -> String {
    match numbers.bounds(form).ends() {
        (low, high) if low == high => low.to_string(),
        (low, high) => format!("{low}..={high}"),
    }
}

pub fn render(scope: &Scope, state: &State) -> String {
    let (program, numbers) = (scope.world.program, state.numbers());
    let mut text = String::new();
    for (_, buffer) in state.buffers() {
        let _ = writeln!(
            text,
            "    buffer {}: {}",
            buffer_name(program, buffer.origin).name,
            contents(numbers, buffer)
        );
    }
    for (id, value) in state.values() {
        let Some(name) = scope
            .function
            .values
            .get(id.index())
            .and_then(|value| value.name.as_ref())
        else {
            continue;
        };
        let description = match value {
            Value::Integer { form, .. } => format!("= {}", number(numbers, form)),
            Value::Pointer(pointer) if pointer.is_null() => "= null".into(),
            Value::Pointer(pointer) if pointer.unknown.is_none() => format!(
                "-> {}",
                pointer
                    .targets
                    .iter()
                    .map(|target| pointee(scope, state, target))
                    .collect::<Vec<_>>()
                    .join(" or ")
            ),
            _ => "is unknown".into(),
        };
        let _ = writeln!(text, "    {name} {description}");
    }
    text
}

fn contents(numbers: &Numbers, buffer: &Buffer) -> String {
    if matches!(buffer.life, Life::Freed(_)) {
        return "freed".into();
    }
    let run = |&(start, end): &(i64, i64)| {
        if end == start + 1 {
            start.to_string()
        } else {
            format!("{start}..={}", end - 1)
        }
    };
    let nulls: Vec<String> = buffer.strings.nulls.ranges().iter().map(run).collect();
    let at_least = if buffer.size.exact().is_some() {
        ""
    } else {
        "at least "
    };
    let overflowed = if buffer.strings.overflowed.is_some() {
        ", overflowed"
    } else {
        ""
    };
    format!(
        "{at_least}{} bytes, nulls {{{}}}{overflowed}",
        number(numbers, buffer.size.form()),
        nulls.join(", ")
    )
}

fn pointee(scope: &Scope, state: &State, target: &Target) -> String {
    let program = scope.world.program;
    let Some(buffer) = state.buffer(scope.world, target.buffer) else {
        return if let BufferId::Function(id) = target.buffer {
            program.function(id).name.clone()
        } else {
            "an unknown buffer".into()
        };
    };
    let mut numbers = state.numbers().clone();
    let end = buffer
        .span_at(scope.world, &mut numbers, &target.offset, 1)
        .end;
    let length = match (
        buffer.holds(&numbers, &end.plus(1)),
        buffer
            .size
            .exact()
            .is_some_and(|size| numbers.proves_at_most(size, &end)),
    ) {
        (true, _) => format!(", strlen {}", number(&numbers, &(&end - &target.offset))),
        (_, true) => ", strlen overruns".into(),
        _ => String::new(),
    };
    format!(
        "{} + {}{length}",
        buffer_name(program, buffer.origin).name,
        number(&numbers, &target.offset)
    )
}

/// Each different state of each line once.
pub fn listing(program: &Program, mut lines: Vec<(Site, String)>) -> String {
    lines.sort();
    lines.dedup();
    let mut text = String::new();
    for ((function, statement), state) in lines {
        let function = program.function(function);
        let line = place(program, function.statement(statement).location)
            .map_or(String::new(), |place| {
                format!(", after {}:{}", place.file, place.line)
            });
        let _ = write!(text, "{}{line}\n{state}", function.name);
    }
    text
}
