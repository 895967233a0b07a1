//! From the analysis's findings to the report's own types.

use rustc_hash::FxHashMap;

use super::paths::Paths;
use super::{Bounds, Buffer, Finding, Kind, Location, Pointer, Step, Storage, Verdict, Witness};
use crate::check;

/// Remembers the names of files, since finding one asks the file system.
pub(super) struct Converter<'a> {
    paths: &'a Paths,
    names: FxHashMap<(String, String), String>,
}

impl<'a> Converter<'a> {
    pub fn new(paths: &'a Paths) -> Self {
        Self {
            paths,
            names: FxHashMap::default(),
        }
    }

    /// The fingerprint is left empty: it depends on the other findings.
    pub fn finding(&mut self, finding: check::Finding) -> Finding {
        let buffer = finding.buffer.map(|buffer| self.buffer(buffer));
        let kind = kind(finding.kind);
        Finding {
            verdict: verdict(finding.verdict),
            kind,
            cwe: kind.cwe(buffer.as_ref().map(|buffer| buffer.storage)),
            message: finding.message,
            function: finding.function,
            operation: finding.operation,
            operand: finding.operand,
            location: self.location(finding.place),
            buffer,
            label: finding.label,
            fix: finding.fix,
            reason: finding.reason.map(String::from),
            follows: self.location(finding.follows),
            trace: finding
                .trace
                .into_iter()
                .map(|step| self.step(step))
                .collect(),
            witness: finding.witness.map(Witness::of),
            fingerprint: String::new(),
        }
    }

    fn buffer(&mut self, buffer: check::BufferView) -> Buffer {
        let pointer = |(name, offset)| Pointer {
            name,
            offset: bounds(offset),
        };
        Buffer {
            name: buffer.name,
            storage: storage(buffer.storage),
            size: bounds(buffer.size),
            location: self.location(buffer.place),
            nulls: buffer.nulls,
            non_nulls: buffer.non_nulls,
            pointers: buffer.pointers.into_iter().map(pointer).collect(),
            access_start: bounds(buffer.access_start),
            access_end: bounds(buffer.access_end),
        }
    }

    fn step(&mut self, step: check::TraceStep) -> Step {
        Step {
            message: step.message,
            location: self.location(step.place),
            call: step.is_call,
        }
    }

    fn location(&mut self, place: Option<check::Place>) -> Option<Location> {
        // Line 0 is the compiler's mark for code that has no place in the source.
        let place = place.filter(|place| place.line > 0)?;
        let name = self
            .names
            .entry((place.directory, place.file))
            .or_insert_with_key(|(directory, file)| self.paths.name(directory, file));
        Some(Location {
            file: name.clone(),
            line: place.line,
            column: place.column,
        })
    }
}

fn bounds(check::Bounds { min, max }: check::Bounds) -> Bounds {
    Bounds { min, max }
}

fn verdict(verdict: check::Verdict) -> Verdict {
    match verdict {
        check::Verdict::Unreachable => Verdict::Unreachable,
        check::Verdict::Safe => Verdict::Safe,
        check::Verdict::Unproven => Verdict::Unproven,
        check::Verdict::Possible => Verdict::Possible,
        check::Verdict::Definite => Verdict::Definite,
    }
}

fn kind(kind: check::Kind) -> Kind {
    match kind {
        check::Kind::Overflow => Kind::Overflow,
        check::Kind::Underflow => Kind::Underflow,
        check::Kind::Overread => Kind::Overread,
        check::Kind::Underread => Kind::Underread,
        check::Kind::UnterminatedString => Kind::UnterminatedString,
        check::Kind::UseAfterFree => Kind::UseAfterFree,
        check::Kind::Access => Kind::Access,
    }
}

fn storage(storage: check::Storage) -> Storage {
    match storage {
        check::Storage::Stack => Storage::Stack,
        check::Storage::Heap => Storage::Heap,
        check::Storage::Global => Storage::Global,
        check::Storage::External => Storage::External,
    }
}
