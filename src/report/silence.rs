//! Source comments that silence a finding: `// bofa-llvm: ignore(overflow) the reason`.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::fingerprint::digest;
use super::lexer::Line;
use super::{Check, Kind, Location, Obligation, ShowLevel, Status, Verdict};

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

/// What a comment may be limited to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    Kind(Kind),
    Obligation,
}

impl Subject {
    fn name(self) -> &'static str {
        match self {
            Self::Kind(kind) => kind.name(),
            Self::Obligation => "obligation",
        }
    }
}

/// What a comment is limited to, and its reason.
fn parse(text: &str) -> Result<(Option<Subject>, &str), String> {
    let rest = text
        .strip_prefix("ignore")
        .filter(|rest| !rest.starts_with(char::is_alphanumeric))
        .ok_or("write `bofa-llvm: ignore` and a reason")?;
    let (kind, rest) = match rest.strip_prefix('(') {
        None => (None, rest),
        Some(rest) => {
            let (name, rest) = rest.split_once(')').ok_or("its `(` is not closed")?;
            let kind = (Kind::ALL.map(Subject::Kind).into_iter())
                .chain([Subject::Obligation])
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

/// Lets each comment silence the worst finding left on its line. Both lists are sorted by location.
pub(super) fn apply(
    comments: &BTreeSet<Comment>,
    checks: &mut [Check],
    obligations: &mut [Obligation],
) -> Vec<IdleComment> {
    let mut comments: Vec<_> = comments.iter().collect();
    // One that names a kind chooses first, or one that names none could take its finding.
    comments.sort_by_key(|comment| !matches!(parse(&comment.text), Ok((Some(_), _))));
    let mut idle = Vec::new();
    let mut twins: FxHashMap<&str, u32> = FxHashMap::default();
    for comment in comments {
        if let Err(cause) = silence(comment, checks, obligations) {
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

fn silence(
    comment: &Comment,
    checks: &mut [Check],
    obligations: &mut [Obligation],
) -> Result<(), String> {
    let (subject, reason) = parse(&comment.text)?;
    let number = comment.target.ok_or("no code follows it")?;
    let line = (&*comment.location.file, number);
    let allows = |own| subject.is_none_or(|subject| subject == own);
    let worst = on_line(checks, line, |check| &check.finding.location)
        .filter(|check| {
            check.status == Status::Active && check.finding.verdict >= Verdict::Unproven
        })
        .filter(|check| allows(Subject::Kind(check.finding.kind)))
        .min_by_key(|check| Reverse((check.finding.verdict, check.bounds)));
    // A check that is in bounds is not listed as open, so it must not use up a comment on an obligation.
    let is_spent = (worst.as_ref()).is_some_and(|check| ShowLevel::Open.includes(check));
    let obligation = on_line(obligations, line, |obligation| &obligation.location)
        .filter(|it| it.status == Status::Active && allows(Subject::Obligation) && !is_spent)
        .min_by_key(|obligation| Reverse(obligation.checks));
    let statuses = [
        worst.map(|it| &mut it.status),
        obligation.map(|it| &mut it.status),
    ];
    if statuses.iter().all(Option::is_none) {
        let what = subject.map_or("finding", Subject::name);
        return Err(format!("line {number} has no {what} left to silence"));
    }
    for status in statuses.into_iter().flatten() {
        *status = Status::Silenced(reason.into());
    }
    Ok(())
}

fn on_line<'a, T>(
    sorted: &'a mut [T],
    line: (&str, u32),
    location: fn(&T) -> &Option<Location>,
) -> std::slice::IterMut<'a, T> {
    let compare =
        |item: &T| (location(item).as_ref().map(|at| (&*at.file, at.line))).cmp(&Some(line));
    let first = sorted.partition_point(|item| compare(item).is_lt());
    let end = sorted.partition_point(|item| compare(item).is_le());
    sorted[first..end].iter_mut()
}
