//! Serialised core statements that pass the verifier can be linked and printed.
#![no_main]

use bofa_llvm_fuzz::ir::{Unit, link, print};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(unit) = Unit::from_bytes(bytes) else {
        return;
    };
    assert_eq!(Unit::from_bytes(&unit.to_bytes()).as_ref(), Ok(&unit));
    for units in [&[("a", &unit)][..], &[("a", &unit), ("b", &unit)]] {
        if let Ok(program) = link(units) {
            print(&program, &|_| Some("one line".into()));
        }
    }
});
