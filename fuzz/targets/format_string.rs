//! No format string makes the `printf` or `scanf` parser panic.
#![no_main]

use bofa_llvm_fuzz::models::format::{parse_print, parse_scan};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The highest bytes stand for wide characters.
    let widen = |&byte: &u8| {
        if byte < 0xc0 {
            u32::from(byte)
        } else {
            u32::from(byte) << (byte % 25)
        }
    };
    let format: Vec<u32> = bytes.iter().map(widen).collect();
    parse_print(&format);
    parse_scan(&format);
});
