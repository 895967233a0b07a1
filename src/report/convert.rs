//! From the analysis's findings to the report's own types.

use rustc_hash::FxHashMap;

use super::claim::Traits;
use super::paths::Paths;
use super::{Bounds, Buffer, Finding, Kind, Location, Pointer, Step, Storage, Verdict, Witness};
use crate::finding;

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
    pub fn finding(&mut self, finding: finding::Finding) -> Finding {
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

    fn buffer(&mut self, buffer: finding::BufferView) -> Buffer {
        let pointer = |(name, offset)| Pointer {
            name,
            offset: bounds(offset),
        };
        Buffer {
            name: buffer.name,
            description: buffer.description,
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

    fn step(&mut self, step: finding::TraceStep) -> Step {
        Step {
            message: step.message,
            location: self.location(step.place),
            call: step.is_call,
        }
    }

    pub fn location(&mut self, place: Option<finding::Place>) -> Option<Location> {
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

pub(super) fn traits(traits: finding::AccessTraits) -> Traits {
    Traits {
        is_write: traits.is_write,
        is_plain: traits.is_plain,
        is_named: traits.is_named,
        is_from_input: traits.is_from_input,
    }
}

fn bounds(finding::Bounds { min, max }: finding::Bounds) -> Bounds {
    Bounds { min, max }
}

fn verdict(verdict: finding::Verdict) -> Verdict {
    match verdict {
        finding::Verdict::Unreachable => Verdict::Unreachable,
        finding::Verdict::Safe => Verdict::Safe,
        finding::Verdict::Unproven => Verdict::Unproven,
        finding::Verdict::Possible => Verdict::Possible,
        finding::Verdict::Definite => Verdict::Definite,
    }
}

fn kind(kind: finding::Kind) -> Kind {
    match kind {
        finding::Kind::Overflow => Kind::Overflow,
        finding::Kind::Underflow => Kind::Underflow,
        finding::Kind::Overread => Kind::Overread,
        finding::Kind::Underread => Kind::Underread,
        finding::Kind::UnterminatedString => Kind::UnterminatedString,
        finding::Kind::UseAfterFree => Kind::UseAfterFree,
        finding::Kind::Access => Kind::Access,
    }
}

fn storage(storage: finding::Storage) -> Storage {
    match storage {
        finding::Storage::Stack => Storage::Stack,
        finding::Storage::Heap => Storage::Heap,
        finding::Storage::Global => Storage::Global,
        finding::Storage::External => Storage::External,
    }
}
