//! LLVM bitcode in, core statements out. The only module with LLVM types.
//!
//! LLVM's reader can crash on damaged input, so `input` calls this in a child process.

mod body;
mod computations;
mod declarations;
mod enclosing;
mod globals;
mod listing;
mod llvm;
mod locations;
mod members;
mod numbers;
mod preamble;
mod promote;
mod scalars;
mod scopes;
mod steps;
mod symbols;
mod syntax;
mod target;
mod types;

use std::path::Path;

use inkwell::context::Context;

use crate::ir::Unit;
pub use llvm::version as llvm_version;
use llvm::{Module, Opcode, Value};
pub use preamble::{EPILOGUE, PREAMBLE, PREAMBLE_FLAG};
use symbols::Symbols;

/// Lowers one module of bitcode or textual IR. The error is the cause, in one line.
pub fn lower(bytes: &[u8]) -> Result<Unit, String> {
    let context = Context::create();
    let module = Module::parse(&context, bytes).map_err(|message| explain_rejection(&message))?;
    refuse_unsupported(&module)?;
    let definitions: Vec<Value> = module
        .functions()
        .filter(|function| !function.is_declaration())
        .collect();

    let mut symbols = Symbols::new(&module);
    // Every optimising pipeline infers this attribute, and clang itself never sets it.
    symbols.unit.optimised = module.functions().any(Value::has_local_unnamed_address);
    symbols.unit.lacks_debug_information = !definitions.is_empty()
        && definitions
            .iter()
            .all(|function| function.function_location().is_none());

    symbols.syntax.is_annotated = preamble::was_included(&module);
    symbols.syntax.has_folded_pointers = syntax::has_folded_pointers(&module);
    // An optimiser moves code between blocks, and rewrites the types that it indexes.
    let is_as_written = !symbols.unit.optimised;
    for &function in definitions.iter().filter(|_| is_as_written) {
        symbols.syntax.read(symbols.layout, function);
        symbols.scopes.delimit_locals(&module, function);
    }
    promote::promote_locals(&module, &symbols.scopes);
    let own: Vec<Value> = definitions
        .into_iter()
        .filter(|&function| !symbols.is_library_wrapper(function))
        .collect();
    // Numbered before any body refers to them, so that they keep their order.
    for &function in &own {
        symbols.address(function);
    }
    symbols.define_globals(&module);
    for function in own {
        body::define_function(&mut symbols, function);
    }
    for ifunc in module.ifuncs() {
        body::define_ifunc(&mut symbols, ifunc);
    }
    Ok(symbols.finish())
}

/// Whether a file's name says that it is a C++ source.
pub fn is_cpp_source(path: &Path) -> bool {
    let extensions = [
        "cc", "cp", "cpp", "cxx", "c++", "C", "CPP", "ii", "cppm", "mm",
    ];
    path.extension()
        .is_some_and(|extension| extensions.iter().any(|known| extension == *known))
}

fn refuse_unsupported(module: &Module) -> Result<(), String> {
    if is_cpp_source(Path::new(&module.source_name())) {
        return Err("it was compiled from C++, and only C can be analysed".into());
    }
    if !matches!(module.layout().pointer_bytes(), 2 | 4 | 8) {
        return Err("its target has pointers that are not 2, 4 or 8 bytes wide".into());
    }
    let mut blocks = module.functions().flat_map(Value::blocks);
    if blocks.any(|block| block.terminator().is(Opcode::LLVMInvoke)) {
        return Err(
            "it uses exceptions (C++, or C with -fexceptions), which cannot be analysed".into(),
        );
    }
    Ok(())
}

/// Puts LLVM's reason for rejecting a module into one line.
fn explain_rejection(message: &str) -> String {
    let line = message.lines().next().unwrap_or_default();
    let reason = line
        .trim_start_matches("input:")
        .trim_start()
        .replacen("error: ", "", 1);
    let ours = llvm_version().0;
    let producer = reason
        .split_once("Producer: 'LLVM")
        .and_then(|(_, rest)| rest.split('.').next()?.parse::<u32>().ok());
    match producer {
        Some(theirs) if theirs > ours => {
            format!(
                "it was written by LLVM {theirs}, but this program reads up to LLVM {ours}: compile it with clang {ours} or older"
            )
        }
        _ => format!("it is damaged, or is not LLVM IR: {reason}"),
    }
}

#[cfg(test)]
mod tests {
    use super::explain_rejection;

    #[test]
    fn tells_newer_bitcode_from_damaged_bitcode() {
        let from = |producer| {
            explain_rejection(&format!(
                "input: error: Invalid record (Producer: 'LLVM{producer}' Reader: 'LLVM 22.1.8')"
            ))
        };
        assert!(from("31.1.0").starts_with("it was written by LLVM 31,"));
        assert!(from("19.1.7").starts_with("it is damaged"));
    }
}
