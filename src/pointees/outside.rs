//! What code and data outside the program may refer to.

use fixedbitset::FixedBitSet;

use crate::ir::{FunctionId, Global, Linkage, Operand, Program};
use crate::models::{CallsBack, glibc_function};

/// The C library's variables. None points into the program unless the program has made it so.
const LIBRARY_VARIABLES: [&str; 22] = [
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
    unused
}
