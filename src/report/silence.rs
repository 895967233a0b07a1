//! Source comments that silence a finding: `// bofa-llvm: ignore(overflow) the reason`.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::fingerprint::digest;
use super::lexer::Line;
use super::{Check, Kind, Location, Status, Verdict};

const MARKER: &str = "bofa-llvm:";

/// A comment that is addressed to us, well formed or not.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Comment {
    location: Location,
    /// Its own line if that has code, and else the next that has.
    target: Option<u32>,
    /// What follows the marker.
    text: String,
}

/// A comment that silences nothing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(super) struct IdleComment {
    pub location: Location,
    pub message: String,
    pub fingerprint: String,
}

/// Finds the comments of one file, whose lines it takes in order.
#[derive(Default)]
pub(super) struct Scanner {
    pub comments: Vec<Comment>,
    /// How many of them have their target.
    placed: usize,
}

impl Scanner {
    pub fn scan(&mut self, file: &str, number: u32, line: &Line) {
        for comment in &line.comments {
            let comment = comment.trim_start_matches(['/', '*', '!', ' ', '\t']);
            if let Some(text) = comment.strip_prefix(MARKER) {
                self.comments.push(Comment {
                    location: Location {
                        file: file.into(),
                        line: number,
                        column: 0,
                    },
                    target: None,
                    text: text.trim().into(),
                });
            }
        }
        if !line.code.is_empty() {
            for comment in &mut self.comments[self.placed..] {
                comment.target = Some(number);
            }
            self.placed = self.comments.len();
        }
    }
}

/// The kind that a comment is limited to, and its reason.
fn parse(text: &str) -> Result<(Option<Kind>, &str), String> {
    let rest = text
        .strip_prefix("ignore")
        .filter(|rest| !rest.starts_with(char::is_alphanumeric))
        .ok_or("write `bofa-llvm: ignore` and a reason")?;
    let (kind, rest) = match rest.strip_prefix('(') {
        None => (None, rest),
        Some(rest) => {
            let (name, rest) = rest.split_once(')').ok_or("its `(` is not closed")?;
            let kind = Kind::ALL
                .into_iter()
                .find(|kind| kind.name() == name.trim());
            let kind = kind.ok_or_else(|| format!("`{name}` is not a kind of finding"))?;
            (Some(kind), rest)
        }
    };
    match rest.trim_start_matches([':', '-', ' ', '\t']) {
        "" => Err("it gives no reason".into()),
        reason => Ok((kind, reason)),
    }
}

/// Lets each comment silence the worst finding left on its line. `checks` is sorted by location.
pub(super) fn apply(comments: &BTreeSet<Comment>, checks: &mut [Check]) -> Vec<IdleComment> {
    let mut comments: Vec<_> = comments.iter().collect();
    // One that names a kind chooses first, or one that names none could take its finding.
    comments.sort_by_key(|comment| !matches!(parse(&comment.text), Ok((Some(_), _))));
    let mut idle = Vec::new();
    let mut twins: FxHashMap<&str, u32> = FxHashMap::default();
    for comment in comments {
        if let Err(cause) = silence(comment, checks) {
            let earlier = twins.entry(&comment.text).or_default();
            *earlier += 1;
            idle.push(IdleComment {
                fingerprint: digest(&[MARKER, &comment.text, &earlier.to_string()]),
                location: comment.location.clone(),
                message: format!("this comment silences nothing: {cause}"),
            });
        }
    }
    idle.sort_by(|a, b| a.location.cmp(&b.location));
    idle
}

fn silence(comment: &Comment, checks: &mut [Check]) -> Result<(), String> {
    fn line_of(check: &Check) -> Option<(&str, u32)> {
        check
            .finding
            .location
            .as_ref()
            .map(|at| (&*at.file, at.line))
    }
    let (kind, reason) = parse(&comment.text)?;
    let number = comment.target.ok_or("no code follows it")?;
    let line = Some((&*comment.location.file, number));
    let first = checks.partition_point(|check| line_of(check) < line);
    let worst = checks[first..]
        .iter_mut()
        .take_while(|check| line_of(check) == line)
        .filter(|check| check.status == Status::Open && check.finding.verdict >= Verdict::Unproven)
        .filter(|check| kind.is_none_or(|kind| kind == check.finding.kind))
        .min_by_key(|check| Reverse(check.finding.verdict))
        .ok_or_else(|| {
            let what = kind.map_or("finding", Kind::name);
            format!("line {number} has no {what} left to silence")
        })?;
    worst.status = Status::Silenced(reason.into());
    Ok(())
}
