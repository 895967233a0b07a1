//! What a module says of the machine that it is compiled for.

use super::llvm::Module;
use crate::ir::Target;

pub fn target(module: &Module) -> Target {
    let triple = module.triple();
    let pointer_bytes = module.layout().pointer_bytes() as u8;
    Target {
        pointer_bytes,
        long_bytes: if triple.contains("windows") {
            4
        } else {
            pointer_bytes.max(4)
        },
        wchar_bytes: module
            .integer_flag("wchar_size")
            .map_or(4, |bytes| bytes as u8),
        big_endian: module.layout().is_big_endian(),
        triple,
    }
}

pub fn va_list_bytes(target: &Target) -> i64 {
    let triple = target.triple.as_str();
    let pointer = i64::from(target.pointer_bytes);
    match triple.split('-').next() {
        _ if triple.contains("windows") => pointer,
        Some("x86_64") => 8 + 2 * pointer,
        Some("aarch64" | "aarch64_be") if !triple.contains("apple") => 8 + 3 * pointer,
        Some("s390x") => 32,
        Some("powerpc" | "xtensa" | "hexagon") => 12,
        _ => pointer,
    }
}
