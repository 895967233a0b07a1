//! No command of a compilation database gets a flag through that loads, runs or writes anything.
#![no_main]

use bofa_llvm_fuzz::command::{CommandLine, Quoting};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for quoting in [Quoting::of_command(text), Quoting::Gcc] {
        let Some(words) = quoting.split(text) else {
            continue;
        };
        let command = CommandLine::parse(&words, "a.c");
        let flags = command.configuration.flags.iter().map(|flag| &flag.text);
        for flag in flags.chain(&command.preprocessor) {
            let forbidden = [
                "@", "-fplugin", "-fpass", "-load", "-mllvm", "--config", "-B", "-M", "-o", "-W",
                "-specs", "-wrapper",
            ];
            assert!(
                !forbidden.iter().any(|start| flag.starts_with(start)),
                "{flag}"
            );
        }
    }
});
