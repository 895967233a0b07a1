//! LLVM's values: globals, constants, arguments, blocks and instructions.

use std::ffi::{c_char, c_uint};

use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::{LLVMAtomicOrdering, LLVMAttributeFunctionIndex, LLVMUnnamedAddr, LLVMVisibility};

use super::{IntPredicate, LlvmLinkage, LlvmType, Opcode, ValueKind, list, terminated_text, text};

unsafe extern "C" {
    // llvm-sys 221 declares the length as a number, where LLVM takes a pointer to one.
    fn LLVMGetRawDataValues(constant: LLVMValueRef, length: *mut usize) -> *const c_char;
    // Its enum lacks the newest operators.
    fn LLVMGetAtomicRMWBinOp(instruction: LLVMValueRef) -> c_uint;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value(pub(super) LLVMValueRef);

/// Any value.
impl Value {
    accessors! { value;
        fn kind() -> ValueKind = LLVMGetValueKind(value);
        fn ty() -> LlvmType = LlvmType(LLVMTypeOf(value));
        fn name() -> String = text(|length| LLVMGetValueName2(value, length));
        fn is_constant() -> bool = LLVMIsConstant(value) != 0;
        /// Whether it is a constant whose bits are all zero.
        fn is_zero() -> bool = LLVMIsNull(value) != 0;
        /// Whether it is `undef` or `poison`.
        fn is_undefined() -> bool = LLVMIsUndef(value) != 0;
        /// What an instruction or a constant expression does.
        fn opcode() -> Option<Opcode> = match LLVMGetValueKind(value) {
            ValueKind::LLVMInstructionValueKind => Some(LLVMGetInstructionOpcode(value)),
            ValueKind::LLVMConstantExprValueKind => Some(LLVMGetConstOpcode(value)),
            _ => None,
        };
        /// An integer constant of at most 64 bits, sign-extended.
        fn as_integer() -> Option<i64> = {
            let fits = !LLVMIsAConstantInt(value).is_null()
                && !LlvmType(LLVMTypeOf(value)).is_vector()
                && LLVMGetIntTypeWidth(LLVMTypeOf(value)) <= 64;
            fits.then(|| LLVMConstIntGetSExtValue(value))
        };
        /// The instructions that use an instruction or an argument, once for each use.
        fn users() -> impl Iterator<Item = Value> =
            list(LLVMGetFirstUse(value), LLVMGetNextUse).map(|using| Value(LLVMGetUser(using)));
    }

    pub fn is(self, opcode: Opcode) -> bool {
        self.opcode() == Some(opcode)
    }

    pub fn is_function(self) -> bool {
        self.kind() == ValueKind::LLVMFunctionValueKind
    }
}

/// Instructions and constants.
impl Value {
    accessors! { value;
        fn operand_count() -> u32 = LLVMGetNumOperands(value) as u32;
        /// For one that has so many operands.
        fn operand(index: u32) -> Value = Value(LLVMGetOperand(value, index));
        /// For an instruction that has so many operands. The type must stay the same.
        fn set_operand(index: u32, operand: Value) -> () = LLVMSetOperand(value, index, operand.0);
        /// For an instruction, which may not be used again, and a value of its type.
        fn replace_by(other: Value) -> () = {
            LLVMReplaceAllUsesWith(value, other.0);
            LLVMInstructionEraseFromParent(value);
        };
        /// For an instruction other than a terminator.
        fn next() -> Value = Value(LLVMGetNextInstruction(value));
        /// For an `add`, a `sub` or a `mul` instruction: whether it is marked as never wrapping when signed.
        fn cannot_wrap() -> bool = LLVMGetNSW(value) != 0;
        /// For a constant struct, array or vector.
        fn element(index: u32) -> Option<Value> = {
            let element = LLVMGetAggregateElement(value, index);
            (!element.is_null()).then_some(Value(element))
        };
        /// For a constant data array or vector. The bytes are in the host's order.
        fn data() -> Vec<u8> = {
            let mut length = 0;
            let start = LLVMGetRawDataValues(value, &mut length);
            std::slice::from_raw_parts(start.cast(), length).to_vec()
        };
        /// For a floating-point constant of so many bits.
        fn float_as_integer(bits: u32) -> Value = {
            let context = LLVMGetTypeContext(LLVMTypeOf(value));
            Value(LLVMConstBitCast(value, LLVMIntTypeInContext(context, bits)))
        };
        /// For an `alloca`.
        fn allocated_type() -> LlvmType = LlvmType(LLVMGetAllocatedType(value));
        /// For a `getelementptr`.
        fn indexed_type() -> LlvmType = LlvmType(LLVMGetGEPSourceElementType(value));
        /// For a load or a store: whether it is volatile or atomic.
        fn is_shared() -> bool = LLVMGetVolatile(value) != 0
            || LLVMGetOrdering(value) != LLVMAtomicOrdering::LLVMAtomicOrderingNotAtomic;
        /// For an `icmp`.
        fn predicate() -> IntPredicate = LLVMGetICmpPredicate(value);
        /// For an `fcmp`: its predicate, which has a bit for each outcome that makes it true.
        fn float_outcomes() -> u8 = LLVMGetFCmpPredicate(value) as u8;
        /// For an `atomicrmw`.
        fn atomic_operator() -> u32 = LLVMGetAtomicRMWBinOp(value);
        /// For the address of a label.
        fn labelled_block() -> Value = Value(LLVMBasicBlockAsValue(LLVMGetBlockAddressBasicBlock(value)));
        /// For an `extractvalue` or an `insertvalue`.
        fn indices() -> Vec<u32> =
            std::slice::from_raw_parts(LLVMGetIndices(value), LLVMGetNumIndices(value) as usize).to_vec();
        /// For a phi: each predecessor, and the value that comes from it.
        fn incoming() -> impl Iterator<Item = (Value, Value)> = (0..LLVMCountIncoming(value)).map(move |index| {
            let block = LLVMBasicBlockAsValue(LLVMGetIncomingBlock(value, index));
            (Value(block), Value(LLVMGetIncomingValue(value, index)))
        });
        /// For a terminator.
        fn successors() -> Vec<Value> = (0..LLVMGetNumSuccessors(value))
            .map(|index| Value(LLVMBasicBlockAsValue(LLVMGetSuccessor(value, index))))
            .collect();
        /// For a conditional branch.
        fn condition() -> Value = Value(LLVMGetCondition(value));
        /// For a switch: the value that leads to a successor other than the first.
        fn case_value(successor: u32) -> Value = Value(LLVMGetSwitchCaseValue(value, successor));
    }

    /// The index of an `extractelement` or an `insertelement`, unless it is a constant inside the vector.
    pub fn lane(self) -> Option<Value> {
        let index = match self.opcode()? {
            Opcode::LLVMExtractElement => self.operand(1),
            Opcode::LLVMInsertElement => self.operand(2),
            _ => return None,
        };
        let lanes = 0..i64::from(self.operand(0).ty().lanes());
        (!index.as_integer().is_some_and(|own| lanes.contains(&own))).then_some(index)
    }

    pub fn operands(self) -> impl Iterator<Item = Value> {
        (0..self.operand_count()).map(move |index| self.operand(index))
    }
}

/// Calls.
impl Value {
    accessors! { call;
        fn callee() -> Value = Value(LLVMGetCalledValue(call));
        fn arguments() -> Vec<Value> =
            (0..LLVMGetNumArgOperands(call)).map(|index| Value(LLVMGetOperand(call, index))).collect();
        fn call_has_attribute(name: &str) -> bool =
            !LLVMGetCallSiteEnumAttribute(call, LLVMAttributeFunctionIndex, attribute_kind(name)).is_null();
        /// The type of the copy that an argument is passed as.
        fn byval_type(argument: u32) -> Option<LlvmType> =
            attribute_type(LLVMGetCallSiteEnumAttribute(call, argument + 1, attribute_kind("byval")));
        /// Whether an argument stands for a struct that is passed or returned by value.
        fn passes_struct(argument: u32) -> bool = ["byval", "sret"].into_iter()
            .any(|name| !LLVMGetCallSiteEnumAttribute(call, argument + 1, attribute_kind(name)).is_null());
        /// For the callee of inline assembly.
        fn constraints() -> String = text(|length| LLVMGetInlineAsmConstraintString(call, length));
    }

    /// The name of the function that a direct call calls. `None` for any other value.
    pub fn callee_name(self) -> Option<String> {
        (self.is(Opcode::LLVMCall) && self.callee().is_function()).then(|| self.callee().name())
    }
}

/// Globals, functions and their blocks.
impl Value {
    accessors! { global;
        fn linkage() -> LlvmLinkage = LLVMGetLinkage(global);
        fn is_hidden() -> bool = LLVMGetVisibility(global) == LLVMVisibility::LLVMHiddenVisibility;
        fn is_declaration() -> bool = LLVMIsDeclaration(global) != 0;
        /// The type of what a global's address points to.
        fn content_type() -> LlvmType = LlvmType(LLVMGlobalGetValueType(global));
        fn section() -> Option<String> = terminated_text(LLVMGetSection(global)).filter(|name| !name.is_empty());
        fn has_local_unnamed_address() -> bool = LLVMGetUnnamedAddress(global) == LLVMUnnamedAddr::LLVMLocalUnnamedAddr;
        /// For a variable.
        fn is_read_only() -> bool = LLVMIsGlobalConstant(global) != 0;
        /// For a variable.
        fn is_externally_initialised() -> bool = LLVMIsExternallyInitialized(global) != 0;
        /// For a function.
        fn has_attribute(name: &str) -> bool =
            !LLVMGetEnumAttributeAtIndex(global, LLVMAttributeFunctionIndex, attribute_kind(name)).is_null();
        /// For a function: whether it is declared to touch no memory at all.
        fn touches_no_memory() -> bool = {
            let effects = LLVMGetEnumAttributeAtIndex(global, LLVMAttributeFunctionIndex, attribute_kind("memory"));
            !effects.is_null() && LLVMGetEnumAttributeValue(effects) == 0
        };
        /// For a function: the parameters that its `alloc_size` names.
        fn allocation_size() -> Vec<u32> = {
            let attribute = LLVMGetEnumAttributeAtIndex(global, LLVMAttributeFunctionIndex, attribute_kind("allocsize"));
            let both = (!attribute.is_null()).then(|| LLVMGetEnumAttributeValue(attribute));
            let positions = both.into_iter().flat_map(|both| [(both >> 32) as u32, both as u32]);
            positions.filter(|position| *position != u32::MAX).collect()
        };
        /// For a function: the bytes that a parameter promises, as `[static N]` does.
        fn dereferenceable(parameter: u32) -> Option<u64> = {
            let attribute = LLVMGetEnumAttributeAtIndex(global, parameter + 1, attribute_kind("dereferenceable"));
            (!attribute.is_null()).then(|| LLVMGetEnumAttributeValue(attribute))
        };
        /// For a function: the type of the struct that a parameter passes or returns in memory.
        fn struct_in_memory(parameter: u32) -> Option<LlvmType> = ["byval", "sret"].into_iter().find_map(|name| {
            attribute_type(LLVMGetEnumAttributeAtIndex(global, parameter + 1, attribute_kind(name)))
        });
        /// For a function.
        fn parameters() -> impl Iterator<Item = Value> = list(LLVMGetFirstParam(global), LLVMGetNextParam).map(Value);
        /// For a function.
        fn blocks() -> impl Iterator<Item = Value> = list(LLVMGetFirstBasicBlock(global), LLVMGetNextBasicBlock)
            .map(|block| Value(LLVMBasicBlockAsValue(block)));
        /// For a block.
        fn instructions() -> impl Iterator<Item = Value> =
            list(LLVMGetFirstInstruction(LLVMValueAsBasicBlock(global)), LLVMGetNextInstruction).map(Value);
        /// For a block.
        fn terminator() -> Value = Value(LLVMGetBasicBlockTerminator(LLVMValueAsBasicBlock(global)));
    }

    /// For a function: the instructions of all its blocks.
    pub fn body(self) -> impl Iterator<Item = Value> {
        self.blocks().flat_map(Value::instructions)
    }
}

pub(super) fn attribute_kind(name: &str) -> u32 {
    // SAFETY: LLVM reads `name.len()` bytes.
    unsafe { LLVMGetEnumAttributeKindForName(name.as_ptr().cast(), name.len()) }
}

/// # Safety
/// `attribute` must be null or a type attribute.
unsafe fn attribute_type(attribute: LLVMAttributeRef) -> Option<LlvmType> {
    // SAFETY: the caller's promise.
    (!attribute.is_null()).then(|| LlvmType(unsafe { LLVMGetTypeAttributeValue(attribute) }))
}
