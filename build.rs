//! Finds LLVM and links its shared library. llvm-sys could do this too, but when LLVM is missing
//! it names no package, and it remembers the failure after the package has been installed.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

const MAJOR_VERSION: &str = "22";
const PREFIX_VARIABLE: &str = "LLVM_SYS_221_PREFIX";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed={PREFIX_VARIABLE}");
    let prefix = env::var_os(PREFIX_VARIABLE).map(PathBuf::from);
    let candidates = match &prefix {
        Some(prefix) => vec![prefix.join("bin/llvm-config")],
        None => vec![
            format!("llvm-config-{MAJOR_VERSION}").into(),
            "llvm-config".into(),
        ],
    };
    let Some((folder, libraries)) = candidates.iter().find_map(|tool| shared_library(tool)) else {
        println!(
            "cargo::error=LLVM {MAJOR_VERSION} was not found. On Debian or Ubuntu, run \
             `apt-get install llvm-{MAJOR_VERSION}-dev clang-{MAJOR_VERSION}`. Elsewhere, set \
             {PREFIX_VARIABLE} to the folder that holds its bin/llvm-config."
        );
        return;
    };
    println!("cargo::rustc-link-search=native={folder}");
    for library in libraries.split_whitespace() {
        println!(
            "cargo::rustc-link-lib=dylib={}",
            library.trim_start_matches("-l")
        );
    }
    if prefix.is_some() {
        // The system's loader does not search a private installation.
        println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}");
    }
}

/// The library's folder and linker flags, if this `llvm-config` belongs to the right LLVM.
fn shared_library(tool: &Path) -> Option<(String, String)> {
    let ask = |arguments: &[&str]| {
        let output = Command::new(tool).args(arguments).output().ok()?;
        let answer = String::from_utf8(output.stdout).ok()?;
        output.status.success().then(|| answer.trim().to_owned())
    };
    if ask(&["--version"])?.split('.').next()? != MAJOR_VERSION {
        return None;
    }
    Some((ask(&["--libdir"])?, ask(&["--link-shared", "--libs"])?))
}
