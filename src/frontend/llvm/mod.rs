//! Handles on LLVM's objects, so that the lowering itself has no `unsafe`.
//!
//! A handle is a pointer into the `Module` that it came from, and `frontend::lower` keeps that
//! module alive for as long as there are handles. Each method says what kind of object it is for.

/// Defines methods that are one call to LLVM, with the handle's pointer bound to the given name.
macro_rules! accessors {
    ($this:ident; $($(#[$doc:meta])* fn $name:ident($($argument:ident: $ty:ty),*) -> $result:ty = $body:expr;)*) => {$(
        $(#[$doc])*
        pub fn $name(self, $($argument: $ty),*) -> $result {
            let $this = self.0;
            // SAFETY: the module is alive and verified, and the caller has checked that the
            // object is of the kind that the method is for.
            unsafe { $body }
        }
    )*};
}

mod debug;
mod module;
mod types;
mod value;

pub use debug::{DebugFile, DebugLocation, DebugType, Encoding, Scope, Tag, Variable};
pub use module::{Module, version};
pub use types::{DataLayout, LlvmType};
pub use value::Value;

pub use llvm_sys::{
    LLVMIntPredicate as IntPredicate, LLVMLinkage as LlvmLinkage, LLVMOpcode as Opcode,
    LLVMTypeKind as TypeKind, LLVMValueKind as ValueKind,
};

/// Copies the text that `get` points to. `get` also stores the length.
///
/// # Safety
/// `get` must return null, or a pointer to as many bytes as it stores.
unsafe fn text<Length: Default + TryInto<usize>>(
    get: impl FnOnce(&mut Length) -> *const std::ffi::c_char,
) -> String {
    let mut length = Length::default();
    let start = get(&mut length);
    if start.is_null() {
        return String::new();
    }
    // SAFETY: the caller's promise.
    let bytes = unsafe { std::slice::from_raw_parts(start.cast(), length.try_into().unwrap_or(0)) };
    String::from_utf8_lossy(bytes).into_owned()
}

/// Walks one of LLVM's linked lists.
///
/// # Safety
/// `first` must be null or a live element of a list that `next` walks.
unsafe fn list<T>(
    first: *mut T,
    next: unsafe extern "C" fn(*mut T) -> *mut T,
) -> impl Iterator<Item = *mut T> {
    let present = |element: *mut T| (!element.is_null()).then_some(element);
    std::iter::successors(present(first), move |&element| {
        // SAFETY: the caller's promise.
        present(unsafe { next(element) })
    })
}

/// Copies a string that ends in a null.
///
/// # Safety
/// `start` must be null or point to such a string.
unsafe fn terminated_text(start: *const std::ffi::c_char) -> Option<String> {
    (!start.is_null()).then(|| {
        // SAFETY: the caller's promise.
        unsafe { std::ffi::CStr::from_ptr(start) }
            .to_string_lossy()
            .into_owned()
    })
}
