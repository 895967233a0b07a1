//! The text that goes around a C source, so that its bitcode says what clang would leave out.
//!
//! clang folds `global.first` into the address of `global`, and writes nothing for a member of a
//! union. An annotation on every member makes each use of one a call that it cannot fold.
//! `counted_by` leaves no trace at all, so a tag that debug information keeps goes beside it.

use super::llvm::{Module, Opcode, Value};

pub const PREAMBLE: &str = r#"
#define counted_by(count) counted_by(count), btf_decl_tag("counted_by " #count)
#define __counted_by__(count) __counted_by__(count), btf_decl_tag("counted_by " #count)
#define counted_by_or_null(count) counted_by_or_null(count), btf_decl_tag("counted_by " #count)
#define __counted_by_or_null__(count) __counted_by_or_null__(count), btf_decl_tag("counted_by " #count)
#define sized_by(count) sized_by(count), btf_decl_tag("sized_by " #count)
#define __sized_by__(count) __sized_by__(count), btf_decl_tag("sized_by " #count)
#define sized_by_or_null(count) sized_by_or_null(count), btf_decl_tag("sized_by " #count)
#define __sized_by_or_null__(count) __sized_by_or_null__(count), btf_decl_tag("sized_by " #count)
#pragma clang attribute bofa_llvm.push(__attribute__((__annotate__("bofa-llvm"))), apply_to = field)
"#;

/// It starts with two line breaks, in case the source ends in a backslash.
pub const EPILOGUE: &str = "\n\n#pragma clang attribute bofa_llvm.pop\n";

/// Goes with them. clang ignores it, but records it in the bitcode with the rest of its command line.
pub const PREAMBLE_FLAG: &str = "-frandom-seed=bofa-llvm-preamble";

pub fn was_included(module: &Module) -> bool {
    let lines = module.command_lines();
    !lines.is_empty()
        && lines.iter().all(|line| {
            line.as_ref()
                .is_some_and(|line| line.contains(PREAMBLE_FLAG))
        })
}

/// For the call that stands for the use of a member, the line that declares the member.
pub fn annotated_line(call: Value) -> Option<u32> {
    let is_annotation =
        call.is(Opcode::LLVMCall) && call.callee_name()?.starts_with("llvm.ptr.annotation");
    is_annotation.then(|| call.operand(3).as_integer()?.try_into().ok())?
}
