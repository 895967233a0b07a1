//! What a module says of the machine that it is compiled for.

mod layouts;

use super::llvm::Module;
use crate::ir::Target;

pub fn target(module: &Module) -> Target {
    let pointer_bytes = module.layout().pointer_bytes() as u8;
    let mut target = Target {
        triple: module.triple(),
        pointer_bytes,
        int_bytes: pointer_bytes.min(4),
        long_bytes: pointer_bytes.max(4),
        wchar_bytes: module
            .integer_flag("wchar_size")
            .map_or(4, |bytes| bytes as u8),
        big_endian: module.layout().is_big_endian(),
        layouts: layouts::declared(module).into_iter().collect(),
    };
    // Cygwin's triple ends in `windows-cygnus`, and it keeps the `long` of Unix.
    if target.is_windows() && !target.triple.contains("cyg") {
        target.long_bytes = 4;
    }
    target
}

pub fn va_list_bytes(target: &Target) -> i64 {
    if let Some(bytes) = target.layouts.size("__builtin_va_list") {
        return bytes as i64;
    }
    let triple = target.triple.as_str();
    let pointer = i64::from(target.pointer_bytes);
    match triple.split('-').next() {
        _ if target.is_windows() => pointer,
        Some("x86_64") => 8 + 2 * pointer,
        Some("aarch64" | "aarch64_be") if !triple.contains("apple") => 8 + 3 * pointer,
        Some("s390x") => 32,
        Some("powerpc" | "xtensa" | "hexagon") => 12,
        _ => pointer,
    }
}
