//! Turns plain local variables into SSA values, without losing a fault on the way.
//!
//! Left alone, `mem2reg` would promote a local that is accessed out of bounds, and would give a
//! local that is not initialised on one path the value that it has on another.

use super::llvm::{LlvmType, Module, Opcode, Value};
use super::scopes::Scopes;

/// clang marks these `returns_twice` only while it treats them as builtins.
const RETURNING_TWICE: [&str; 9] = [
    "setjmp",
    "_setjmp",
    "sigsetjmp",
    "__sigsetjmp",
    "savectx",
    "vfork",
    "getcontext",
    "swapcontext",
    "llvm.eh.sjlj.setjmp",
];

pub fn returns_twice(function: Value) -> bool {
    function.has_attribute("returns_twice")
        || function.is_declaration() && RETURNING_TWICE.contains(&function.name().as_str())
}

pub fn promote_locals(module: &Module, scopes: &Scopes) {
    let returning_twice: Vec<Value> = module.functions().filter(|&f| returns_twice(f)).collect();
    for function in module.functions() {
        let Some(entry) = function.blocks().next() else {
            continue;
        };
        let resumed = function.body().any(|call| {
            call.is(Opcode::LLVMCall)
                && (returning_twice.contains(&call.callee())
                    || call.call_has_attribute("returns_twice"))
        });
        let allocas = entry
            .instructions()
            .filter(|i| i.is(Opcode::LLVMAlloca) && !scopes.has_prepared(*i));
        for alloca in allocas.collect::<Vec<_>>() {
            match promoted_type(alloca).filter(|_| !resumed) {
                Some(ty) => hide_undefined_values(module, alloca, ty),
                // `mem2reg` runs in rounds, so without this use it would take a local
                // once the pointer to it has been promoted.
                None => _ = module.freeze_before(entry.terminator(), alloca),
            }
        }
    }
    module.run_mem2reg();
}

/// The type of a local that is only ever loaded and stored whole, and within its bounds.
fn promoted_type(alloca: Value) -> Option<LlvmType> {
    let ty = alloca.allocated_type();
    let plain = |user: Value| match user.opcode() {
        Some(Opcode::LLVMLoad) => {
            !user.is_shared()
                && user.ty() == ty
                && !(ty.is_vector() && user.users().any(|own| own.lane().is_some()))
        }
        Some(Opcode::LLVMStore) => {
            !user.is_shared() && user.operand(0) != alloca && user.operand(0).ty() == ty
        }
        _ => user
            .callee_name()
            .is_some_and(|name| name.starts_with("llvm.lifetime.")),
    };
    let scalar = !ty.is_array() && !ty.is_struct();
    (scalar && alloca.operand(0).as_integer() == Some(1) && alloca.users().all(plain)).then_some(ty)
}

fn hide_undefined_values(module: &Module, alloca: Value, ty: LlvmType) {
    let stores = alloca.users().filter(|user| user.is(Opcode::LLVMStore));
    for store in stores
        .filter(|store| store.operand(0).is_undefined())
        .collect::<Vec<_>>()
    {
        module.freeze_stored_value(store);
    }
    module.store_arbitrary(alloca, ty);
}
