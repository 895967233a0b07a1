//! The named types of a module's debug information, from which models take their sizes.

use rustc_hash::FxHashSet;

use crate::frontend::llvm::{DebugType, Module, Tag, Value};

/// How deep unions and nameless members are opened. Damaged input may nest them without end.
const MOST_NESTED: u8 = 3;

/// A type or a member, its offset and its size.
type Declared = (String, u64, u64);

pub fn declared(module: &Module) -> Vec<Declared> {
    let locals = module
        .functions()
        .flat_map(Value::body)
        .flat_map(Value::variables);
    let globals = module.variables().filter_map(Value::global_variable);
    let variables = locals.map(|local| local.1).chain(globals);
    let mut pending = module.retained_types();
    pending.extend(variables.filter_map(|variable| variable.ty()));

    let (mut all, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(ty) = pending.pop() {
        if !seen.insert(ty) {
            continue;
        }
        let complete = ty.resolved().filter(|resolved| resolved.bytes() > 0);
        if let (Some(name), Some(complete)) = (name_in_c(ty), complete) {
            add_members(&mut all, &name, complete, 0, MOST_NESTED);
            all.push((name, 0, complete.bytes()));
        }
        pending.extend(ty.base());
        pending.extend(ty.members());
    }
    all
}

fn name_in_c(ty: DebugType) -> Option<String> {
    match ty.tag() {
        Tag::Struct => Some(format!("struct {}", ty.name()?)),
        Tag::Union => Some(format!("union {}", ty.name()?)),
        Tag::Typedef | Tag::Other => ty.name(),
        _ => None,
    }
}

/// The members of a union count as those of its parent, since headers hide the union behind
/// macros, as with `sa_handler`.
fn add_members(all: &mut Vec<Declared>, parent: &str, ty: DebugType, start: u64, depth: u8) {
    for member in ty.members() {
        if member.is_bit_field() {
            continue;
        }
        let (name, offset) = (member.name(), start.saturating_add(member.offset()));
        let is_open = |inner: &DebugType| name.is_none() || inner.tag() == Tag::Union;
        if let Some(inner) = member.resolved().filter(is_open).filter(|_| depth > 0) {
            add_members(all, parent, inner, offset, depth - 1);
        }
        all.extend(name.map(|name| (format!("{parent}.{name}"), offset, member.bytes())));
    }
}
