//! What the source does with an address in the expression that computes it.
//!
//! `m[0][j]` must stay in its row, while `p = &m[0][0]` may walk the whole matrix. Once `p` is an SSA
//! value the two look alike, so this is read before locals are promoted.

use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::DEEPEST;
use super::llvm::{DataLayout, DebugType, LlvmType, Module, Opcode, Value};
use super::preamble::annotated_line;

/// What follows `str`, `wcs`, `stp` or `wcp` in the names of the library's string functions.
const STRING_OPERATIONS: [&str; 27] = [
    "cpy", "ncpy", "lcpy", "cat", "ncat", "lcat", "len", "nlen", "cmp", "ncmp", "casecmp",
    "ncasecmp", "chr", "rchr", "chrnul", "str", "casestr", "spn", "cspn", "pbrk", "tok", "tok_r",
    "dup", "ndup", "coll", "xfrm", "ftime",
];
const OTHER_STRING_FUNCTIONS: [&str; 11] = [
    "gets", "fgets", "fgetws", "puts", "fputs", "atoi", "atol", "strtol", "strtoul", "getcwd",
    "realpath",
];
const BYTE_FUNCTIONS: [&str; 20] = [
    "memcpy", "mempcpy", "memmove", "memset", "memcmp", "memchr", "wmemcpy", "wmemmove", "wmemset",
    "bcopy", "bzero", "bcmp", "read", "write", "fread", "fwrite", "recv", "send", "recvfrom",
    "sendto",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    /// The element that it points to is read or written, as in `a[i] = 0` or `a[i].x`.
    Subscript,
    /// It is read or written after pointer arithmetic, or as a wider type.
    Access,
    /// It is passed to a string function.
    String,
    /// It is passed to a function like `memcpy`, which may well be meant for a whole struct or matrix.
    Bytes,
    /// It may be kept.
    Other,
}

#[derive(Default)]
pub struct Syntax {
    /// Whether the source was compiled with the preamble.
    pub is_annotated: bool,
    /// Whether a constant address may stand for a variable that points into a member.
    pub has_folded_pointers: bool,
    /// For addresses of arrays and their elements, and pointers that are loaded from members.
    usages: FxHashMap<Value, Usage>,
    /// For the address of a row of variable length, its number of elements.
    row_lengths: FxHashMap<Value, Value>,
}

impl Syntax {
    pub fn read(&mut self, layout: DataLayout, function: Value) {
        let is_redundant =
            |call: &Value| annotated_line(*call).is_some() && names_member(call.operand(0));
        for call in function.body().filter(is_redundant).collect::<Vec<_>>() {
            call.replace_by(call.operand(0));
        }
        for instruction in function.body().filter(|own| own.ty().is_pointer()) {
            let is_of_interest = match instruction.opcode() {
                Some(Opcode::LLVMGetElementPtr) => {
                    !names_member(instruction) || result_type(instruction).is_array()
                }
                Some(Opcode::LLVMLoad) => is_member(instruction.operand(0)),
                _ => annotated_line(instruction).is_some(),
            };
            if is_of_interest
                && let usage = usage_of(layout, instruction)
                && usage != Usage::Other
            {
                self.usages.insert(instruction, usage);
            }
            self.row_lengths
                .extend(row_length(instruction).map(|length| (instruction, length)));
        }
    }

    pub fn usage(&self, instruction: Value) -> Usage {
        self.usages
            .get(&instruction)
            .copied()
            .unwrap_or(Usage::Other)
    }

    /// The `mul` whose second operand is the number of elements in the row at this address.
    pub fn row_product(&self, address: Value) -> Option<Value> {
        self.row_lengths.get(&address).copied()
    }
}

/// clang replaces each use of `char *const p = global.array` by an address that names no member.
pub fn has_folded_pointers(module: &Module) -> bool {
    let stores_constant = |local: Value| {
        let mut stores = local.users().filter(|user| user.is(Opcode::LLVMStore));
        stores.any(|store| is_derived_from_constant(store.operand(0)))
    };
    let has_folded_local = |function: Value| {
        let declared = function.body().flat_map(Value::variables);
        let constant: FxHashSet<Value> = declared
            .filter(|(_, variable)| variable.ty().is_some_and(DebugType::is_constant_pointer))
            .map(|(address, _)| address)
            .collect();
        let mut locals = function.body().filter(|own| own.is(Opcode::LLVMAlloca));
        !constant.is_empty() && locals.any(|own| constant.contains(&own) && stores_constant(own))
    };
    let mut statics = module.static_variable_types().into_iter();
    statics.any(DebugType::is_constant_pointer) || module.functions().any(has_folded_local)
}

fn is_derived_from_constant(pointer: Value) -> bool {
    let base = |own: &Value| {
        let is_step = own.is(Opcode::LLVMGetElementPtr) || annotated_line(*own).is_some();
        is_step.then(|| own.operand(0))
    };
    // The limit is for damaged input: in code that never runs, a step may be its own base.
    let mut bases = std::iter::successors(Some(pointer), base).take(DEEPEST);
    bases.any(|own| own.is_constant() && !own.is_zero())
}

fn usage_of(layout: DataLayout, pointer: Value) -> Usage {
    let usages = pointer
        .users()
        .map(|user| usage_by(layout, pointer, user, || usage_of(layout, user)));
    usages
        .reduce(|all, own| if all == own { all } else { Usage::Other })
        .unwrap_or(Usage::Other)
}

/// What one user does with a pointer. If that is more arithmetic, `later` is the usage of its result.
pub fn usage_by(
    layout: DataLayout,
    pointer: Value,
    user: Value,
    later: impl Fn() -> Usage,
) -> Usage {
    let element = pointer
        .is(Opcode::LLVMGetElementPtr)
        .then(|| result_type(pointer));
    let size = |ty: LlvmType| ty.is_sized().then(|| layout.size(ty));
    let access = |ty: LlvmType| match size(ty) <= element.and_then(size) {
        true => Usage::Subscript,
        false => Usage::Access,
    };
    match user.opcode() {
        Some(Opcode::LLVMLoad) => access(user.ty()),
        Some(Opcode::LLVMStore) if user.operand(0) != pointer => access(user.operand(0).ty()),
        Some(Opcode::LLVMAtomicRMW | Opcode::LLVMAtomicCmpXchg) if user.operand(0) == pointer => {
            access(user.operand(1).ty())
        }
        Some(Opcode::LLVMGetElementPtr) if names_member(user) => access(user.indexed_type()),
        Some(Opcode::LLVMGetElementPtr) => match later() {
            Usage::Subscript
                if user.operand_count() == 2 || element != Some(user.indexed_type()) =>
            {
                Usage::Access
            }
            usage => usage,
        },
        Some(Opcode::LLVMCall) if annotated_line(user).is_some() => match element {
            Some(ty) if ty.is_struct() => Usage::Subscript,
            _ => Usage::Access,
        },
        Some(Opcode::LLVMCall)
            if (0..)
                .zip(user.arguments())
                .any(|(position, own)| own == pointer && user.passes_struct(position)) =>
        {
            element
                .filter(|ty| ty.is_struct())
                .map_or(Usage::Access, |_| Usage::Subscript)
        }
        Some(Opcode::LLVMCall) => match user.callee_name().map(|name| argument_usage(&name)) {
            // An assignment of a struct.
            Some(Usage::Bytes)
                if element.is_some_and(LlvmType::is_struct)
                    && user
                        .arguments()
                        .get(2)
                        .and_then(|count| count.as_integer()?.try_into().ok())
                        == element.and_then(size) =>
            {
                Usage::Subscript
            }
            usage => usage.unwrap_or(Usage::Other),
        },
        _ => Usage::Other,
    }
}

/// What a function of this name takes its pointers for. Fortified and renamed forms count too.
fn argument_usage(name: &str) -> Usage {
    let name = name
        .trim_start_matches("llvm.")
        .split('.')
        .next()
        .unwrap_or_default();
    let name = name
        .trim_end_matches("_chk")
        .trim_start_matches("__isoc99_")
        .trim_start_matches("__isoc23_")
        .trim_start_matches("__");
    let operation = ["str", "wcs", "stp", "wcp"]
        .iter()
        .find_map(|family| name.strip_prefix(family));
    let formatter = name.strip_suffix("printf").or(name.strip_suffix("scanf"));
    if operation.is_some_and(|operation| STRING_OPERATIONS.contains(&operation))
        || formatter.is_some_and(|letters| letters.chars().all(|letter| "vsnfdw".contains(letter)))
        || OTHER_STRING_FUNCTIONS.contains(&name)
    {
        Usage::String
    } else if BYTE_FUNCTIONS.contains(&name) {
        Usage::Bytes
    } else {
        Usage::Other
    }
}

/// Whether it is `&p->member`, for a struct.
fn names_member(address: Value) -> bool {
    address.is(Opcode::LLVMGetElementPtr)
        && address.operand_count() == 3
        && address.indexed_type().is_struct()
}

fn is_member(address: Value) -> bool {
    names_member(address) || annotated_line(address).is_some()
}

/// The type of what a `getelementptr` points to.
pub fn result_type(gep: Value) -> LlvmType {
    gep.operands()
        .skip(2)
        .fold(gep.indexed_type(), |ty, index| match index.as_integer() {
            Some(field) if ty.is_struct() => ty.field(field as u32),
            // A vector of indices picks the same field in each lane, and is not followed.
            None if ty.is_struct() => ty,
            _ => ty.element(),
        })
}

/// clang finds row `i` of `m[rows][columns]` by `i * columns`, placed at the subscript. A product
/// that the source spells out has a place of its own, or in a macro, shares it with its operands.
fn row_length(address: Value) -> Option<Value> {
    let place = |value: Value| {
        let is_instruction = value.opcode().is_some() && !value.is_constant();
        is_instruction.then(|| value.locations().next())?
    };
    let is_step = address.is(Opcode::LLVMGetElementPtr) && address.operand_count() == 2;
    let product = is_step
        .then(|| address.operand(1))
        .filter(|index| !index.is_constant() && index.is(Opcode::LLVMMul))?;
    if !product.cannot_wrap() || place(product)? != place(address)? {
        return None;
    }
    let mut length = product.operand(1);
    // The rows of a further dimension multiply their lengths at each use.
    while length.is(Opcode::LLVMMul) && !length.is_constant() && place(length) == place(address) {
        length = length.operands().find(|factor| !factor.is_constant())?;
    }
    // The length of a row was computed where the matrix is declared, and not just now.
    let is_declared =
        place(length).is_some_and(|own| Some(own) != place(address)) && length.next() != product;
    is_declared.then_some(product)
}
