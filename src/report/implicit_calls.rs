//! The calls of `memcpy` and `memset` that the compiler makes for an assignment or an initialiser. Only the source
//! tells them from those that were written.

use super::Finding;
use super::source::Source;

pub(super) fn may_be_one(finding: &Finding) -> bool {
    matches!(&*finding.operation, "memcpy" | "memset")
}

/// Has the message name what the source has. `operation` stays, for scripts and fingerprints.
pub(super) fn reword(finding: &mut Finding, source: &Source) {
    let at = finding.location.as_ref().filter(|at| at.column > 0);
    let Some((line, offset)) = at.and_then(|at| source.position(at.line, at.column)) else {
        return;
    };
    let code = &line[offset..];
    let rest = code.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    let name = &code[..code.len() - rest.len()];
    let is_call = !name.is_empty() && rest.trim_start().starts_with('(');
    let subject = match &*finding.operation {
        operation if name.to_lowercase().contains(operation) || code.is_empty() => return,
        // A macro, or a struct that is passed or returned.
        "memcpy" if is_call => "the copy",
        "memcpy" => "the assignment",
        _ if is_call => return,
        _ => "the initialisation",
    };
    for text in finding.fix.iter_mut().chain([&mut finding.message]) {
        let mut words = Vec::from_iter(text.split(' '));
        if let Some(word) = words.iter_mut().find(|word| **word == finding.operation) {
            *word = subject;
        }
        *text = words.join(" ");
    }
}
