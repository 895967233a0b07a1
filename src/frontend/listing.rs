//! The instructions of a function as a graph, and the part of it in which a local is alive.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::llvm::{LlvmType, Opcode, Scope, Value};
use super::preamble::annotated_line;

/// Blocks nest no deeper than this, except in damaged input, where they may form a cycle.
const DEEPEST: usize = 10_000;

/// A function's instructions in one row, before any is inserted.
pub struct Listing {
    pub instructions: Vec<Value>,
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
pub struct Mention {
    pub user: Value,
    pub operand: u32,
    /// Where it is evaluated: at its user, or for a phi, at the end of the block before.
    pub position: usize,
}

/// A scope, and those that it lies in.
pub fn around(scope: Scope) -> impl Iterator<Item = Scope> {
    std::iter::successors(Some(scope), |own| own.parent()).take(DEEPEST)
}

impl Listing {
    pub fn new(function: Value) -> Self {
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
    pub fn mentions(&self, alloca: Value) -> Vec<Mention> {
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

    /// The positions of a block, and of the `cleanup` functions of its `variables`, which run while all of them
    /// are still there. `None` if one of those is inlined, which hides where it ends.
    pub fn with_cleanups(&self, scope: Scope, variables: &[Value]) -> Option<FxHashSet<usize>> {
        let mut inside: FxHashSet<usize> = self.by_scope.get(&scope)?.iter().copied().collect();
        let mut pending = Vec::new();
        for &alloca in variables {
            for Mention { user, position, .. } in self.mentions(alloca) {
                match user.scope() {
                    _ if inside.contains(&position) => {}
                    Some(own) if user.is(Opcode::LLVMCall) && own.is_in_call_of(scope) => {
                        pending.push(position)
                    }
                    None if user.is(Opcode::LLVMStore) && user.operand(0) == alloca => return None,
                    _ => {}
                }
            }
        }
        while let Some(position) = pending.pop() {
            if inside.insert(position) {
                pending.extend(self.before(position));
            }
        }
        Some(inside)
    }

    /// The positions at which a local is alive, given those `inside` its block. `None` if code of clang's own
    /// uses it in ways that hide its end.
    pub fn life(
        &self,
        scope: Scope,
        mut inside: FxHashSet<usize>,
        alloca: Value,
        mentions: &[Mention],
    ) -> Option<FxHashSet<usize>> {
        let mut types = std::iter::successors(Some(alloca.allocated_type()), |ty| {
            ty.is_array().then(|| ty.element())
        });
        let holds_struct = types.any(LlvmType::is_struct);
        for Mention { user, position, .. } in mentions {
            let is_stored = user.is(Opcode::LLVMStore) && user.operand(0) == alloca;
            match user.scope() {
                _ if inside.contains(position) => {}
                // An inlined function has returned the address. A struct may instead be its result.
                Some(own) if !own.is_in_call_of(scope) && (is_stored || !holds_struct) => {}
                // An inlined function's parameter is set before its first line, maybe in several pieces.
                None if !is_stored => {
                    let block = &self.blocks[self.block_of[*position]];
                    let rest = *position..block.positions.end;
                    inside.extend(rest.take_while(|own| self.instructions[*own].scope().is_none()))
                }
                _ => return None,
            }
        }
        // A basic block with no location at all, like the hub of computed gotos, ends nothing.
        let mut pending: Vec<usize> = inside.iter().copied().collect();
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
    pub fn boundary(&self, inside: &FxHashSet<usize>) -> (Vec<usize>, Vec<usize>) {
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

    /// The positions from the first mention of a temporary to the last use of a pointer that is derived from it.
    pub fn expression(&self, mentions: &[Mention]) -> Option<FxHashSet<usize>> {
        let (mut pending, mut last): (Vec<Value>, _) = (
            mentions.iter().map(|own| own.user).collect(),
            mentions.last()?.position,
        );
        while let Some(user) = pending.pop() {
            last = last.max(*self.positions.get(&user)?);
            if is_derivation(user) {
                pending.extend(user.users());
            }
        }
        Some((mentions.first()?.position..=last).collect())
    }

    /// Each `alloca` that runs after a `stacksave`, with the calls of `stackrestore` that take it back.
    pub fn restorations(&self) -> Vec<(Value, Vec<Value>)> {
        let is_call =
            |call: Value, name: &str| call.callee_name().is_some_and(|own| own.starts_with(name));
        let mut found: Vec<(Value, Vec<Value>)> = Vec::new();
        for (start, &save) in self.instructions.iter().enumerate() {
            if !is_call(save, "llvm.stacksave") {
                continue;
            }
            // clang keeps the stack pointer in a variable of its own.
            let stores = save.users().filter(|user| user.is(Opcode::LLVMStore));
            let copies = stores
                .flat_map(|store| store.operand(1).users())
                .filter(|user| user.is(Opcode::LLVMLoad));
            let users = copies.chain([save]).flat_map(Value::users);
            let restores: Vec<Value> = users
                .filter(|user| is_call(*user, "llvm.stackrestore"))
                .collect();
            let (mut pending, mut seen) = (vec![start], FxHashSet::default());
            while let Some(position) = pending.pop() {
                let instruction = self.instructions[position];
                if !seen.insert(position) || restores.contains(&instruction) {
                    continue;
                }
                pending.extend(self.after(position));
                match found.iter_mut().find(|own| own.0 == instruction) {
                    Some(known) => known.1.extend(&restores),
                    None if instruction.is(Opcode::LLVMAlloca) => {
                        found.push((instruction, restores.clone()))
                    }
                    None => {}
                }
            }
        }
        found
    }
}

/// Whether it computes an address from its first operand.
pub fn is_derivation(instruction: Value) -> bool {
    matches!(
        instruction.opcode(),
        Some(Opcode::LLVMGetElementPtr | Opcode::LLVMBitCast)
    ) || annotated_line(instruction).is_some()
}
