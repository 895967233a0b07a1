//! The programs in `llvm-tests/executed` leave no function of the tables out.

use std::collections::BTreeSet;

use super::TABLE;

/// Names that no program there calls, by the reason.
const UNTESTED: [(&str, &str); 4] = [
    (
        "they need a network",
        "socket accept accept4 recv __recv_chk recvfrom __recvfrom_chk send",
    ),
    (
        "they write to the system's log",
        "syslog __syslog_chk vsyslog __vsyslog_chk",
    ),
    (
        "glibc 2.36 does not have them",
        "strlcpy __strlcpy_chk strlcat __strlcat_chk memset_explicit __errno __error",
    ),
    (
        "only one call can end a program, and `err` does the same",
        "errx verr verrx",
    ),
];

#[test]
fn each_function_is_called_by_a_program_or_has_a_reason() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/llvm-tests/executed");
    let files = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let text: String = files
        .filter(|path| path.extension().is_some_and(|own| own == "c"))
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect();
    // Tables of function pointers name a function without a call, so any word outside comments and strings counts.
    let word =
        regex_lite::Regex::new(r#"(?s)/\*.*?\*/|'(?:\\.|[^'])'|"(?:\\.|[^"\\])*"|\w+"#).unwrap();
    let used: BTreeSet<&str> = word.find_iter(&text).map(|own| own.as_str()).collect();
    let excused: BTreeSet<&str> = UNTESTED.iter().flat_map(|own| own.1.split(' ')).collect();
    let unused: BTreeSet<&str> = TABLE
        .keys()
        .copied()
        .filter(|name| !used.contains(name))
        .collect();
    let wrong = Vec::from_iter(unused.symmetric_difference(&excused));
    assert!(
        wrong.is_empty(),
        "neither called nor excused, or excused in vain: {wrong:?}"
    );
}
