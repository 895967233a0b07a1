//! The page that explains the reasons of unproven checks.

use std::collections::BTreeSet;
use std::path::Path;

use regex_lite::Regex;

use super::*;

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn captured(pattern: &str, text: &str) -> BTreeSet<String> {
    let pattern = Regex::new(pattern).unwrap();
    (pattern.captures_iter(text).map(|found| found[1].into())).collect()
}

/// A reason is the phrase of a tag, or a string constant of `triage` or of `unanalysed`.
#[test]
fn the_page_has_a_row_for_each_reason_and_no_other() {
    let mut reasons = captured(
        r#"Source::Unknown\(\s*&"([^"]+)""#,
        &read("src/domain/tag.rs"),
    );
    let triage = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src/triage")).unwrap();
    let files = triage.map(|file| file.unwrap().path());
    for text in files.chain(["src/report/unanalysed.rs".into()]).map(read) {
        reasons.extend(captured(r#"const \w+: &str =\s*"([^"]+)""#, &text));
    }
    assert!(reasons.contains("widened bound") && reasons.contains("unproven write before it"));
    let rows = captured(
        r"(?m)^\| `([^`]+)` \| .+ \| .+ \|$",
        &read("docs/unproven.md"),
    );
    let differences: Vec<_> = reasons.symmetric_difference(&rows).collect();
    assert!(
        differences.is_empty(),
        "in only one of the code and docs/unproven.md: {differences:?}"
    );
}
