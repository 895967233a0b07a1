//! The boundaries that `docs/architecture.md` states.

use std::collections::{BTreeMap, BTreeSet};

use regex_lite::Regex;
use walkdir::WalkDir;

use crate::run::in_repository;

const CORE: [&str; 6] = [
    "prepass",
    "domain",
    "transfer",
    "obligation",
    "engine",
    "interprocedural",
];

struct Source {
    /// From `src`, without `.rs`.
    path: String,
    text: String,
}

impl Source {
    fn module(&self) -> &str {
        self.path.split('/').next().unwrap()
    }
}

/// The files in the folders of `src`.
fn sources() -> Vec<Source> {
    let root = in_repository("src");
    let source = |entry: walkdir::DirEntry| {
        let path = entry.path().strip_prefix(&root).unwrap().to_str().unwrap();
        Some(Source {
            path: path.strip_suffix(".rs")?.into(),
            text: std::fs::read_to_string(entry.path()).unwrap(),
        })
    };
    let entries = WalkDir::new(&root).min_depth(2).into_iter();
    let all: Vec<Source> = entries.map(Result::unwrap).filter_map(source).collect();
    assert!(
        CORE.iter()
            .all(|name| all.iter().any(|own| own.module() == *name))
    );
    all
}

/// The files of these `modules`, but for their tests, in which the pattern occurs.
fn matching(pattern: &str, modules: impl Fn(&str) -> bool) -> Vec<String> {
    let pattern = Regex::new(pattern).unwrap();
    let matches = |own: &Source| {
        modules(own.module()) && !own.path.contains("/tests") && pattern.is_match(&own.text)
    };
    let found = sources().into_iter().filter(matches);
    found.map(|own| own.path).collect()
}

fn is_core(module: &str) -> bool {
    CORE.contains(&module)
}

#[test]
fn modules_use_only_what_the_architecture_allows() {
    let page = std::fs::read_to_string(in_repository("docs/architecture.md")).unwrap();
    let row = Regex::new(r"(?m)^\| `([a-z]+)` \|.*\| ([^|]*) \|$").unwrap();
    let import = Regex::new(r"\bcrate::([a-z]+)\b").unwrap();
    for source in sources() {
        let module = source.module();
        let cells = row.captures_iter(&page).find(|cells| &cells[1] == module);
        let cells = cells.unwrap_or_else(|| panic!("the page has no row for `{module}`"));
        for used in import.captures_iter(&source.text) {
            let used = &used[1];
            assert!(
                used == module || cells[2].contains(&format!("`{used}`")),
                "{} uses `{used}`",
                source.path
            );
        }
    }
}

#[test]
fn only_the_front_end_sees_llvm() {
    assert_eq!(
        matching(r"\b(inkwell|llvm_sys)::", |own| own != "frontend"),
        [""; 0]
    );
}

#[test]
fn the_core_does_no_input_or_output() {
    assert_eq!(
        matching(r"\bstd::(fs|io|env|process)\b|println!", is_core),
        [""; 0]
    );
}

#[test]
fn the_core_never_looks_inside_a_tag() {
    assert_eq!(
        matching(r"\.source\(\)|\bSource::", is_core),
        ["domain/tag"]
    );
}

#[test]
fn few_files_of_the_core_know_of_ranking() {
    let files = matching(r"(?i)\brank|alarm|evidence", is_core);
    assert!(files.len() <= 10, "{files:?}");
}

#[test]
fn no_imports_run_in_a_circle_in_the_solver() {
    let import = Regex::new(r"\bsuper::([a-z_]+)").unwrap();
    for module in ["engine", "interprocedural", "obligation"] {
        let mut imports: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for source in sources().iter().filter(|own| own.module() == module) {
            let used = import.captures_iter(&source.text);
            let used = used.map(|own| format!("{module}/{}", &own[1]));
            imports.insert(source.path.clone(), used.collect());
        }
        // A file that imports none of those that are left is in no circle.
        while let Some(leaf) = (imports.iter())
            .find(|(_, used)| used.iter().all(|own| !imports.contains_key(own)))
            .map(|own| own.0.clone())
        {
            imports.remove(&leaf);
        }
        assert!(imports.is_empty(), "{imports:?}");
    }
}
