//! Holds `docs/models.md` and `docs/functions.md` to the code.

use std::collections::BTreeSet;
use std::path::Path;

use super::{Models, library};

const PAGE: &str = include_str!("../../docs/models.md");

#[test]
fn it_lists_exactly_the_modelled_functions() {
    let rows = include_str!("../../docs/functions.md")
        .lines()
        .filter(|line| line.starts_with('|'));
    let listed: BTreeSet<_> = rows
        .flat_map(|row| row.split('`').skip(1).step_by(2))
        .collect();
    let modelled: BTreeSet<_> = library::table().functions().collect();
    let missing: Vec<_> = modelled.difference(&listed).collect();
    let stale: Vec<_> = listed.difference(&modelled).collect();
    assert!(
        missing.is_empty() && stale.is_empty(),
        "in docs/functions.md, add {missing:?} and remove {stale:?}"
    );
}

#[test]
fn its_examples_load() {
    let mut models = Models::builtin();
    for block in PAGE.split("```models\n").skip(1) {
        let (example, _) = block.split_once("```").unwrap();
        models
            .add(Path::new("example"), example.as_bytes())
            .unwrap();
    }
    assert!(models.overrides("pool_take") && models.overrides("log_line"));
}
