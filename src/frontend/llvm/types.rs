//! LLVM's types, and their sizes on the target.

use llvm_sys::core::*;
use llvm_sys::prelude::LLVMTypeRef;
use llvm_sys::target::*;

use super::{TypeKind, Value, terminated_text};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LlvmType(pub(super) LLVMTypeRef);

impl LlvmType {
    accessors! { ty;
        fn kind() -> TypeKind = LLVMGetTypeKind(ty);
        fn is_sized() -> bool = LLVMTypeIsSized(ty) != 0;
        /// For a sized type.
        fn zero() -> Value = Value(LLVMConstNull(ty));
        /// For a sized type.
        fn poison() -> Value = Value(LLVMGetPoison(ty));
        /// For an integer.
        fn bits() -> u32 = LLVMGetIntTypeWidth(ty);
        /// For an array or a vector.
        fn element() -> LlvmType = LlvmType(LLVMGetElementType(ty));
        /// For an array.
        fn length() -> u64 = LLVMGetArrayLength2(ty);
        /// For a vector.
        fn lanes() -> u32 = LLVMGetVectorSize(ty);
        /// For a struct.
        fn name() -> Option<String> = terminated_text(LLVMGetStructName(ty));
        /// For a struct.
        fn field_count() -> u32 = LLVMCountStructElementTypes(ty);
        /// For a struct that has so many fields.
        fn field(index: u32) -> LlvmType = LlvmType(LLVMStructGetTypeAtIndex(ty, index));
        /// For a function type.
        fn is_variadic() -> bool = LLVMIsFunctionVarArg(ty) != 0;
        /// For a function type.
        fn result() -> LlvmType = LlvmType(LLVMGetReturnType(ty));
        /// For a function type.
        fn parameters() -> Vec<LlvmType> = {
            let mut types = vec![std::ptr::null_mut(); LLVMCountParamTypes(ty) as usize];
            LLVMGetParamTypes(ty, types.as_mut_ptr());
            types.into_iter().map(LlvmType).collect()
        };
    }

    pub fn is_array(self) -> bool {
        self.kind() == TypeKind::LLVMArrayTypeKind
    }

    pub fn is_struct(self) -> bool {
        self.kind() == TypeKind::LLVMStructTypeKind
    }

    pub fn is_union(self) -> bool {
        self.is_struct() && self.name().is_some_and(|name| name.starts_with("union."))
    }

    pub fn is_pointer(self) -> bool {
        self.kind() == TypeKind::LLVMPointerTypeKind
    }

    pub fn is_vector(self) -> bool {
        matches!(
            self.kind(),
            TypeKind::LLVMVectorTypeKind | TypeKind::LLVMScalableVectorTypeKind
        )
    }

    pub fn is_integer(self, bits: u32) -> bool {
        self.kind() == TypeKind::LLVMIntegerTypeKind && self.bits() == bits
    }
}

/// A module's data layout.
#[derive(Clone, Copy)]
pub struct DataLayout(pub(super) LLVMTargetDataRef);

impl DataLayout {
    accessors! { layout;
        /// The distance between two values of a sized type in an array.
        fn size(ty: LlvmType) -> u64 = LLVMABISizeOfType(layout, ty.0);
        /// How many bytes a load or store of a sized type touches.
        fn access_size(ty: LlvmType) -> u64 = LLVMStoreSizeOfType(layout, ty.0);
        /// For a sized struct that has so many fields.
        fn field_offset(ty: LlvmType, index: u32) -> u64 = LLVMOffsetOfElement(layout, ty.0, index);
        fn pointer_bytes() -> u32 = LLVMPointerSize(layout);
        fn is_big_endian() -> bool = LLVMByteOrder(layout) == LLVMByteOrdering::LLVMBigEndian;
    }
}
