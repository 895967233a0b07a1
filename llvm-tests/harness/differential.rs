//! Runs the differential tester's own tests.

use crate::run::{Sandbox, in_repository};

#[test]
fn the_tester_passes_its_own_tests() {
    let scripts = in_repository("scripts");
    let arguments = ["-B", "-m", "unittest", "discover", "-s"];
    let outcome = Sandbox::new().tool(
        "python3",
        &[&arguments[..], &[scripts.to_str().unwrap()]].concat(),
    );
    assert!(!outcome.stderr.contains("Ran 0 tests"), "{outcome:#?}");
}
