//! The functions and global variables of a module, and the tables that all its functions share.

use rustc_hash::FxHashMap;

use super::llvm::{
    DataLayout, DebugType, LlvmLinkage, LlvmType, Module, TypeKind, Value, ValueKind, Variable,
};
use super::locations::Locations;
use super::members::Members;
use super::promote::returns_twice;
use super::scalars::scalars;
use super::scopes::Scopes;
use super::syntax::Syntax;
use super::target::target;
use crate::ir::{
    Function, FunctionId, Global, GlobalId, Interner, Linkage, Member, MemberId, Operand,
    Parameter, Target, Type, TypeId, Unit, ValueId, ValueInfo,
};

pub struct Symbols {
    pub layout: DataLayout,
    pub unit: Unit,
    pub locations: Locations,
    pub members: Members,
    pub syntax: Syntax,
    pub scopes: Scopes,
    pub labels: FxHashMap<Value, i64>,
    device: Option<GlobalId>,
    member_table: Interner<Member>,
    addresses: FxHashMap<Value, Operand>,
    library: FxHashMap<String, FunctionId>,
}

impl Symbols {
    pub fn new(module: &Module) -> Self {
        let mut unit = Unit::default();
        unit.program.target = target(module);
        Self {
            layout: module.layout(),
            unit,
            locations: Locations::default(),
            members: Members::new(module),
            syntax: Syntax::default(),
            scopes: Scopes::default(),
            labels: FxHashMap::default(),
            device: None,
            member_table: Interner::default(),
            addresses: FxHashMap::default(),
            library: FxHashMap::default(),
        }
    }

    pub fn finish(mut self) -> Unit {
        self.unit.program.members = self.member_table.into_vec();
        self.unit.program.types = self.members.declarations.table.types;
        self.unit.program.files = self.locations.files.into_vec();
        self.unit.program.locations = self.locations.locations.into_vec();
        self.unit
    }

    pub fn target(&self) -> &Target {
        &self.unit.program.target
    }

    pub fn pointer_bits(&self) -> u8 {
        self.target().pointer_bytes * 8
    }

    pub fn type_id(&self, declared: Option<DebugType>) -> TypeId {
        declared.map_or(TypeId::UNKNOWN, |ty| self.members.declarations.table.id(ty))
    }

    pub fn member_id(&mut self, member: &Member) -> MemberId {
        MemberId::new(self.member_table.intern(member.clone()))
    }

    /// The address of a function, variable, alias or ifunc. The first call declares it.
    pub fn address(&mut self, symbol: Value) -> Operand {
        if let Some(&address) = self.addresses.get(&symbol) {
            return address;
        }
        let address = if symbol.content_type().kind() == TypeKind::LLVMFunctionTypeKind {
            Operand::Function(self.declare_function(symbol))
        } else {
            Operand::Global {
                global: self.declare_global(symbol),
                offset: 0,
            }
        };
        self.addresses.insert(symbol, address);
        address
    }

    /// An address that the source gives as a number.
    pub fn fixed_address(&mut self, address: i64) -> Operand {
        let globals = &mut self.unit.program.globals;
        let global = *self.device.get_or_insert_with(|| {
            globals.push(Global {
                symbol: "fixed addresses".into(),
                name: None,
                linkage: Linkage::Exported,
                location: None,
                c_type: TypeId::UNKNOWN,
                size: None,
                is_scalar: false,
                is_device: true,
                constant: false,
                in_section: false,
                initialiser: None,
            });
            GlobalId::new(globals.len() - 1)
        });
        let offset = self.wrap(address);
        Operand::Global { global, offset }
    }

    /// The C library's function of this name, even if the program defines one of its own.
    pub fn library_function(&mut self, name: &str, parameters: &[Type]) -> FunctionId {
        if let Some(&id) = self.library.get(name) {
            return id;
        }
        let id = self.add_function(declaration(
            name.into(),
            Linkage::Private,
            parameters.iter().copied(),
        ));
        self.library.insert(name.into(), id);
        id
    }

    /// Whether a function's body is a system header's stand-in for a library function, such as a
    /// fortified `strcpy`. A call to it is lowered as a call to that function.
    pub fn is_library_wrapper(&mut self, function: Value) -> bool {
        let stands_in = function.linkage() == LlvmLinkage::LLVMAvailableExternallyLinkage
            || function.name().ends_with(".inline");
        stands_in
            && function
                .function_location()
                .is_none_or(|location| self.locations.is_system(location))
    }

    fn declare_function(&mut self, symbol: Value) -> FunctionId {
        let signature = symbol.content_type();
        let parameters = signature
            .parameters()
            .into_iter()
            .flat_map(|ty| scalars(self.layout, ty));
        let mut function = declaration(
            symbol_name(symbol),
            linkage(symbol),
            parameters.map(|scalar| scalar.ty),
        );
        function.variadic = signature.is_variadic();
        function.is_hidden = symbol.is_hidden();
        if symbol.is_function() {
            // `-gline-tables-only` gives every function the type `void (void)`.
            let is_void = function.parameters.is_empty()
                && signature.result().kind() == TypeKind::LLVMVoidTypeKind;
            let is_real = |ty: &DebugType| is_void || !ty.signature().is_empty();
            function.c_type = self.type_id(symbol.declared_type().filter(is_real));
            function.never_returns = symbol.has_attribute("noreturn");
            function.returns_twice = returns_twice(symbol);
            // The positions are LLVM's, which are ours unless a struct is split.
            if function.parameters.len() == signature.parameters().len() {
                function.allocation_size = symbol.allocation_size();
            }
            if self.is_library_wrapper(symbol) {
                function.name = function.name.trim_end_matches(".inline").into();
                function.linkage = Linkage::Exported;
            } else if !symbol.is_declaration() {
                function.location = symbol
                    .function_location()
                    .map(|location| self.locations.id(location));
            }
        }
        self.add_function(function)
    }

    fn add_function(&mut self, function: Function) -> FunctionId {
        let functions = &mut self.unit.program.functions;
        functions.push(function);
        FunctionId::new(functions.len() - 1)
    }

    fn declare_global(&mut self, symbol: Value) -> GlobalId {
        let is_variable = symbol.kind() == ValueKind::LLVMGlobalVariableValueKind;
        let variable = is_variable.then(|| symbol.global_variable()).flatten();
        let symbol_name = symbol_name(symbol);
        // Without debug information a static local is `function.name`, and a literal is private.
        let undeclared_name =
            || (symbol.linkage() != LlvmLinkage::LLVMPrivateLinkage).then(|| symbol_name.clone());
        let ty = symbol.content_type();
        let complete = ty.is_sized() && !(symbol.is_declaration() && is_open_ended(ty));
        let global = Global {
            name: variable.map_or_else(undeclared_name, |variable| variable.name()),
            symbol: symbol_name,
            linkage: linkage(symbol),
            location: variable
                .and_then(|variable| variable.declared)
                .map(|location| self.locations.id(location)),
            c_type: self.type_id(variable.and_then(Variable::ty)),
            size: complete.then(|| self.layout.size(ty)),
            is_scalar: !ty.is_array() && !ty.is_struct(),
            is_device: false,
            constant: is_variable && symbol.is_read_only(),
            in_section: is_variable && symbol.section().is_some(),
            initialiser: None,
        };
        let globals = &mut self.unit.program.globals;
        globals.push(global);
        GlobalId::new(globals.len() - 1)
    }
}

/// Whether a definition may be larger than this type: it ends in an array with no length.
fn is_open_ended(ty: LlvmType) -> bool {
    if ty.is_struct() {
        // Padding may follow the array.
        (0..ty.field_count())
            .rev()
            .take(2)
            .any(|index| is_open_ended(ty.field(index)))
    } else {
        ty.is_array() && ty.length() == 0
    }
}

fn declaration(name: String, linkage: Linkage, parameters: impl Iterator<Item = Type>) -> Function {
    let values: Vec<_> = parameters
        .map(|ty| ValueInfo {
            ty,
            name: None,
            declared: None,
            c_type: TypeId::UNKNOWN,
            is_inlined_parameter: false,
        })
        .collect();
    let parameter = |index| Parameter {
        value: ValueId::new(index),
        c_type: TypeId::UNKNOWN,
        static_bytes: None,
        is_opaque: false,
    };
    Function {
        name,
        linkage,
        is_hidden: false,
        location: None,
        c_type: TypeId::UNKNOWN,
        parameters: (0..values.len()).map(parameter).collect(),
        variadic: false,
        never_returns: false,
        returns_twice: false,
        allocation_size: Vec::new(),
        values,
        blocks: Vec::new(),
        statements: Vec::new(),
    }
}

/// A name from an `asm` label may start with a byte that tells LLVM not to decorate it.
fn symbol_name(symbol: Value) -> String {
    symbol.name().trim_start_matches('\u{1}').into()
}

fn linkage(symbol: Value) -> Linkage {
    match symbol.linkage() {
        LlvmLinkage::LLVMInternalLinkage | LlvmLinkage::LLVMPrivateLinkage => Linkage::Private,
        LlvmLinkage::LLVMExternalLinkage | LlvmLinkage::LLVMCommonLinkage => Linkage::Exported,
        _ => Linkage::Weak,
    }
}
