//! A file of models is read, or refused with a message.
#![no_main]

use bofa_llvm_fuzz::models::Models;

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    if let Err(error) = Models::default().add("fuzzed".as_ref(), contents) {
        assert!(error.to_string().contains("fuzzed"));
    }
});
