//! The functions and hooks that return a new block, so that each call of one can have a type of its own.
//!
//! A *wrapper* passes on what another allocator returns. A *pool* may also return memory that it manages itself,
//! and is taken at its word only under an obligation.

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{ClassId, Content, Layout, OwnerKind};
use super::library::{Library, LibraryFunction};
use super::syntax::{Definition, Syntax, Use, result_type};
use crate::ir::{
    FunctionId, GlobalId, Operand, Operation, Operator, Piece, Program, Terminator, TypeId,
    TypeKind, ValueId,
};
use crate::limits;
use crate::models::{Arithmetic, Expression, Filling, Model, Models, Owner, Primitive};
use crate::prepass::Retained;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Allocator {
    /// The parameters whose product is the size, sorted.
    pub size: Vec<usize>,
    /// The parameter with a block whose contents the new one starts with.
    pub resizes: Option<usize>,
    pub is_zeroed: bool,
    pub trust: Trust,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trust {
    /// By a model or `alloc_size`.
    Declared,
    Wrapper,
    Pool,
}

#[derive(Default)]
pub struct Allocators {
    functions: FxHashMap<FunctionId, Allocator>,
    releasers: FxHashSet<FunctionId>,
    /// The functions that the program stores in a member or a variable, or that a model says it holds.
    hooks: FxHashMap<ClassId, Vec<FunctionId>>,
    declared_hooks: FxHashMap<ClassId, Option<Allocator>>,
    /// The hook that each indirect call goes through, by the value that it calls.
    called: FxHashMap<(FunctionId, ValueId), ClassId>,
}

impl Allocators {
    pub fn new<'a>(
        program: &'a Program,
        models: &Models,
        library: &Library,
        syntax: &[Syntax<'a>],
        layout: &mut Layout<'a>,
    ) -> Self {
        let mut all = Self::default();
        all.find_hooks(program, syntax, layout);
        for class in all.called.values() {
            let named = hook_name(program, layout, *class);
            if let Some(model) = named.and_then(|name| models.hook(&name)) {
                let allocator = modelled(&LibraryFunction::new(model, &Retained::default()));
                if allocator.is_some() || only_frees(model) {
                    all.declared_hooks.insert(*class, allocator);
                }
            }
        }
        let mut candidates = Vec::new();
        for id in program.function_ids() {
            let function = program.function(id);
            if let Some(own) = library.get(id) {
                all.functions.extend(modelled(&own).map(|own| (id, own)));
                all.releasers.extend(only_frees(own.model).then_some(id));
            } else if function.is_defined() {
                candidates.push(id);
            }
            if !function.allocation_size.is_empty() && library.get(id).is_none() {
                all.functions.insert(id, annotated(program, id));
            }
        }
        // Each round finds the next layer of wrappers.
        for _ in 0..limits::ALLOCATOR_LAYERS {
            for id in &candidates {
                let syntax = &syntax[id.index()];
                if let Some(found) = all.inferred(program, layout, syntax, *id) {
                    let declared = Some(annotated(program, *id).size).filter(|own| !own.is_empty());
                    if declared.is_none_or(|own| own == found.size) {
                        all.functions.insert(*id, found);
                    }
                }
                if all.passes_to_releaser(program, syntax, *id) {
                    all.releasers.insert(*id);
                }
            }
        }
        all
    }

    pub fn of_function(&self, id: FunctionId) -> Option<&Allocator> {
        self.functions.get(&id)
    }

    /// What a call in `caller` allocates.
    pub fn of_call(&self, caller: FunctionId, callee: &Operand) -> Option<&Allocator> {
        let declared = self
            .hook(caller, callee)
            .and_then(|own| self.declared_hooks.get(&own));
        let mut stored = self.stored(caller, callee);
        match declared {
            Some(declared) => declared.as_ref(),
            None => stored.find_map(|id| self.functions.get(&id)),
        }
    }

    /// Whether the call allocates or frees, whoever has set its hook.
    pub fn manages_memory(&self, caller: FunctionId, callee: &Operand) -> bool {
        self.of_call(caller, callee).is_some() || self.releases(caller, callee)
    }

    /// Whether the call goes through an allocator's hook, or its counterpart. Any other that frees may be a destructor.
    pub fn is_allocator_hook(&self, layout: &Layout, caller: FunctionId, callee: &Operand) -> bool {
        let Some(hook) = self
            .hook(caller, callee)
            .filter(|_| self.manages_memory(caller, callee))
        else {
            return false;
        };
        let record = |class: ClassId| {
            Some(layout.class(class).owner).filter(|own| layout.record_type(*own).is_some())
        };
        let allocates =
            |stored: &[FunctionId]| stored.iter().any(|own| self.functions.contains_key(own));
        self.declared_hooks.contains_key(&hook)
            || self
                .hooks
                .iter()
                .any(|(other, stored)| record(*other) == record(hook) && allocates(stored))
    }

    fn releases(&self, caller: FunctionId, callee: &Operand) -> bool {
        let declared = self
            .hook(caller, callee)
            .and_then(|own| self.declared_hooks.get(&own));
        declared == Some(&None)
            || self
                .stored(caller, callee)
                .any(|id| self.releasers.contains(&id))
    }

    fn hook(&self, caller: FunctionId, callee: &Operand) -> Option<ClassId> {
        self.called.get(&(caller, callee.as_value()?)).copied()
    }

    fn stored(&self, caller: FunctionId, callee: &Operand) -> impl Iterator<Item = FunctionId> {
        let direct = match callee {
            Operand::Function(id) => Some(*id),
            _ => None,
        };
        let stored = self
            .hook(caller, callee)
            .and_then(|own| self.hooks.get(&own));
        direct
            .into_iter()
            .chain(stored.into_iter().flatten().copied())
    }

    fn find_hooks<'a>(&mut self, program: &'a Program, syntax: &[Syntax<'a>], layout: &mut Layout) {
        let mut passed = FxHashMap::<(FunctionId, usize), Vec<FunctionId>>::default();
        let operations = || {
            (program.function_ids().zip(syntax)).flat_map(|(id, own)| {
                let statements = own.function.statements.iter();
                statements.map(move |statement| (id, own, &statement.operation))
            })
        };
        for (id, syntax, operation) in operations() {
            let Operation::Call {
                callee, arguments, ..
            } = operation
            else {
                continue;
            };
            if let Operand::Function(callee) = callee {
                for (index, argument) in arguments.iter().enumerate() {
                    if let Operand::Function(own) = argument {
                        passed.entry((*callee, index)).or_default().push(*own);
                    }
                }
            } else if let Some(Operation::Load {
                address, result, ..
            }) = syntax.operation(callee)
                && let Some(class) = class_at(program, syntax, layout, address)
            {
                self.called.insert((id, *result), class);
            }
        }
        let is_called: FxHashSet<ClassId> = self.called.values().copied().collect();
        for (id, syntax, operation) in operations().filter(|_| !is_called.is_empty()) {
            if let Operation::Store { address, value, .. } = operation
                && let Some(class) = class_at(program, syntax, layout, address)
                && is_called.contains(&class)
            {
                let stored = self.hooks.entry(class).or_default();
                for source in syntax.sources(value) {
                    match (source, source.as_value().map(|own| syntax.definition(own))) {
                        (Operand::Function(own), _) => stored.push(own),
                        (_, Some(Definition::Parameter(index))) => {
                            stored.extend(passed.get(&(id, index)).into_iter().flatten());
                        }
                        _ => {}
                    }
                }
            }
        }
        for (id, global) in (0..).map(GlobalId).zip(&program.globals) {
            for (offset, piece) in global.initialiser.iter().flatten() {
                if let Piece::Address {
                    address: Operand::Function(own),
                    ..
                } = piece
                    && let Some(class) = class_in_global(layout, id, *offset)
                {
                    self.hooks.entry(class).or_default().push(*own);
                }
            }
        }
    }

    fn inferred(
        &self,
        program: &Program,
        layout: &Layout,
        syntax: &Syntax,
        id: FunctionId,
    ) -> Option<Allocator> {
        let result = result_type(program, id);
        let TypeKind::Pointer { pointee, .. } = program.types[result].kind else {
            return None;
        };
        let is_generic = is_void_pointer(program, result);
        if !is_generic && !layout.is_byte(pointee) {
            return None;
        }
        let (mut found, mut is_wrapper) = (None::<Allocator>, true);
        for source in syntax.returned().flat_map(|own| syntax.sources(own)) {
            // A pool may keep a header in front of the block.
            let mut block = source;
            while let Some(Operation::Offset { base, .. }) = syntax.operation(&block) {
                (block, is_wrapper) = (*base, false);
            }
            let inner = self.passed_on(syntax, id, &block);
            match (inner, &mut found) {
                (None, _) => is_wrapper &= matches!(block, Operand::Null | Operand::Unknown(_)),
                (Some(inner), None) => found = Some(inner),
                (Some(inner), Some(all)) => {
                    is_wrapper &= inner.size == all.size;
                    is_wrapper &= inner
                        .resizes
                        .zip(all.resizes)
                        .is_none_or(|own| own.0 == own.1);
                    all.is_zeroed &= inner.is_zeroed;
                    all.resizes = all.resizes.or(inner.resizes);
                }
            }
            is_wrapper &= block
                .as_value()
                .is_none_or(|own| is_only_returned(program, syntax, own));
        }
        let mut found = found?;
        if !is_wrapper {
            let parameters = &syntax.function.parameters;
            let old = parameters
                .iter()
                .rposition(|own| is_void_pointer(program, own.c_type));
            let copies = |own: &Use| is_call_of(program, own, &["memcpy", "memmove"]);
            let is_copied =
                |index: &usize| syntax.uses(parameters[*index].value).iter().any(copies);
            (found.trust, found.resizes) = (Trust::Pool, found.resizes.or(old.filter(is_copied)));
        }
        (is_wrapper || is_generic).then_some(found)
    }

    /// The allocator that `id` would be if it returned nothing but `block`.
    fn passed_on(&self, syntax: &Syntax, id: FunctionId, block: &Operand) -> Option<Allocator> {
        let Operation::Call {
            callee, arguments, ..
        } = syntax.operation(block)?
        else {
            return None;
        };
        let inner = self.of_call(id, callee)?;
        let factors = inner
            .size
            .iter()
            .map(|own| factors(syntax, arguments.get(*own)?, 0));
        let mut size = factors.collect::<Option<Vec<_>>>()?.concat();
        size.sort_unstable();
        let resizes = match inner.resizes.map(|own| arguments.get(own)) {
            None | Some(Some(Operand::Null)) => None,
            Some(old) => match syntax.definition(old?.as_value()?) {
                Definition::Parameter(index) => Some(index),
                _ => return None,
            },
        };
        (!size.is_empty()).then(|| Allocator {
            is_zeroed: inner.is_zeroed || matches!(inner.size[..], [only] if is_always_cleared(syntax, block, &arguments[only])),
            size,
            resizes,
            trust: Trust::Wrapper,
        })
    }

    fn passes_to_releaser(&self, program: &Program, syntax: &Syntax, id: FunctionId) -> bool {
        let releases = |own: &Use| matches!(own, Use::Statement(Operation::Call { callee, .. }) if self.releases(id, callee));
        let mut parameters = syntax.function.parameters.iter();
        program.types[result_type(program, id)].kind == TypeKind::Void
            && syntax.function.statements.len() <= limits::RELEASER_STATEMENTS
            && parameters.any(|own| {
                is_void_pointer(program, own.c_type) && syntax.uses(own.value).iter().any(releases)
            })
    }
}

fn only_frees(model: &Model) -> bool {
    let frees = |step: &Primitive| matches!(step, Primitive::Free { .. });
    model.primitives().any(frees) && model.primitives().all(frees)
}

fn annotated(program: &Program, id: FunctionId) -> Allocator {
    let function = program.function(id);
    let mut size: Vec<usize> = function
        .allocation_size
        .iter()
        .map(|own| *own as usize)
        .collect();
    size.sort_unstable();
    Allocator {
        size,
        resizes: (function.parameters.iter()).rposition(|own| is_void_pointer(program, own.c_type)),
        is_zeroed: false,
        // A body has to keep the promise.
        trust: if function.is_defined() {
            Trust::Pool
        } else {
            Trust::Declared
        },
    }
}

fn modelled(function: &LibraryFunction) -> Option<Allocator> {
    let parameter = |own: &Expression| match own {
        Expression::Variable(index) if *index < function.model.parameters.len() => Some(*index),
        _ => None,
    };
    let mut found: Option<Allocator> = None;
    for path in function.paths.as_ref()?.iter().filter(|own| own.returns) {
        let result = path.result.as_ref()?;
        if *result == Expression::Null {
            continue;
        }
        let mut steps = path
            .primitives()
            .filter(|own| !matches!(own, Primitive::SetsErrno));
        let (block, bytes, resizes) = match steps.next()? {
            Primitive::Allocate {
                result,
                bytes,
                owner: Owner::Heap,
            } => (result, bytes, None),
            Primitive::Reallocate { result, old, bytes } => (result, bytes, Some(parameter(old)?)),
            _ => return None,
        };
        let is_zeroed = match steps.collect::<Vec<_>>()[..] {
            [] => false,
            [
                Primitive::Write {
                    target,
                    count,
                    filling: Filling::Repeat(Expression::Integer(0)),
                    ..
                },
            ] if target == result && count == bytes => true,
            _ => return None,
        };
        let mut size = match bytes {
            Expression::Binary(Arithmetic::Multiply, left, right) => {
                vec![parameter(left)?, parameter(right)?]
            }
            _ => vec![parameter(bytes)?],
        };
        size.sort_unstable();
        let own = Allocator {
            size,
            resizes,
            is_zeroed,
            trust: Trust::Declared,
        };
        if *result != Expression::Variable(*block) || *found.get_or_insert(own.clone()) != own {
            return None;
        }
    }
    found
}

/// The parameters that a size is the product of, give or take some rounding. The prover checks the rest.
fn factors(syntax: &Syntax, size: &Operand, depth: u32) -> Option<Vec<usize>> {
    let inner = |own: &Operand| factors(syntax, own, depth + 1);
    match size.as_value().map(|own| syntax.definition(own)) {
        _ if depth > limits::SYNTAX_DEPTH => None,
        None => matches!(size, Operand::Int { value: 1, .. }).then(Vec::new),
        Some(Definition::Parameter(index)) => Some(vec![index]),
        Some(Definition::Statement(_, Operation::Resize { source, .. })) => inner(source),
        Some(Definition::Statement(
            _,
            Operation::Binary {
                operator,
                left,
                right,
                ..
            },
        )) => match (operator, right) {
            (Operator::Multiply, _) => Some([inner(left)?, inner(right)?].concat()),
            (Operator::Add | Operator::And, Operand::Int { .. }) => inner(left),
            _ => None,
        },
        Some(Definition::Statement(_, Operation::Call { arguments, .. })) => arguments
            .last()
            .filter(|_| arguments.len() == 1)
            .and_then(inner),
        Some(Definition::Phi(..) | Definition::Statement(_, Operation::Select { .. })) => syntax
            .sources(size)
            .iter()
            .filter_map(inner)
            .find(|own| !own.is_empty()),
        Some(_) => None,
    }
}

fn is_void_pointer(program: &Program, ty: TypeId) -> bool {
    (program.types.pointee(ty)).is_some_and(|own| own.kind == TypeKind::Void)
}

fn is_call_of(program: &Program, usage: &Use, names: &[&str]) -> bool {
    matches!(usage, Use::Statement(Operation::Call { callee: Operand::Function(id), .. })
        if !program.function(*id).is_defined()
            && names.contains(&program.function(*id).name.trim_start_matches("llvm.")))
}

/// The count of a `memset` to zero.
fn cleared<'a>(program: &Program, usage: &Use<'a>) -> Option<&'a Operand> {
    match usage {
        Use::Statement(Operation::Call { arguments, .. }) => match &arguments[..] {
            [_, Operand::Int { value: 0, .. }, count, ..] => {
                is_call_of(program, usage, &["memset"]).then_some(count)
            }
            _ => None,
        },
        _ => None,
    }
}

fn is_only_returned(program: &Program, syntax: &Syntax, block: ValueId) -> bool {
    let copies = syntax.copies(block);
    copies
        .iter()
        .flat_map(|own| syntax.uses(*own))
        .all(|usage| match usage {
            Use::Phi(_) | Use::Return => true,
            Use::Statement(Operation::Compare { .. } | Operation::Select { .. }) => true,
            Use::Statement(_) => cleared(program, usage).is_some(),
        })
}

/// Whether the whole block is set to zero unless it is null.
fn is_always_cleared(syntax: &Syntax, block: &Operand, size: &Operand) -> bool {
    let copies = block
        .as_value()
        .map_or(Vec::new(), |own| syntax.copies(own));
    let is_block = |own: &Operand| own.as_value().is_some_and(|own| copies.contains(&own));
    let tests_block = |terminator: &Terminator| match terminator.operands() {
        [condition] if !matches!(terminator, Terminator::Return(_)) => matches!(
            syntax.operation(condition),
            Some(Operation::Compare { left, right: Operand::Null, .. }) if is_block(left)
        ),
        _ => true,
    };
    let clears = |usage: &Use| cleared(syntax.program, usage) == Some(size);
    syntax
        .function
        .blocks
        .iter()
        .all(|own| tests_block(&own.terminator))
        && copies.iter().flat_map(|own| syntax.uses(*own)).any(clears)
}

fn class_at(
    program: &Program,
    syntax: &Syntax,
    layout: &mut Layout,
    address: &Operand,
) -> Option<ClassId> {
    match (address, syntax.operation(address)) {
        (Operand::Global { global, offset }, _) => class_in_global(layout, *global, *offset as u64),
        (_, Some(Operation::Member { member, .. })) => {
            let member = program.member(*member);
            let record = layout.record(layout.parent_type(member)?)?;
            match layout.part_at(record, member.offset)?.content {
                Content::Class(class) => layout.is_pointer(class).then_some(class),
                Content::Record(_) => None,
            }
        }
        _ => None,
    }
}

fn class_in_global(layout: &mut Layout, id: GlobalId, offset: u64) -> Option<ClassId> {
    let owner = layout.global(id);
    let bytes = layout.owner(owner).bytes;
    let (owner, offset) = layout.nesting(owner, offset.checked_rem(bytes)?).last()?;
    match layout.part_at(owner, offset)?.content {
        Content::Class(class) => layout.is_pointer(class).then_some(class),
        Content::Record(_) => None,
    }
}

/// `variable` or `struct.member`, as a file of models names it.
fn hook_name(program: &Program, layout: &Layout, class: ClassId) -> Option<String> {
    match layout.owner(layout.class(class).owner).kind {
        OwnerKind::Global(id) => Some(program.global(id).source_name().into()),
        OwnerKind::Record(ty) => {
            let record = program.types[ty].as_record()?.name.text()?;
            Some(format!("{record}.{}", layout.field(class)?.name.as_ref()?))
        }
        _ => None,
    }
}
