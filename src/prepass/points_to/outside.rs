//! What code and data outside the program may refer to.

use fixedbitset::FixedBitSet;

use crate::ir::{FunctionId, Global, GlobalId, Linkage, Operand, Program};
use crate::models::{CallsBack, Model, Models, glibc_function};

/// The C library's variables. None points into the program unless the program has made it so.
const LIBRARY_VARIABLES: [&str; 27] = [
    "argp_program_version_hook",
    "argp_program_version",
    "argp_program_bug_address",
    "argp_err_exit_status",
    "obstack_alloc_failed_handler",
    "error_print_progname",
    "optind",
    "opterr",
    "optopt",
    "daylight",
    "signgam",
    "getdate_err",
    "error_message_count",
    "stdin",
    "stdout",
    "stderr",
    "optarg",
    "environ",
    "_environ",
    "__environ",
    "tzname",
    "timezone",
    "program_invocation_name",
    "program_invocation_short_name",
    "__progname",
    "in6addr_any",
    "in6addr_loopback",
];

pub fn is_library_variable(global: &Global) -> bool {
    global.linkage != Linkage::Private && LIBRARY_VARIABLES.contains(&&*global.symbol)
}

/// `None` unless it is the C library's. Off Linux, any name may be one of the program's other files.
pub fn library_function(program: &Program, id: FunctionId) -> Option<CallsBack> {
    let function = program.function(id);
    (!function.is_defined() && program.target.triple.contains("linux"))
        .then(|| glibc_function(&function.name))?
}

/// Whether a variable that is defined elsewhere may start with the address of one that the program exports.
pub fn has_outside_data(program: &Program) -> bool {
    let word = u64::from(program.target.pointer_bytes);
    program.globals.iter().any(|global| {
        global.initialiser.is_none()
            && !global.is_device
            && global.size.is_none_or(|bytes| bytes >= word)
            && !is_library_variable(global)
    })
}

/// The variables that a file of models declares to be filled from outside.
pub fn input_variables(program: &Program, models: &Models) -> Vec<GlobalId> {
    let is_input = |global: &Global| !global.constant && models.is_input(global.source_name());
    let all = (0..).map(GlobalId).zip(&program.globals);
    all.filter(|own| is_input(own.1)).map(|own| own.0).collect()
}

/// The globals that need not start as their initialisers say: those of input, and those with a weak definition.
pub fn replaceable_globals(program: &Program, input_variables: &[GlobalId]) -> FixedBitSet {
    let weak =
        (0..program.globals.len()).filter(|id| program.globals[*id].linkage == Linkage::Weak);
    weak.chain(input_variables.iter().map(|id| id.index()))
        .collect()
}

/// The functions that are exported though the program makes no use of them.
pub fn for_outside(program: &Program) -> FixedBitSet {
    let is_exported = |id: &FunctionId| {
        program.function(*id).linkage != Linkage::Private && program.function(*id).name != "main"
    };
    let exported = program.function_ids().filter(is_exported);
    let mut unused: FixedBitSet = exported.map(FunctionId::index).collect();
    unused.grow(program.functions.len());
    let in_code = program.functions.iter().flat_map(|own| own.operands());
    for operand in in_code.chain(program.initial_addresses().map(|entry| entry.1)) {
        if let Operand::Function(id) = operand {
            unused.remove(id.index());
        }
    }
    unused.extend(program.unused_by_a_member.iter().map(|id| id.index()));
    unused
}

/// Whether code outside the program and the C library may run in its name.
pub fn is_unseen(program: &Program, models: &[Option<&Model>], id: FunctionId) -> bool {
    let function = program.function(id);
    models[id.index()].is_none()
        && library_function(program, id).is_none()
        && (!function.is_defined() || function.linkage == Linkage::Weak)
}

/// The functions that are called by their names from outside, though the program runs no unknown code: an allocator
/// that replaces the C library's, and without an operating system, whatever a table of interrupts may hold.
pub fn hooks(program: &Program, for_outside: &FixedBitSet) -> Vec<FunctionId> {
    let is_hook = |id: &FunctionId| {
        let function = program.function(*id);
        let is_allocator = ["malloc", "calloc", "realloc", "free"].contains(&&*function.name)
            && function.linkage != Linkage::Private;
        function.is_defined()
            && if program.target.is_bare_metal() {
                for_outside.contains(id.index())
            } else {
                is_allocator
            }
    };
    program.function_ids().filter(is_hook).collect()
}
