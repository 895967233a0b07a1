//! LLVM bitcode in, core statements out. The only module with LLVM types.
