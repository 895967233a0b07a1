//! Each module uses only those that `docs/architecture.md` lets it.

use regex_lite::Regex;
use walkdir::WalkDir;

use crate::run::in_repository;

/// The rows of the page's table: a module, and the text of its last cell.
fn table() -> Vec<(String, String)> {
    let page = std::fs::read_to_string(in_repository("docs/architecture.md")).unwrap();
    let row = Regex::new(r"(?m)^\| `([a-z]+)` \|.*\| ([^|]*) \|$").unwrap();
    row.captures_iter(&page)
        .map(|cells| (cells[1].into(), cells[2].into()))
        .collect()
}

#[test]
fn modules_use_only_what_the_architecture_allows() {
    let table = table();
    let import = Regex::new(r"\bcrate::([a-z]+)::").unwrap();
    let foreign = Regex::new(r"\b(inkwell|llvm_sys)::").unwrap();
    let effect = Regex::new(r"\bstd::(fs|io|env|process)\b|println!").unwrap();
    let mut files = 0;
    for entry in WalkDir::new(in_repository("src"))
        .min_depth(2)
        .into_iter()
        .map(Result::unwrap)
    {
        let path = entry.path().strip_prefix(in_repository("src")).unwrap();
        if path.extension().is_none_or(|extension| extension != "rs") {
            continue;
        }
        let module = path.iter().next().unwrap().to_str().unwrap();
        let (_, allowed) = table
            .iter()
            .find(|row| row.0 == module)
            .unwrap_or_else(|| panic!("the page has no row for `{module}`"));
        let text = std::fs::read_to_string(entry.path()).unwrap();
        for used in import.captures_iter(&text) {
            assert!(
                &used[1] == module || allowed.contains(&format!("`{}`", &used[1])),
                "{} uses `{}`",
                path.display(),
                &used[1]
            );
        }
        assert!(
            module == "frontend" || !foreign.is_match(&text),
            "{} sees LLVM",
            path.display()
        );
        assert!(
            !["pointees", "domain", "flow", "check"].contains(&module) || !effect.is_match(&text),
            "{} is not pure",
            path.display()
        );
        files += 1;
    }
    assert!(files > 0);
}
