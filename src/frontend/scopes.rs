//! Gives a local that is declared in a block the life of that block.
//!
//! clang allocates every local when its function starts. Debug information says which instructions
//! belong to which block, so each way into the block gets a new buffer, and each way out releases it.
//! The buffer's address is kept in a slot of its own, which `mem2reg` then turns into SSA values.
//!
//! clang's own lifetime markers would do less: it leaves them out behind a label and for compound
//! literals, and it routes every `break` and `return` through shared blocks that merge paths.

use rustc_hash::{FxHashMap, FxHashSet};

use super::listing::{Listing, Mention, around, is_derivation};
use super::llvm::{Module, Opcode, Scope, Value};

/// What a `freeze` that was inserted here stands for.
#[derive(Clone, Copy)]
pub enum Marker {
    /// A new buffer, like the `alloca` that is its operand.
    Allocate,
    /// The end of the buffer that its operand points to.
    Release { is_certain: bool },
}

#[derive(Default)]
pub struct Scopes {
    markers: FxHashMap<Value, Marker>,
    replaced: FxHashSet<Value>,
    slots: FxHashSet<Value>,
}

impl Scopes {
    pub fn marker(&self, instruction: Value) -> Option<Marker> {
        self.markers.get(&instruction).copied()
    }

    /// Whether markers allocate the buffers of this `alloca` in its place.
    pub fn is_replaced(&self, alloca: Value) -> bool {
        self.replaced.contains(&alloca)
    }

    /// Whether it is already decided if `mem2reg` takes this `alloca`.
    pub fn has_prepared(&self, alloca: Value) -> bool {
        self.is_replaced(alloca) || self.slots.contains(&alloca)
    }

    pub fn delimit_locals(&mut self, module: &Module, function: Value) {
        let is_candidate = |own: &Value| own.is(Opcode::LLVMAlloca) && may_be_kept(*own);
        let allocas: Vec<Value> = function.body().filter(is_candidate).collect();
        if allocas.is_empty() {
            return;
        }
        let (listing, declared) = (Listing::new(function), declared_scopes(function));
        let mut variables: FxHashMap<Scope, Vec<Value>> = FxHashMap::default();
        for (alloca, scope) in allocas
            .iter()
            .filter_map(|own| Some((*own, *declared.get(own)?)))
        {
            variables.entry(scope).or_default().push(alloca);
        }
        // Before any mention is replaced.
        let inner = variables.iter().filter(|entry| entry.0.parent().is_some());
        let mut blocks: FxHashMap<Scope, _> = inner
            .map(|(scope, own)| (*scope, listing.with_cleanups(*scope, own)))
            .collect();
        for (alloca, restores) in listing
            .restorations()
            .into_iter()
            .filter(|own| allocas.contains(&own.0))
        {
            let slot = self.new_slot(module, &listing, alloca);
            module.store_before(alloca.next(), alloca, slot);
            restores
                .into_iter()
                .for_each(|restore| self.release(module, restore, slot, true, true));
        }
        // Only a variable-length array and a call of `alloca` have a location.
        let has_scopes = function.function_location().is_some();
        for alloca in allocas
            .into_iter()
            .filter(|own| has_scopes && own.scope().is_none())
        {
            let (mentions, scope) = (listing.mentions(alloca), declared.get(&alloca).copied());
            // A struct that a call returns has no address, though its arrays do. It lives to the end of
            // its full expression, which nothing marks.
            let is_result = scope.is_none()
                && alloca.allocated_type().is_struct()
                && !mentions
                    .iter()
                    .any(|own| !is_derivation(own.user) && keeps(own.user, alloca));
            // A compound literal has no declaration, and lives in the block that fills it.
            let of_literal = || {
                mentions
                    .iter()
                    .find_map(|own| listing.instructions[own.position].scope())
            };
            let inside = match scope.or_else(of_literal) {
                _ if is_result => listing.expression(&mentions),
                Some(scope) if scope.parent().is_some() => {
                    let block = blocks
                        .entry(scope)
                        .or_insert_with(|| listing.with_cleanups(scope, &[]));
                    block
                        .clone()
                        .and_then(|block| listing.life(scope, block, alloca, &mentions))
                }
                _ => None,
            };
            if let Some(inside) = inside {
                self.delimit(module, &listing, alloca, &inside, &mentions, !is_result);
            }
        }
    }

    fn new_slot(&mut self, module: &Module, listing: &Listing, alloca: Value) -> Value {
        let first = listing.instructions[0];
        let slot = module.allocate_before(first, alloca.ty());
        module.store_before(first, alloca.ty().zero(), slot);
        self.slots.insert(slot);
        slot
    }

    fn release(
        &mut self,
        module: &Module,
        before: Value,
        slot: Value,
        is_certain: bool,
        clears_slot: bool,
    ) {
        let marker = module.freeze_before(before, module.load_before(before, slot));
        self.markers.insert(marker, Marker::Release { is_certain });
        if clears_slot {
            module.store_before(before, slot.allocated_type().zero(), slot);
        }
    }

    fn delimit(
        &mut self,
        module: &Module,
        listing: &Listing,
        alloca: Value,
        inside: &FxHashSet<usize>,
        mentions: &[Mention],
        is_certain: bool,
    ) {
        let slot = self.new_slot(module, listing, alloca);
        let (entries, exits) = listing.boundary(inside);
        let is_named_later = mentions.iter().any(|own| !inside.contains(&own.position));
        for position in exits {
            self.release(
                module,
                listing.instructions[position],
                slot,
                is_certain,
                !is_named_later,
            );
        }
        self.replaced.insert(alloca);
        for instruction in entries
            .into_iter()
            .map(|position| listing.instructions[position])
        {
            let marker = module.freeze_before(instruction, alloca);
            self.markers.insert(marker, Marker::Allocate);
            module.store_before(instruction, marker, slot);
        }
        for mention in mentions {
            let address = module.load_before(listing.instructions[mention.position], slot);
            mention.user.set_operand(mention.operand, address);
        }
    }
}

/// An inlined function may declare its result in a variable of its caller, so the outermost scope counts.
fn declared_scopes(function: Value) -> FxHashMap<Value, Scope> {
    let mut declared: FxHashMap<Value, Scope> = FxHashMap::default();
    for (value, variable) in function.body().flat_map(Value::variables) {
        let both = declared
            .get(&value)
            .copied()
            .into_iter()
            .chain(variable.scope);
        let outermost = both.min_by_key(|scope| around(*scope).count());
        declared.extend(outermost.map(|scope| (value, scope)));
    }
    declared
}

/// Whether a pointer, or one that is derived from it, may outlast the expression that it is in.
fn may_be_kept(pointer: Value) -> bool {
    pointer.users().any(|user| keeps(user, pointer))
}

fn keeps(user: Value, pointer: Value) -> bool {
    match user.opcode() {
        _ if is_derivation(user) => may_be_kept(user),
        Some(Opcode::LLVMLoad | Opcode::LLVMICmp) => false,
        Some(Opcode::LLVMStore) => user.operand(0) == pointer,
        Some(Opcode::LLVMCall)
            if user
                .callee_name()
                .is_some_and(|name| name.starts_with("llvm.")) =>
        {
            false
        }
        Some(Opcode::LLVMCall) => (0..)
            .zip(user.arguments())
            .any(|(position, argument)| argument == pointer && !user.passes_struct(position)),
        _ => true,
    }
}
