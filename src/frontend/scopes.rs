//! Gives a local that is declared in a block the life of that block.
//!
//! clang allocates every local when its function starts. Debug information says which instructions
//! belong to which block, so each way into the block gets a new buffer, and each way out releases it.
//! The buffer's address is kept in a slot of its own, which `mem2reg` then turns into SSA values.
//!
//! clang's own lifetime markers would do less: it leaves them out behind a label and for compound
//! literals, and it routes every `break` and `return` through shared blocks that merge paths.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::llvm::{Module, Opcode, Scope, Value};
use super::preamble::annotated_line;

/// Blocks nest no deeper than this, except in damaged input, where they may form a cycle.
const DEEPEST: usize = 10_000;

/// What a `freeze` that was inserted here stands for.
#[derive(Clone, Copy)]
pub enum Marker {
    /// A new buffer, like the `alloca` that is its operand.
    Allocate,
    /// The end of the buffer that its operand points to.
    Release,
}

#[derive(Default)]
pub struct Scopes {
    markers: FxHashMap<Value, Marker>,
    replaced: FxHashSet<Value>,
    slots: FxHashSet<Value>,
}

/// A function's instructions in one row, before any is inserted.
struct Listing {
    instructions: Vec<Value>,
    positions: FxHashMap<Value, usize>,
    /// By position.
    block_of: Vec<usize>,
    blocks: Vec<BlockListing>,
    /// The positions in each scope, and in the scopes inside it.
    by_scope: FxHashMap<Scope, Vec<usize>>,
}

#[derive(Default)]
struct BlockListing {
    positions: Range<usize>,
    predecessors: Vec<usize>,
    successors: Vec<usize>,
    has_scope: bool,
}

/// One operand that names a local.
struct Mention {
    user: Value,
    operand: u32,
    /// Where it is evaluated: at its user, or for a phi, at the end of the block before.
    position: usize,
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
        if allocas.is_empty() || function.function_location().is_none() {
            return;
        }
        // An inlined function may declare its result in a variable of its caller.
        let mut declared: FxHashMap<Value, Scope> = FxHashMap::default();
        for (value, variable) in function.body().flat_map(Value::variables) {
            let both = declared
                .get(&value)
                .copied()
                .into_iter()
                .chain(variable.scope);
            declared.extend(
                both.min_by_key(|scope| around(*scope).count())
                    .map(|scope| (value, scope)),
            );
        }
        let listing = Listing::new(function);
        for alloca in allocas {
            let mentions = listing.mentions(alloca);
            // Only a variable-length array and a call of `alloca` have a location.
            let is_dynamic = alloca.scope().is_some();
            // A compound literal has no declaration, and lives in the block that fills it.
            let of_literal = || {
                let scopes = mentions
                    .iter()
                    .map(|own| listing.instructions[own.position].scope());
                scopes.flatten().next().filter(|_| !is_dynamic)
            };
            let scope = declared.get(&alloca).copied().or_else(of_literal);
            let inside = scope.filter(|scope| scope.parent().is_some());
            if let Some(inside) = inside.and_then(|scope| listing.life(scope, alloca, &mentions)) {
                self.delimit(
                    module,
                    &listing,
                    alloca,
                    &inside,
                    (!is_dynamic).then_some(&mentions),
                );
            }
        }
    }

    /// A variable-length array is allocated where it stands, so its `mentions` stay as they are.
    fn delimit(
        &mut self,
        module: &Module,
        listing: &Listing,
        alloca: Value,
        inside: &FxHashSet<usize>,
        mentions: Option<&Vec<Mention>>,
    ) {
        let (first, null) = (listing.instructions[0], alloca.ty().zero());
        let slot = module.allocate_before(first, alloca.ty());
        module.store_before(first, null, slot);
        self.slots.insert(slot);
        let (entries, exits) = listing.boundary(inside);
        let is_named_later = mentions
            .into_iter()
            .flatten()
            .any(|own| !inside.contains(&own.position));
        for instruction in exits
            .into_iter()
            .map(|position| listing.instructions[position])
        {
            let marker = module.freeze_before(instruction, module.load_before(instruction, slot));
            self.markers.insert(marker, Marker::Release);
            if !is_named_later {
                module.store_before(instruction, null, slot);
            }
        }
        let Some(mentions) = mentions else {
            return module.store_before(alloca.next(), alloca, slot);
        };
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

/// A scope, and those that it lies in.
fn around(scope: Scope) -> impl Iterator<Item = Scope> {
    std::iter::successors(Some(scope), |own| own.parent()).take(DEEPEST)
}

/// Whether a pointer, or one that is derived from it, may outlast the expression that it is in.
fn may_be_kept(pointer: Value) -> bool {
    pointer.users().any(|user| match user.opcode() {
        Some(Opcode::LLVMLoad | Opcode::LLVMICmp) => false,
        Some(Opcode::LLVMStore) => user.operand(0) == pointer,
        Some(Opcode::LLVMGetElementPtr | Opcode::LLVMBitCast) => may_be_kept(user),
        _ if annotated_line(user).is_some() => may_be_kept(user),
        _ => !user
            .callee_name()
            .is_some_and(|name| name.starts_with("llvm.")),
    })
}

impl Listing {
    fn new(function: Value) -> Self {
        let numbers: FxHashMap<Value, usize> = function.blocks().zip(0..).collect();
        let mut listing = Self {
            instructions: Vec::new(),
            positions: FxHashMap::default(),
            block_of: Vec::new(),
            blocks: numbers.iter().map(|_| BlockListing::default()).collect(),
            by_scope: FxHashMap::default(),
        };
        let mut chains: FxHashMap<Scope, Vec<Scope>> = FxHashMap::default();
        for (number, block) in function.blocks().enumerate() {
            // Nothing can be inserted before a phi.
            let instructions = || block.instructions().filter(|own| !own.is(Opcode::LLVMPHI));
            let start = listing.instructions.len();
            // An instruction with no location goes with the one before it, or else with the next.
            let mut scope = instructions().find_map(Value::scope);
            for (position, instruction) in (start..).zip(instructions()) {
                scope = instruction.scope().or(scope);
                let chain = scope.map(|scope| {
                    &*chains
                        .entry(scope)
                        .or_insert_with(|| around(scope).collect())
                });
                for around in chain.into_iter().flatten() {
                    listing.by_scope.entry(*around).or_default().push(position);
                }
                listing.instructions.push(instruction);
                listing.positions.insert(instruction, position);
                listing.block_of.push(number);
            }
            for successor in block
                .terminator()
                .successors()
                .iter()
                .map(|own| numbers[own])
            {
                listing.blocks[number].successors.push(successor);
                listing.blocks[successor].predecessors.push(number);
            }
            listing.blocks[number].positions = start..listing.instructions.len();
            listing.blocks[number].has_scope = scope.is_some();
        }
        listing
    }

    /// In the order of the function.
    fn mentions(&self, alloca: Value) -> Vec<Mention> {
        let is_marker = |user: &Value| {
            user.callee_name()
                .is_some_and(|name| name.starts_with("llvm.lifetime."))
        };
        let mut mentions = Vec::new();
        let mut seen = FxHashSet::default();
        for user in alloca
            .users()
            .filter(|user| !is_marker(user) && seen.insert(*user))
        {
            for (operand, _) in (0..).zip(user.operands()).filter(|own| own.1 == alloca) {
                let before = user
                    .is(Opcode::LLVMPHI)
                    .then(|| user.incoming().nth(operand as usize));
                let evaluated = before
                    .flatten()
                    .map_or(user, |(block, _)| block.terminator());
                mentions.push(Mention {
                    user,
                    operand,
                    position: self.positions[&evaluated],
                });
            }
        }
        mentions.sort_by_key(|mention| mention.position);
        mentions
    }

    /// The positions that may run just before one.
    fn before(&self, position: usize) -> Vec<usize> {
        let block = &self.blocks[self.block_of[position]];
        match position > block.positions.start {
            true => vec![position - 1],
            false => (block.predecessors.iter())
                .map(|own| self.blocks[*own].positions.end - 1)
                .collect(),
        }
    }

    fn after(&self, position: usize) -> Vec<usize> {
        let block = &self.blocks[self.block_of[position]];
        match position + 1 < block.positions.end {
            true => vec![position + 1],
            false => (block.successors.iter())
                .map(|own| self.blocks[*own].positions.start)
                .collect(),
        }
    }

    /// The positions at which a local is alive. `None` if code of clang's own uses it in ways that hide its end.
    fn life(&self, scope: Scope, alloca: Value, mentions: &[Mention]) -> Option<FxHashSet<usize>> {
        let mut inside: FxHashSet<usize> = self.by_scope.get(&scope)?.iter().copied().collect();
        let mut pending = Vec::new();
        let mut also_inside = Vec::new();
        for mention in mentions
            .iter()
            .filter(|own| !inside.contains(&own.position))
        {
            let (user, own_scope) = (mention.user, mention.user.scope());
            let is_stored = user.is(Opcode::LLVMStore) && user.operand(0) == alloca;
            let is_in_caller = own_scope.is_some_and(|own| !own.is_in_call_of(scope));
            match own_scope {
                // An inlined function has returned the address. A struct may instead be its result.
                Some(_) if is_in_caller && (is_stored || !alloca.allocated_type().is_struct()) => {}
                // A `cleanup` function runs after the block, and before the variable is gone.
                Some(_) if user.is(Opcode::LLVMCall) && !is_in_caller => {
                    pending.push(mention.position)
                }
                // An inlined function's parameter is set before its first line.
                None if !is_stored => also_inside.push(mention.position),
                _ => return None,
            }
        }
        while let Some(position) = pending.pop() {
            if inside.insert(position) {
                pending.extend(self.before(position));
            }
        }
        inside.extend(also_inside);
        // A basic block with no location at all, like the hub of computed gotos, ends nothing.
        pending.extend(&inside);
        while let Some(position) = pending.pop() {
            let next = self.after(position).into_iter();
            pending.extend(
                next.filter(|own| {
                    !self.blocks[self.block_of[*own]].has_scope && inside.insert(*own)
                }),
            );
        }
        Some(inside)
    }

    /// The positions before which a life starts, and those before which it ends.
    fn boundary(&self, inside: &FxHashSet<usize>) -> (Vec<usize>, Vec<usize>) {
        let (mut entries, mut exits) = (Vec::new(), Vec::new());
        for &position in inside {
            let (within, outside): (Vec<_>, Vec<_>) = self
                .before(position)
                .into_iter()
                .partition(|own| inside.contains(own));
            // A label that is also reached from inside starts nothing, so the jumps from outside do.
            entries.extend(if within.is_empty() {
                vec![position]
            } else {
                outside
            });
            exits.extend(
                self.after(position)
                    .into_iter()
                    .filter(|own| !inside.contains(own)),
            );
        }
        for positions in [&mut entries, &mut exits] {
            positions.sort_unstable();
            positions.dedup();
        }
        (entries, exits)
    }
}
