//! How a value of an LLVM type splits into scalars.

use smallvec::SmallVec;

use super::llvm::{DataLayout, LlvmType, TypeKind};
use crate::ir::Type;

/// A larger aggregate stays whole, as one value of `Type::Other`.
const MOST_SCALARS: u64 = 64;

#[derive(Clone, Copy)]
pub struct Scalar {
    pub ty: Type,
    pub offset: u64,
    pub bytes: u64,
}

/// The type of a value that is not split.
pub fn scalar_type(ty: LlvmType) -> Type {
    match ty.kind() {
        TypeKind::LLVMIntegerTypeKind if ty.bits() <= 64 => Type::Int(ty.bits() as u8),
        TypeKind::LLVMPointerTypeKind => Type::Pointer,
        TypeKind::LLVMFloatTypeKind | TypeKind::LLVMDoubleTypeKind => Type::Float,
        _ => Type::Other,
    }
}

/// Whether it is an aggregate that becomes one value for each of its scalars.
pub fn is_split(ty: LlvmType) -> bool {
    (ty.is_struct() || ty.is_array()) && ty.is_sized() && count(ty) <= MOST_SCALARS
}

fn count(ty: LlvmType) -> u64 {
    if ty.is_array() {
        // An array of empty structs has no scalars, but must not be walked.
        ty.length().saturating_mul(count(ty.element()).max(1))
    } else if ty.is_struct() {
        (0..ty.field_count())
            .map(|index| count(ty.field(index)))
            .fold(0, u64::saturating_add)
    } else {
        1
    }
}

/// The offset and the type of each field or element of a split aggregate.
pub fn parts(layout: DataLayout, ty: LlvmType) -> Vec<(u64, LlvmType)> {
    if ty.is_array() {
        let stride = layout.size(ty.element());
        (0..ty.length())
            .map(|index| (index * stride, ty.element()))
            .collect()
    } else {
        (0..ty.field_count())
            .map(|index| (layout.field_offset(ty, index), ty.field(index)))
            .collect()
    }
}

pub fn scalars(layout: DataLayout, ty: LlvmType) -> SmallVec<[Scalar; 2]> {
    let mut all = SmallVec::new();
    if is_split(ty) {
        for (start, part) in parts(layout, ty) {
            let moved = |scalar: Scalar| Scalar {
                offset: start + scalar.offset,
                ..scalar
            };
            all.extend(scalars(layout, part).into_iter().map(moved));
        }
    } else if ty.kind() != TypeKind::LLVMVoidTypeKind {
        all.push(Scalar {
            ty: scalar_type(ty),
            offset: 0,
            bytes: access_bytes(layout, ty),
        });
    }
    all
}

fn access_bytes(layout: DataLayout, ty: LlvmType) -> u64 {
    if ty.is_sized() {
        layout.access_size(ty)
    } else {
        0
    }
}

/// How many scalars of a split aggregate come before the part that `indices` lead to.
pub fn scalars_before(layout: DataLayout, mut ty: LlvmType, indices: &[u32]) -> usize {
    let mut before = 0;
    for &index in indices {
        let parts = parts(layout, ty);
        let earlier = &parts[..index as usize];
        before += earlier
            .iter()
            .map(|part| scalars(layout, part.1).len())
            .sum::<usize>();
        ty = parts[index as usize].1;
    }
    before
}
