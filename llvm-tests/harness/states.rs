//! `--emit states` on the paper's running example.

use crate::run::{Sandbox, in_repository};

#[test]
fn the_running_example_gives_the_table_of_the_design() {
    let path = in_repository("llvm-tests/paper/running_example.c");
    let source = std::fs::read_to_string(&path).unwrap();
    let listing = Sandbox::new()
        .run(&[path.to_str().unwrap(), "--emit", "states"])
        .expect_status(1)
        .stdout;
    let table = [
        ("exactly[strlen(y) - 3]", "nulls {3, 7, 13}", "3"),
        ("strcat(z, y);\n", "nulls {3, 10, 13}", "6"),
        ("strcat(z, y); //", "nulls {3}, overflowed", "overruns"),
        ("strcpy(y, w);", "nulls {3, 14}, overflowed", "10"),
    ];
    for (statement, nulls, length) in table {
        let line = source[..source.find(statement).unwrap()]
            .matches('\n')
            .count()
            + 1;
        let heading = format!("running_example.c:{line}\n");
        let states: Vec<&str> = listing
            .split("main, after ")
            .filter(|state| state.contains(&heading))
            .collect();
        assert!(!states.is_empty(), "no state after line {line}:\n{listing}");
        for state in states {
            assert!(
                state.contains(&format!("buffer x: 15 bytes, {nulls}\n")),
                "{state}"
            );
            assert!(
                state.contains(&format!("y -> x + 4, strlen {length}\n")),
                "{state}"
            );
        }
    }
}
