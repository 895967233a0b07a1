//! Names values after the variables that hold them, and gives them their declared types.

use rustc_hash::FxHashMap;

use super::Body;
use crate::frontend::declarations::pointee;
use crate::frontend::llvm::{DebugType, Opcode, Tag, Value, Variable};
use crate::ir::{Operand, Operation, Parameter, ValueId};

impl Body<'_> {
    /// Bitcode has no casts between pointers, but a variable's type shows the one that ends a `container_of`.
    pub(super) fn find_views(&mut self, function: Value) {
        let mut views = FxHashMap::default();
        for (value, variable) in function.body().flat_map(Value::variables) {
            let declared = variable
                .ty()
                .and_then(pointee)
                .filter(|ty| ty.tag() == Tag::Struct && ty.bytes() > 0);
            views.extend(
                declared
                    .filter(|_| variable.scope.is_none())
                    .map(|ty| (value, ty)),
            );
        }
        let adds_bytes =
            |own: &Value| own.is(Opcode::LLVMGetElementPtr) && own.indexed_type().is_integer(8);
        for step in function.body().filter(adds_bytes) {
            let declarations = &self.symbols.members.declarations;
            self.views.extend(
                views
                    .get(&step)
                    .map(|ty| (step, declarations.struct_type(*ty))),
            );
        }
    }

    pub(super) fn name_values(&mut self, function: Value) {
        // A value that is copied from variable to variable is named after the first.
        let mut variables: FxHashMap<Value, Variable> = FxHashMap::default();
        for (value, variable) in function.body().flat_map(Value::variables) {
            if let Some(id) = self.single_value(value) {
                variables.entry(value).or_insert(variable);
                self.name(id, variable);
            }
            for id in self.instances.remove(&value).unwrap_or_default() {
                self.name(id, variable);
            }
        }
        for statement in &mut self.statements {
            if let Operation::Allocate { result, .. } = statement.operation {
                statement.location = self.values[result.index()].declared.or(statement.location);
            }
        }
        self.describe_parameters(function, &variables);
    }

    fn single_value(&self, value: Value) -> Option<ValueId> {
        match self.lowered.get(&value)?[..] {
            [Operand::Value(id)] => Some(id),
            _ => None,
        }
    }

    fn name(&mut self, id: ValueId, variable: Variable) {
        let info = &mut self.values[id.index()];
        // The variables that clang makes up have no line.
        if let (None, Some(declared)) = (&info.name, variable.declared) {
            info.name = variable.name();
            info.c_type = self.symbols.type_id(variable.ty());
            info.is_inlined_parameter = variable.is_inlined_parameter();
            info.declared = Some(self.symbols.locations.id(declared));
        }
    }

    fn describe_parameters(&mut self, function: Value, variables: &FxHashMap<Value, Variable>) {
        let Operand::Function(owner) = self.symbols.address(function) else {
            return;
        };
        for (position, parameter) in (0..).zip(function.parameters()) {
            let Some(id) = self.single_value(parameter) else {
                continue;
            };
            // A parameter that stays in memory is stored to its variable, and used for nothing else.
            let in_memory = || {
                let store = parameter.users().find(|user| user.is(Opcode::LLVMStore))?;
                variables.get(&store.operand(1))
            };
            let variable = variables.get(&parameter).or_else(in_memory).copied();
            if let Some(variable) = variable {
                self.name(id, variable);
            }
            let ty = variable.and_then(Variable::ty);
            let symbols = &mut *self.symbols;
            let (c_type, is_opaque) = match function.struct_in_memory(position) {
                // The variable of a parameter in memory is what it points to.
                Some(content) => {
                    let bytes = symbols.layout.size(content);
                    let pointer_bytes = symbols.target().pointer_bytes.into();
                    let table = &mut symbols.members.declarations.table;
                    (table.address_of(ty, bytes, pointer_bytes), false)
                }
                None => {
                    let is_opaque = |own: DebugType| own.is_declaration() || is_library_object(own);
                    (
                        symbols.type_id(ty),
                        ty.and_then(pointee).is_some_and(is_opaque),
                    )
                }
            };
            let static_bytes = function
                .dereferenceable(position)
                .filter(|_| !symbols.unit.optimised);
            symbols.unit.program.functions[owner.index()].parameters[id.index()] = Parameter {
                value: id,
                c_type,
                static_bytes,
                is_opaque,
            };
        }
    }
}

/// Whether it is a `FILE` or a locale. The library frees those in calls of its own, so no caller can vouch for one.
fn is_library_object(ty: DebugType) -> bool {
    let tags = [
        "_IO_FILE",
        "__sFILE",
        "__sFILE64",
        "__file",
        "_iobuf",
        "__locale_struct",
    ];
    ty.name().is_some_and(|tag| tags.contains(&&*tag))
}
