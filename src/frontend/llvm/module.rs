//! Reading a module, and the few edits that prepare it for lowering.

use inkwell::builder::Builder;
use inkwell::context::Context;
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::passes::PassBuilderOptions;
use llvm_sys::LLVMAttributeFunctionIndex;
use llvm_sys::core::*;
use llvm_sys::error::LLVMConsumeError;
use llvm_sys::prelude::*;
use llvm_sys::target::LLVMGetModuleDataLayout;
use llvm_sys::transforms::pass_builder::LLVMRunPasses;

use super::value::attribute_kind;
use super::{DataLayout, DebugType, LlvmType, Value, debug, list};

/// The version of the LLVM library that is loaded.
pub fn version() -> (u32, u32, u32) {
    inkwell::support::get_llvm_version()
}

/// A module that has passed LLVM's verifier.
pub struct Module<'context> {
    inner: inkwell::module::Module<'context>,
    builder: Builder<'context>,
}

impl<'context> Module<'context> {
    /// Reads bitcode or textual IR. The error is LLVM's, which calls the file `input`.
    pub fn parse(context: &'context Context, bytes: &[u8]) -> Result<Self, String> {
        let buffer = MemoryBuffer::create_from_memory_range_copy(bytes, "input");
        let text = |error: inkwell::support::LLVMString| error.to_string_lossy().into_owned();
        let inner = context.create_module_from_ir(buffer).map_err(text)?;
        inner.verify().map_err(text)?;
        Ok(Self {
            inner,
            builder: context.create_builder(),
        })
    }

    pub fn triple(&self) -> String {
        self.inner
            .get_triple()
            .as_str()
            .to_string_lossy()
            .into_owned()
    }

    pub fn source_name(&self) -> String {
        self.inner
            .get_source_file_name()
            .to_string_lossy()
            .into_owned()
    }

    pub fn layout(&self) -> DataLayout {
        // SAFETY: the module is alive.
        DataLayout(unsafe { LLVMGetModuleDataLayout(self.inner.as_mut_ptr()) })
    }

    pub fn integer_flag(&self, name: &str) -> Option<i64> {
        let module = self.inner.as_mut_ptr();
        // SAFETY: the module is alive. A constant that is wrapped as metadata is its own only operand.
        unsafe {
            let flag = LLVMGetModuleFlag(module, name.as_ptr().cast(), name.len());
            if flag.is_null() {
                return None;
            }
            let wrapped =
                LLVMIsAValueAsMetadata(LLVMMetadataAsValue(LLVMGetModuleContext(module), flag));
            (!wrapped.is_null())
                .then(|| Value(LLVMGetOperand(wrapped, 0)))?
                .as_integer()
        }
    }

    pub fn functions(&self) -> impl Iterator<Item = Value> + use<> {
        self.walk(LLVMGetFirstFunction, LLVMGetNextFunction)
    }

    pub fn variables(&self) -> impl Iterator<Item = Value> + use<> {
        self.walk(LLVMGetFirstGlobal, LLVMGetNextGlobal)
    }

    pub fn aliases(&self) -> impl Iterator<Item = Value> + use<> {
        self.walk(LLVMGetFirstGlobalAlias, LLVMGetNextGlobalAlias)
    }

    pub fn ifuncs(&self) -> impl Iterator<Item = Value> + use<> {
        self.walk(LLVMGetFirstGlobalIFunc, LLVMGetNextGlobalIFunc)
    }

    fn walk(
        &self,
        first: unsafe extern "C" fn(LLVMModuleRef) -> LLVMValueRef,
        next: unsafe extern "C" fn(LLVMValueRef) -> LLVMValueRef,
    ) -> impl Iterator<Item = Value> + use<> {
        // SAFETY: the module is alive, and each caller passes the two functions of one list.
        unsafe { list(first(self.inner.as_mut_ptr()), next).map(Value) }
    }

    /// The types that the source casts to.
    pub fn retained_types(&self) -> Vec<DebugType> {
        let units = self.compile_units().into_iter();
        units.flat_map(debug::retained_types).collect()
    }

    /// The command line that each of its sources was compiled with, if that was recorded.
    pub fn command_lines(&self) -> Vec<Option<String>> {
        let units = self.compile_units().into_iter();
        units.map(debug::command_line).collect()
    }

    pub fn static_variable_types(&self) -> Vec<DebugType> {
        let units = self.compile_units().into_iter();
        units.flat_map(debug::static_variable_types).collect()
    }

    fn compile_units(&self) -> Vec<LLVMValueRef> {
        let (module, name) = (self.inner.as_mut_ptr(), c"llvm.dbg.cu".as_ptr());
        // SAFETY: the module is alive, and `units` has room for every operand.
        unsafe {
            let mut units =
                vec![std::ptr::null_mut(); LLVMGetNamedMetadataNumOperands(module, name) as usize];
            LLVMGetNamedMetadataOperands(module, name, units.as_mut_ptr());
            units
        }
    }

    /// Inserts `freeze operand` before an instruction. To `mem2reg` it is a value like any other,
    /// and a use that it does not understand.
    pub fn freeze_before(&self, instruction: Value, operand: Value) -> Value {
        let builder = self.builder.as_mut_ptr();
        // SAFETY: both values are in this module.
        unsafe {
            LLVMPositionBuilderBefore(builder, instruction.0);
            Value(LLVMBuildFreeze(builder, operand.0, c"".as_ptr()))
        }
    }

    /// Inserts an `alloca` for one value of a sized type before an instruction.
    pub fn allocate_before(&self, instruction: Value, ty: LlvmType) -> Value {
        let builder = self.builder.as_mut_ptr();
        // SAFETY: the instruction and the type are in this module.
        unsafe {
            LLVMPositionBuilderBefore(builder, instruction.0);
            Value(LLVMBuildAlloca(builder, ty.0, c"".as_ptr()))
        }
    }

    /// Inserts a load from an `alloca` before an instruction.
    pub fn load_before(&self, instruction: Value, alloca: Value) -> Value {
        let (builder, ty) = (self.builder.as_mut_ptr(), alloca.allocated_type());
        // SAFETY: both values are in this module.
        unsafe {
            LLVMPositionBuilderBefore(builder, instruction.0);
            Value(LLVMBuildLoad2(builder, ty.0, alloca.0, c"".as_ptr()))
        }
    }

    /// Inserts a store to an `alloca` before an instruction.
    pub fn store_before(&self, instruction: Value, value: Value, alloca: Value) {
        let builder = self.builder.as_mut_ptr();
        // SAFETY: the values are in this module.
        unsafe {
            LLVMPositionBuilderBefore(builder, instruction.0);
            LLVMBuildStore(builder, value.0, alloca.0);
        }
    }

    /// Stores an arbitrary value of type `ty` into an `alloca`, right behind it.
    pub fn store_arbitrary(&self, alloca: Value, ty: LlvmType) {
        let next = alloca.next();
        self.store_before(next, self.freeze_before(next, ty.poison()), alloca);
    }

    /// Makes a store write the frozen form of its value.
    pub fn freeze_stored_value(&self, store: Value) {
        store.set_operand(0, self.freeze_before(store, store.operand(0)));
    }

    /// Runs `mem2reg`, also on the functions that `-O0` marks `optnone`.
    pub fn run_mem2reg(&self) {
        let options = PassBuilderOptions::create();
        // SAFETY: the module is alive, and this pass needs no target machine.
        unsafe {
            for function in self.functions() {
                LLVMRemoveEnumAttributeAtIndex(
                    function.0,
                    LLVMAttributeFunctionIndex,
                    attribute_kind("optnone"),
                );
            }
            let error = LLVMRunPasses(
                self.inner.as_mut_ptr(),
                c"mem2reg".as_ptr(),
                std::ptr::null_mut(),
                options.as_mut_ptr(),
            );
            if !error.is_null() {
                // Locals that stay in memory cost precision, and nothing else.
                LLVMConsumeError(error);
            }
        }
    }
}
