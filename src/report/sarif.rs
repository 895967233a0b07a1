//! SARIF 2.1.0, with the properties that GitHub code scanning reads.

use std::collections::BTreeSet;
use std::io::{self, Write};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::excerpt::Excerpt;
use super::line_hash::line_hashes;
use super::rules::{self, Rule};
use super::source::Sources;
use super::witness::Story;
use super::wording::printable;
use super::{Check, Location, Obligation, Report, ShowLevel, Storage, Verdict, json};

const SCHEMA: &str = "https://json.schemastore.org/sarif-2.1.0.json";
const ROOT: &str = "%SRCROOT%";
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b'~');

pub(super) fn write(report: &Report, show: ShowLevel, out: &mut impl Write) -> io::Result<()> {
    let mut writer = Writer {
        report,
        sources: Sources::new(&report.paths),
        line_hashes: FxHashMap::default(),
    };
    let mut results: Vec<_> = report.listed(show).map(|it| writer.finding(it)).collect();
    results.extend(
        report
            .listed_obligations(show)
            .map(|it| writer.obligation(it)),
    );
    for comment in &report.idle_comments {
        let rule = &rules::IDLE_COMMENT;
        results.push(writer.result(
            rule,
            "note",
            &comment.message,
            &comment.location,
            &comment.fingerprint,
        ));
    }
    // To SARIF an error means that the run has failed, and GitHub refuses such a log.
    let has_failed = report.checks.is_empty() && !report.context.incomplete.is_empty();
    let failures = report.context.incomplete.iter().map(|input| {
        let text = format!("left out {}: {}", input.file, input.cause);
        json!({ "level": if has_failed { "error" } else { "warning" }, "message": message(&text) })
    });
    let warnings = (report.context.warnings.iter())
        .map(|text| json!({ "level": "warning", "message": message(text) }));
    let log = json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": env!("CARGO_PKG_NAME"),
                "version": env!("CARGO_PKG_VERSION"),
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": rules::all().map(descriptor).collect::<Vec<_>>(),
            } },
            "invocations": [{
                "executionSuccessful": !has_failed,
                "toolExecutionNotifications": failures.chain(warnings).collect::<Vec<_>>(),
            }],
            // It has no URI, so that the report is the same in every checkout.
            "originalUriBaseIds": { ROOT: { "description": message("The root of the repository.") } },
            "columnKind": "utf16CodeUnits",
            "results": results,
            "properties": {
                "summary": report.summary(),
                "assumptions": report.context.assumptions,
                "unmodelled": report.context.unmodelled,
            },
        }],
    });
    json::write_value(&log, out)
}

fn descriptor(rule: Rule) -> Value {
    let storages = [Some(Storage::Stack), Some(Storage::Heap), None];
    let weaknesses = rule
        .kind
        .iter()
        .flat_map(|kind| storages.map(|it| kind.cwe(it)));
    let mut tags: BTreeSet<_> = weaknesses
        .map(|n| format!("external/cwe/cwe-{n}"))
        .collect();
    let mut properties = json!({ "precision": "low", "problem.severity": "recommendation" });
    if let Some(severity) = rule.severity {
        tags.insert("security".into());
        properties = json!({ "precision": "high", "security-severity": severity });
    }
    properties["tags"] = json!(tags);
    json!({
        "id": rule.id,
        "shortDescription": { "text": rule.title },
        "fullDescription": { "text": rule.description },
        "help": { "text": rule.help, "markdown": rule.help },
        "defaultConfiguration": { "level": if rule.severity.is_some() { "error" } else { "note" } },
        "properties": properties,
    })
}

/// In SARIF, single braces mark a placeholder, and `[text](target)` is a link.
fn message(text: &str) -> Value {
    let text = printable(text).replace('{', "{{").replace('}', "}}");
    json!({ "text": text.replace("](", "] (") })
}

fn in_function(name: &str) -> Value {
    json!([{ "name": name, "kind": "function" }])
}

struct Writer<'a> {
    report: &'a Report,
    sources: Sources<'a>,
    /// By file. Empty for one that is missing.
    line_hashes: FxHashMap<String, Vec<String>>,
}

impl Writer<'_> {
    fn result(
        &mut self,
        rule: &Rule,
        level: &str,
        text: &str,
        at: &Location,
        fingerprint: &str,
    ) -> Value {
        let hashes = self.line_hashes.entry(at.file.clone()).or_insert_with(|| {
            let source = self.sources.get(&at.file);
            source.map_or(Vec::new(), |source| line_hashes(source.bytes()))
        });
        let line_hash = (at.line as usize)
            .checked_sub(1)
            .and_then(|index| hashes.get(index));
        let line_hash = line_hash
            .cloned()
            .unwrap_or_else(|| format!("{fingerprint}:1"));
        json!({
            "ruleId": rule.id,
            "level": level,
            "message": message(text),
            "locations": [self.location(at)],
            // GitHub reads the first key alone.
            "partialFingerprints": {
                "primaryLocationLineHash": line_hash,
                "bofaLlvm/v1": fingerprint,
            },
        })
    }

    fn finding(&mut self, check: &Check) -> Value {
        let finding = &check.finding;
        let (kind, level) = match finding.verdict {
            Verdict::Definite => ("fail", "error"),
            Verdict::Possible => ("fail", "warning"),
            Verdict::Unproven => ("fail", "note"),
            Verdict::Safe | Verdict::Unreachable => ("pass", "none"),
        };
        let rule = rules::of_finding(finding);
        let story = Story::of(finding, self.report);
        let mut text = check.description();
        text.extend(story.iter().map(|story| format!(" {}", story.paragraph())));
        let mut result = self.result(&rule, level, &text, &check.anchor(), &finding.fingerprint);
        result["locations"][0]["logicalLocations"] = in_function(&finding.function);
        result["kind"] = json!(kind);
        result["properties"] =
            json!({ "verdict": finding.verdict, "cwe": finding.cwe, "bounds": check.bounds });
        if let Some(rank) = check.rank {
            result["properties"]["rank"] = json!(rank);
        }
        if let (Some(witness), Some(story)) = (&finding.witness, story) {
            result["properties"]["witness"] = json!(witness);
            // The message has them too, but with its braces doubled.
            result["properties"]["replay"] = json!(story.commands);
        }
        if finding.is_proved() {
            return result;
        }

        let declaration = finding
            .buffer
            .as_ref()
            .and_then(|buffer| Some(self.remark(buffer.location.as_ref()?, &buffer.origin())));
        if let Some(declaration) = &declaration {
            result["relatedLocations"] = json!([declaration]);
        }
        let steps = finding
            .trace
            .iter()
            .map(|step| (&step.location, &step.message));
        let steps = steps
            .chain([(&finding.location, &finding.message)])
            .filter_map(|(location, text)| Some(self.remark(location.as_ref()?, text)));
        let flow: Vec<_> = declaration
            .into_iter()
            .chain(steps)
            .map(|location| json!({ "location": location }))
            .collect();
        if !flow.is_empty() {
            result["codeFlows"] = json!([{ "threadFlows": [{ "locations": flow }] }]);
        }
        result
    }

    fn obligation(&mut self, obligation: &Obligation) -> Value {
        let text = obligation.description();
        let mut result = self.result(
            &rules::OBLIGATION,
            "note",
            &text,
            &obligation.anchor(),
            &obligation.fingerprint,
        );
        result["locations"][0]["logicalLocations"] = in_function(&obligation.function);
        result["properties"] = json!({ "checks": obligation.checks, "rank": obligation.rank });
        result
    }

    fn remark(&mut self, location: &Location, text: &str) -> Value {
        let mut remark = self.location(location);
        remark["message"] = message(text);
        remark
    }

    fn location(&mut self, location: &Location) -> Value {
        let path = self.report.paths.in_repository(&location.file);
        let uri = utf8_percent_encode(&path.to_string_lossy(), ESCAPED).to_string();
        let artifact = if path.is_absolute() {
            json!({ "uri": format!("file://{uri}") })
        } else {
            json!({ "uri": uri, "uriBaseId": ROOT })
        };
        let units = |text: &str| text.encode_utf16().count();
        let (start, length) = match Excerpt::at(location, &mut self.sources) {
            Some(excerpt) => (units(&excerpt.before) + 1, units(&excerpt.marked)),
            None => (location.column.max(1) as usize, 1),
        };
        json!({ "physicalLocation": {
            "artifactLocation": artifact,
            "region": {
                "startLine": location.line,
                "startColumn": start,
                "endLine": location.line,
                "endColumn": start + length,
            },
        } })
    }
}
