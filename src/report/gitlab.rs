//! GitLab's Code Quality report: an array of issues.

use std::io::{self, Write};

use serde_json::json;

use super::{Location, Report, ShowLevel, Verdict, json, rules};

pub(super) fn write(report: &Report, show: ShowLevel, out: &mut impl Write) -> io::Result<()> {
    let issue = |rule: &str, text: &str, severity: &str, at: &Location, fingerprint: &str| {
        json!({
            "check_name": rule,
            "description": text,
            "severity": severity,
            "fingerprint": fingerprint,
            "location": {
                "path": report.paths.in_repository(&at.file).to_string_lossy(),
                "lines": { "begin": at.line },
            },
        })
    };
    let findings = report.listed(show).map(|check| {
        let finding = &check.finding;
        let severity = match finding.verdict {
            Verdict::Definite => "critical",
            Verdict::Possible => "major",
            Verdict::Unproven => "minor",
            Verdict::Safe | Verdict::Unreachable => "info",
        };
        let rule = rules::of_finding(finding).id;
        issue(
            rule,
            &check.description(),
            severity,
            &check.anchor(),
            &finding.fingerprint,
        )
    });
    let obligations = report.listed_obligations(show).map(|it| {
        issue(
            rules::OBLIGATION.id,
            &it.description(),
            "minor",
            &it.anchor(),
            &it.fingerprint,
        )
    });
    let comments = report.idle_comments.iter().map(|comment| {
        let rule = rules::IDLE_COMMENT.id;
        issue(
            rule,
            &comment.message,
            "info",
            &comment.location,
            &comment.fingerprint,
        )
    });
    json::write_value(
        &findings
            .chain(obligations)
            .chain(comments)
            .collect::<Vec<_>>(),
        out,
    )
}
