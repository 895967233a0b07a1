//! No command of a compilation database gets a flag through that is not on the list.
#![no_main]

use bofa_llvm_fuzz::command::CommandLine;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some(words) = shlex::split(text) else {
        return;
    };
    let command = CommandLine::parse(&words);
    for flag in command.flags.iter().chain(&command.processor_flags) {
        let forbidden = [
            "@", "-fplugin", "-fpass", "-load", "-mllvm", "--config", "-B", "-M", "-o", "-W",
        ];
        assert!(
            !forbidden.iter().any(|start| flag.starts_with(start)),
            "{flag}"
        );
    }
});
