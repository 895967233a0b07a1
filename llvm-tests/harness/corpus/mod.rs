//! The C files in `llvm-tests/<topic>/`, each judged by its own comments. `llvm-tests/README.md` has their form.

mod bounds;
mod program;
mod sanitizers;
mod verdicts;

use rayon::prelude::*;
use walkdir::WalkDir;

use crate::run::in_repository;
use program::Program;

/// Only the files whose path holds its value are run.
const FILTER: &str = "BOFA_TEST";

/// Has `judge` list what is wrong with each variant of each file, and fails with all of it.
fn judge_all(judge: impl Fn(&Program, Option<&str>) -> Vec<String> + Sync) {
    let programs = programs();
    assert!(!programs.is_empty(), "no file matches {FILTER}");
    let variants: Vec<_> = programs
        .iter()
        .flat_map(|program| program.variants().map(move |variant| (program, variant)))
        .collect();
    let failures: Vec<String> = variants
        .par_iter()
        .filter_map(|&(program, variant)| {
            let flag = variant.map_or(String::new(), |name| format!(" [-D{name}]"));
            let complaints = judge(program, variant);
            let lines: Vec<_> = complaints
                .iter()
                .map(|text| format!("{text}{flag}"))
                .collect();
            (!lines.is_empty()).then(|| lines.join("\n"))
        })
        .collect();
    assert!(
        failures.is_empty(),
        "\n{}\n{} of {} variants failed",
        failures.join("\n"),
        failures.len(),
        variants.len()
    );
}

fn programs() -> Vec<Program> {
    let filter = std::env::var(FILTER).unwrap_or_default();
    let files = WalkDir::new(in_repository("llvm-tests"))
        .min_depth(2)
        .max_depth(2)
        .sort_by_file_name();
    files
        .into_iter()
        .map(|entry| entry.unwrap().into_path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "c"))
        .filter(|path| !path.starts_with(in_repository("llvm-tests/executed")))
        .filter(|path| program::short(path).contains(&filter))
        .map(|path| Program::read(&path))
        .collect()
}
