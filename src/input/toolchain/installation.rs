//! Where a compiler is installed, and where its C library's headers lie.

use std::path::{Path, PathBuf};

use super::targets::{self, is_bare_metal};
use crate::input::command::{Compiler, Configuration, Family, is_listed};
use crate::input::filter::absolute;
use crate::input::search::find_executable;

/// Distributions put a target's headers here, even without its compiler.
const SYSTEM_PREFIX: &str = "/usr";
/// Spec files that only choose libraries to link, or harden the code.
const HARMLESS_SPECS: &str = "nosys.specs rdimon* rdpmon.specs semihost.specs sim.specs redhat-* \
    pie-* no-pie-*";

/// What can be seen of a compiler without running it.
pub struct Installation {
    executable: Option<PathBuf>,
    /// With links followed.
    real: Option<PathBuf>,
}

/// The flags that find a C library's headers, to go before and after those of a command.
#[derive(Default)]
pub struct Headers {
    pub before: Vec<String>,
    pub after: Vec<String>,
}

impl Installation {
    pub fn of(compiler: &Compiler) -> Self {
        let executable = find_executable(compiler.path.as_ref()).map(|path| absolute(&path));
        Self {
            real: executable.as_ref().and_then(|it| it.canonicalize().ok()),
            executable,
        }
    }

    pub fn executable(&self) -> Option<&Path> {
        self.executable.as_deref()
    }

    /// The compiler that the executable is a link to, if that has a known name.
    pub fn linked_compiler(&self) -> Option<Compiler> {
        let compiler = Compiler::named(self.real.as_ref()?.to_str()?);
        matches!(compiler.family, Family::Gcc | Family::Clang).then_some(compiler)
    }

    pub fn gcc_version(&self) -> Option<u32> {
        Some(self.gcc_folder()?.0)
    }

    /// clang has an `omp.h` only where its own runtime is installed.
    pub fn openmp_headers(&self) -> Option<PathBuf> {
        let folder = self.gcc_folder()?.1.join("include");
        folder.join("omp.h").is_file().then_some(folder)
    }

    fn prefix(&self) -> Option<&Path> {
        self.real.as_ref()?.parent()?.parent()
    }

    /// GCC's major version, and its folder `lib/gcc/TARGET/VERSION`.
    fn gcc_folder(&self) -> Option<(u32, PathBuf)> {
        let compiler = self.linked_compiler()?;
        let major = |version: &str| version.split(['.', '-']).next()?.parse::<u32>().ok();
        let named = compiler.name().rsplit('-').next().and_then(major);
        let (prefix, target) = (self.prefix()?, compiler.target.as_ref()?);
        let versions = ["lib/gcc", "lib/gcc-cross"]
            .into_iter()
            .filter_map(|folder| prefix.join(folder).join(target).read_dir().ok())
            .flat_map(|entries| entries.flatten())
            .filter_map(|entry| Some((major(entry.file_name().to_str()?)?, entry.path())));
        versions
            .filter(|&(version, _)| named.is_none_or(|named| named == version))
            .max()
    }

    /// Looks for the headers of `target` where toolchains usually have them.
    pub fn headers(&self, target: &str, configuration: &Configuration) -> Headers {
        let mut headers = Headers::default();
        let compiler = &configuration.compiler;
        // clang finds them as the build's clang did, and MSVC's by the variable `INCLUDE`.
        let is_clang = compiler.family == Family::Clang && compiler.target.is_none();
        if is_clang || compiler.has_msvc_syntax() || configuration.has("-nostdinc") {
            return headers;
        }
        let triple = targets::triple(target, configuration);
        let is_linux = triple.contains("linux");
        if let Some(root) = configuration.sysroot.as_deref().map(Path::new) {
            let folders = ["include", "usr/include"].map(|folder| root.join(folder));
            let folders = folders.iter().filter(|folder| folder.is_dir());
            if is_bare_metal(&triple) {
                folders.for_each(|folder| headers.add_first(folder));
            }
            return headers;
        }
        let prefixes = || self.prefix().into_iter().chain([SYSTEM_PREFIX.as_ref()]);
        let mut roots = prefixes().flat_map(|prefix| {
            let home = prefix.join(target);
            [
                home.join("sysroot"),
                home.join("sys-root"),
                home.join("libc"),
                prefix.join("sysroot"),
            ]
        });
        if let Some(root) = roots.find(|root| root.join("usr/include").is_dir()) {
            headers.before.push(format!("--sysroot={}", root.display()));
            if is_bare_metal(&triple) {
                headers.add_first(&root.join("usr/include"));
            }
            return headers;
        }
        let is_musl = triple.contains("musl");
        let folders = prefixes().flat_map(|prefix| {
            let mut folders = vec![
                prefix.join(target).join("include"),
                prefix.join("lib").join(target).join("include"),
            ];
            if is_musl {
                folders.push(prefix.join("include").join(&triple));
            }
            if target == "musl" {
                folders.push(prefix.join("lib/musl/include"));
                folders.extend(prefix.ends_with("musl").then(|| prefix.join("include")));
            }
            folders
        });
        let emscripten = (self.real.iter())
            .filter(|_| triple.ends_with("emscripten"))
            .map(|emcc| emcc.with_file_name("cache/sysroot/include"));
        let found = folders.chain(emscripten).find(|folder| folder.is_dir());
        // This machine's headers would give the sizes of another processor or C library. On
        // Debian, though, `/usr/include` serves every Linux target whose glibc is installed.
        let is_glibc = is_linux && !is_musl;
        let is_installed = found.is_some() || Path::new("/usr/include").join(target).is_dir();
        if !(is_like_ours(&triple) || (is_glibc && is_installed)) {
            headers.before.push("-nostdlibinc".into());
        }
        found.inspect(|folder| headers.add_first(folder));
        headers
    }
}

/// Whether a target has the processor family, the system and the C library of this machine.
fn is_like_ours(triple: &str) -> bool {
    let family = match std::env::consts::ARCH {
        "x86" | "x86_64" => "x86_64 amd64 i386 i486 i586 i686",
        other => other,
    };
    is_listed(family, triple.split('-').next().unwrap_or(triple))
        && triple.contains(std::env::consts::OS)
        && triple.contains("musl") == cfg!(target_env = "musl")
}

impl Headers {
    /// From the folders that a compiler lists. clang's own headers take the place of the
    /// compiler's, which rest on its built-in functions.
    pub fn as_listed(folders: &[PathBuf], configuration: &Configuration) -> Self {
        let mut headers = Self::default();
        if !folders.is_empty() {
            headers.before.push("-nostdlibinc".into());
        }
        let is_compilers = |folder: &Path| {
            let has = |name| folder.join(name).is_file();
            (has("stdarg.h") && !has("stdio.h")) || folder.ends_with("include-fixed")
        };
        let mut is_behind = false;
        for folder in folders {
            if is_compilers(folder) {
                // Freestanding, clang's <stdint.h> would not go on to the library's.
                is_behind = !configuration.has("-ffreestanding");
            } else if is_behind {
                let folder = folder.display().to_string();
                headers.before.extend(["-idirafter".into(), folder]);
            } else {
                headers.add_first(folder);
            }
        }
        headers
    }

    /// Returns whether the effect of a spec file is known.
    pub fn follow_specs(&mut self, name: &str) -> bool {
        if name != "nano.specs" {
            return is_listed(HARMLESS_SPECS, name);
        }
        // newlib-nano has its own `newlib.h`, which makes `FILE` and `struct _reent` smaller.
        let nano = (self.before.iter().chain(&self.after))
            .flat_map(|folder| ["nano", "newlib-nano"].map(|name| Path::new(folder).join(name)))
            .find(|folder| folder.is_absolute() && folder.join("newlib.h").is_file());
        if let Some(folder) = nano {
            let flags = ["-isystem".into(), folder.display().to_string()];
            self.after.splice(..0, flags);
        }
        true
    }

    /// Adds a folder that is searched before clang's own headers.
    fn add_first(&mut self, folder: &Path) {
        let folder = folder.display().to_string();
        self.after.extend(["-isystem".into(), folder]);
    }

    pub fn add_last(&mut self, folder: Option<PathBuf>) {
        let flags = folder.map(|folder| ["-idirafter".into(), folder.display().to_string()]);
        self.after.extend(flags.into_iter().flatten());
    }
}
