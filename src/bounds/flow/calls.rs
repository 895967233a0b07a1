//! The constraints of calls: arguments, results, allocators and variable arguments.

use super::blocks::{BlockKind, BlockOperation};
use super::conclude::Access;
use super::solver::Use;
use super::statements::constant;

use super::{At, Flow, Role, Target};
use crate::bounds::allocators::Allocator;
use crate::bounds::dependencies::Node;
use crate::bounds::layout::{OwnerId, OwnerKind};
use crate::bounds::wording::Demand;
use crate::ir::{FunctionId, Linkage, Operand, Operation, Site, Type, ValueId};

#[derive(Clone, Copy)]
pub struct Argument {
    pub node: Node,
    /// `None` where a model makes it.
    pub operand: Option<Operand>,
    pub is_pointer: bool,
}

#[derive(Clone)]
pub struct Call {
    pub site: Site,
    /// `None` where a model calls back.
    pub callee: Option<Operand>,
    pub arguments: Vec<Argument>,
    /// Those that take what the callee returns. A new block is not among them.
    pub results: Vec<ValueId>,
}

impl Flow<'_> {
    pub(super) fn add_call(
        &mut self,
        site: Site,
        results: &[ValueId],
        callee: &Operand,
        operands: &[Operand],
    ) {
        let argument = |own: &Operand| Argument {
            node: self.operand_node(site.0, own),
            operand: Some(*own),
            is_pointer: self.is_pointer(site.0, own),
        };
        let mut call = Call {
            site,
            callee: Some(*callee),
            arguments: operands.iter().map(argument).collect(),
            results: results.to_vec(),
        };
        self.calls.entry(site).or_default();
        if let Some((allocator, result)) = self.allocation(site) {
            self.add_allocation(&call, &allocator.clone(), result);
            call.results.clear();
        }
        let callee = self.address_node(site.0, callee);
        for result in results {
            self.dependencies
                .rest(self.value_node(site.0, *result), callee);
        }
        self.add_call_through(callee, call);
    }

    pub(super) fn add_call_through(&mut self, callee: Node, call: Call) {
        self.call_sites.push(call);
        self.constrain(callee, Use::Call(self.call_sites.len() - 1));
    }

    /// The allocator that a statement calls, and its result.
    pub fn allocation(&self, (id, statement): Site) -> Option<(&Allocator, ValueId)> {
        let function = self.subject.program.function(id);
        let Operation::Call {
            results,
            callee,
            arguments,
        } = &function.statement(statement).operation
        else {
            return None;
        };
        let allocator = self.allocators.of_call(id, callee)?;
        let mut needed = allocator.size.iter().chain(&allocator.resizes);
        let result = results
            .first()
            .filter(|own| function.value(**own).ty == Type::Pointer)?;
        needed
            .all(|own| *own < arguments.len())
            .then_some((allocator, *result))
    }

    fn add_allocation(&mut self, call: &Call, allocator: &Allocator, result: ValueId) {
        let (site, syntax) = (call.site, &self.syntax[call.site.0.index()]);
        let factors = || {
            allocator
                .size
                .iter()
                .filter_map(|own| call.arguments[*own].operand)
        };
        let bytes = factors().try_fold(1_u64, |all, own| all.checked_mul(constant(&own)?));
        let stride = factors().try_fold(1_u64, |all, own| all.checked_mul(syntax.stride(&own)));
        let size = (bytes, stride.unwrap_or(1));
        let old = allocator.resizes.map(|own| call.arguments[own]);
        let ty = syntax.used_as(&self.layout, result).or_else(|| {
            let old = syntax.type_of(&self.layout, &old?.operand?)?;
            syntax.pointee(old)
        });
        let node = self.value_node(site.0, result);
        let kind = [BlockKind::Unset, BlockKind::Zeroed][usize::from(allocator.is_zeroed)];
        let owner = self.create(site, node, ty, size, kind);
        self.created.insert(owner, true);
        if let Some(old) = old.filter(|own| own.node != Node::NONE) {
            // The part of the last element that the size leaves out is never inside the block.
            let unit = self.layout.owner(owner).bytes;
            self.blocks.push(BlockOperation {
                site,
                kind: BlockKind::Copy,
                target: node,
                source: old.node,
                bytes: None,
                stride: unit * u64::from(self.subject.program.target.pointer_bytes),
                operands: None,
            });
        }
    }

    pub(super) fn bind(&mut self, index: usize, target: Target) {
        let function = match self.layout.owner(target.owner).kind {
            OwnerKind::Function(id) => Some(id),
            OwnerKind::Outside => None,
            OwnerKind::Lost => {
                self.calls_lost = true;
                None
            }
            _ => return,
        };
        if !self.bound_calls.insert((index, target.owner)) {
            return;
        }
        let call = self.call_sites[index].clone();
        let Some(id) = function else {
            return self.call_foreign(&call, target.owner == OwnerId::LOST);
        };
        let facts = self.calls.entry(call.site).or_default();
        facts.callees.push(id);
        let callee = self.subject.program.function(id);
        let wanted = self.allocation(call.site).filter(|_| call.callee.is_some());
        let own = self.allocators.of_function(id);
        let is_allocation = wanted.is_some() && own.is_some();
        if let Some((wanted, result)) = wanted
            && own.is_none_or(|own| {
                (&own.size, own.resizes) != (&wanted.size, wanted.resizes)
                    || (wanted.is_zeroed && !own.is_zeroed)
            })
        {
            self.require_allocator(call.site, result);
        }
        if let Some((_, result)) = self.allocation(call.site).filter(|_| is_allocation) {
            let dependencies = &mut self.dependencies;
            let new_nodes = || (dependencies.node(), dependencies.node());
            let (size, novelty) = *self.allocator_nodes.entry(id).or_insert_with(new_nodes);
            let block = self.value_node(call.site.0, result);
            [size, novelty]
                .iter()
                .for_each(|own| self.dependencies.rest(block, *own));
            self.outside.broken_allocations.push((block, novelty));
        }
        match self.library.get(id) {
            Some(_) if is_allocation => {}
            Some(library) => self.add_model(&call, &library),
            None if callee.is_defined() => {
                if callee.linkage == Linkage::Weak {
                    self.call_unknown(&call, true);
                }
                self.call_defined(&call, id);
            }
            None => self.call_unknown(&call, self.subject.points_to.is_unseen(id)),
        }
    }

    fn require_allocator(&mut self, site: Site, result: ValueId) {
        let obligation = self.obligation(site, Demand::AllocatorHook);
        self.dependencies
            .rest(self.value_node(site.0, result), obligation);
        self.outside
            .broken_allocations
            .push((self.value_node(site.0, result), obligation));
    }

    /// A call of a function that other code has supplied.
    fn call_foreign(&mut self, call: &Call, is_lost: bool) {
        let is_hook = |own: Operand| {
            self.allocators
                .is_allocator_hook(&self.layout, call.site.0, &own)
        };
        if call.callee.is_some_and(is_hook) {
            match self.subject.is_library && !is_lost {
                true => self.trusts_caller = true,
                false => self.outside.unknown_hooks.push(call.site),
            }
            self.calls
                .entry(call.site)
                .or_default()
                .has_foreign_allocator = true;
            return self.return_unknown(call);
        }
        if let Some((_, result)) = self.allocation(call.site) {
            self.require_allocator(call.site, result);
        }
        if !self.subject.is_library {
            return self.call_unknown(call, true);
        }
        self.calls.entry(call.site).or_default().runs_unknown_code = true;
        call.arguments
            .iter()
            .for_each(|own| self.hand_over(own.node, call.site));
        self.return_unknown(call);
    }

    fn call_unknown(&mut self, call: &Call, is_unseen: bool) {
        let is_given = |own: &Argument| own.is_pointer && own.node != Node::NONE;
        if is_unseen || call.arguments.iter().any(is_given) {
            self.calls.entry(call.site).or_default().runs_unknown_code = true;
        }
        if is_unseen {
            self.note_unseen_code(call.site);
        }
        call.arguments
            .iter()
            .for_each(|own| self.escape(own.node, call.site));
        self.return_unknown(call);
    }

    pub(super) fn return_unknown(&mut self, call: &Call) {
        for result in &call.results {
            let unknown = self.constant(Target::UNKNOWN);
            self.receive(call.site.0, *result, unknown, true);
        }
    }

    fn call_defined(&mut self, call: &Call, id: FunctionId) {
        let (callee, frame) = (self.subject.program.function(id), self.reach(id));
        if call.callee.is_none() {
            self.started_outside.insert(id);
            self.calls.entry(call.site).or_default().calls_back = true;
        }
        let place = (call.site.0, At::Statement(call.site.1));
        for (index, parameter) in callee.parameters.iter().enumerate() {
            let argument = call.arguments.get(index).copied();
            let (mut node, mut is_pointer) =
                argument.map_or((Node::NONE, false), |own| (own.node, own.is_pointer));
            if let Some(record) = self.layout.pointee_record(parameter.c_type) {
                if !is_pointer {
                    (node, is_pointer) = (self.constant(Target::LOST), true);
                }
                let operand = argument.and_then(|own| own.operand);
                node = self.converted(node, Some(record), place, operand, Role::Passed);
            }
            self.receive(id, parameter.value, node, is_pointer);
        }
        if callee.variadic {
            let area = self.layout.untyped(OwnerKind::Arguments(id));
            let class = self.layout.all_classes(area)[0];
            let contents = self.class(class).contents;
            // Nothing says that `va_arg` asks for the type that was passed, or from the call at hand.
            self.add(contents, Target::LOST);
            for argument in call.arguments.iter().skip(callee.parameters.len()) {
                self.lose(argument.node);
            }
        }
        let syntax = &self.syntax[id.index()];
        let returns_pointer = syntax.returned().all(|own| self.is_pointer(id, own));
        for result in &call.results {
            let is_pointer = returns_pointer && call.results.len() == 1;
            if !is_pointer {
                self.lose(frame.result);
            }
            self.receive(call.site.0, *result, frame.result, is_pointer);
        }
    }

    /// `va_start`: each pointer in the list leads to `area`.
    pub(super) fn add_argument_list(&mut self, site: Site, list: Node, area: Node) {
        self.accesses.push(Access::new(site, list, None, false));
        self.blocks.push(BlockOperation {
            site,
            kind: BlockKind::Arguments,
            target: list,
            source: area,
            bytes: None,
            stride: 1,
            operands: None,
        });
    }
}
