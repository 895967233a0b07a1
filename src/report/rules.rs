//! The rules under which code review tools file the findings.

use super::{Finding, Kind, Verdict};

/// A class of results.
pub(super) struct Rule {
    pub id: &'static str,
    pub title: &'static str,
    pub description: &'static str,
    pub help: &'static str,
    /// The kind whose weaknesses it is tagged with.
    pub kind: Option<Kind>,
    /// From 0 to 10. With one, GitHub treats the results as security alerts.
    pub severity: Option<&'static str>,
}

pub(super) const IDLE_COMMENT: Rule = Rule {
    id: "idle-comment",
    title: "A silencing comment has no effect",
    description: "The comment is malformed, or its line has no finding for it to silence.",
    help: "Remove the comment, or write it as `bofa-llvm: ignore` and a reason, on the line of \
           the finding or above it.",
    kind: None,
    severity: None,
};

pub(super) const OBLIGATION: Rule = Rule {
    id: "obligation",
    title: "A condition that other proofs rest on",
    description: "The analysis could not show this condition. If it holds, the checks that rest on \
                  it are in bounds.",
    help: "Read the statement. If the condition holds, say so with an annotation, a contract in a \
           file of models, or the comment `bofa-llvm: ignore(obligation)` and a reason.",
    kind: None,
    severity: None,
};

/// A check that is not a fault has no direction worth an alert, whatever its kind.
pub(super) fn of_finding(finding: &Finding) -> Rule {
    of_kind(match finding.verdict {
        Verdict::Definite | Verdict::Possible => finding.kind,
        Verdict::Unproven | Verdict::Safe | Verdict::Unreachable => Kind::Access,
    })
}

pub(super) fn all() -> impl Iterator<Item = Rule> {
    Kind::ALL
        .into_iter()
        .map(of_kind)
        .chain([IDLE_COMMENT, OBLIGATION])
}

fn of_kind(kind: Kind) -> Rule {
    let (title, description, help, severity) = match kind {
        Kind::Overflow => (
            "Write past the end of a buffer",
            "A store or a library call writes bytes after the last byte of its buffer.",
            "Make the buffer large enough, counting a string's null, or limit the index or the \
             length before the write.",
            Some("8.8"),
        ),
        Kind::Underflow => (
            "Write before the start of a buffer",
            "A store or a library call writes bytes before the first byte of its buffer.",
            "Reject a negative index, and stop a pointer that moves backwards at the start.",
            Some("8.8"),
        ),
        Kind::Overread => (
            "Read past the end of a buffer",
            "A load or a library call reads bytes after the last byte of its buffer.",
            "Limit the index or the length by the size of the buffer that is read.",
            Some("7.5"),
        ),
        Kind::Underread => (
            "Read before the start of a buffer",
            "A load or a library call reads bytes before the first byte of its buffer.",
            "Reject a negative index. An empty string has no character at `length - 1`.",
            Some("7.5"),
        ),
        Kind::UnterminatedString => (
            "String with no terminator",
            "A string is read that has no null between its start and the end of its buffer.",
            "Store a null after the text. `strncpy`, `memcpy` and `read` do not add one.",
            Some("7.5"),
        ),
        Kind::UseAfterFree => (
            "Use of a buffer after its lifetime",
            "A buffer is accessed after it was freed, or after its function returned.",
            "Free the buffer after its last use, and drop old pointers after `realloc`.",
            Some("8.8"),
        ),
        Kind::Access => (
            "Memory access with no known fault",
            "The analysis found no evidence that this access leaves its buffer. If the verdict \
             is unproven, it could not rule that out either.",
            "The message says what the analysis lost. A guard on the index, or a model of an \
             external function, often lets it finish the proof.",
            None,
        ),
    };
    Rule {
        id: kind.name(),
        title,
        description,
        help,
        kind: Some(kind),
        severity,
    }
}
