//! The `bofa-llvm` command.

/// The analysis makes and drops many small states, on all threads at once.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    bofa_llvm::serve_if_worker();
    bofa_llvm::command_line()
}
