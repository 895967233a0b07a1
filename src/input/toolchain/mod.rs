//! Makes clang compile a source as the build's own compiler does.
//!
//! The target, the ABI and the C library come from the compiler's name and installation or, where
//! the user allows it, from asking the compiler. This is settled once for each configuration,
//! before any source is compiled. Where clang cannot have the same ABI, the source is refused.

mod allowed;
mod imitate;
mod installation;
mod negotiate;
mod probe;
mod targets;

use std::collections::BTreeSet;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::Failure;
use super::clang::{Compilation, WrongSize};
use super::command::{CommandLine, Compiler, Configuration, Family};
use super::filter::absolute;
use allowed::Allowed;
use installation::{Headers, Installation};

/// How clang stands in for one configuration.
#[derive(Default)]
struct Toolchain {
    /// The target, the ABI and the dialect.
    flags: Vec<String>,
    /// What turns clang's predefined macros into those of a compiler that was asked.
    macros: Vec<String>,
    /// The same for the macros that name the compiler, which clang cannot always live up to.
    identity: Vec<String>,
    headers: Headers,
    wrong_sizes: Vec<WrongSize>,
    warnings: Vec<String>,
}

/// The configurations of one database.
pub struct Toolchains<'a> {
    clang: Result<&'a Path, &'a String>,
    allowed: Allowed,
    /// What the user passes to clang. It comes last, and may name another target or sysroot.
    arguments: &'a [String],
    overrides: Configuration,
    settled: FxHashMap<Configuration, Result<Toolchain, String>>,
    warnings: BTreeSet<String>,
}

impl<'a> Toolchains<'a> {
    /// The compilers that match `query_driver` may be run.
    pub fn new(
        clang: Result<&'a Path, &'a String>,
        query_driver: &[String],
        arguments: &'a [String],
    ) -> Result<Self, Failure> {
        let command = [&["clang".into()], arguments].concat();
        Ok(Self {
            clang,
            allowed: Allowed::new(query_driver)?,
            arguments,
            overrides: CommandLine::parse(&command, "").configuration,
            settled: FxHashMap::default(),
            warnings: BTreeSet::new(),
        })
    }

    /// How to compile `file`, or why that cannot be done faithfully.
    pub fn compilation(
        &mut self,
        command: CommandLine,
        file: &Path,
        directory: &Path,
    ) -> Result<Compilation, String> {
        let configuration = self.locate(command.configuration, directory);
        if !self.settled.contains_key(&configuration) {
            let toolchain = self.settle(&configuration);
            self.settled.insert(configuration.clone(), toolchain);
        }
        let toolchain = self.settled[&configuration].as_ref()?;
        self.warnings.extend(toolchain.warnings.iter().cloned());
        let dropped = command.dropped.iter();
        self.warnings.extend(dropped.map(|flag| ignored(flag)));

        // clang gets an absolute path, but `__FILE__` is to be as long as in the build.
        let spelling = (command.source.zip(file.to_str()))
            .filter(|(written, path)| !written.starts_with('/') && !path.contains('='))
            .map(|(written, path)| format!("-fmacro-prefix-map={path}={written}"));
        let flags = |identity: &[String]| {
            let Headers { before, after } = &toolchain.headers;
            let own = [&toolchain.flags[..], &toolchain.macros, identity, before];
            let rest = [
                &command.preprocessor,
                spelling.as_slice(),
                after,
                self.arguments,
            ];
            [own, rest].concat().concat()
        };
        Ok(Compilation {
            file: file.into(),
            directory: Some(directory.into()),
            flags: flags(&toolchain.identity),
            flags_as_clang: (!toolchain.identity.is_empty()).then(|| flags(&[])),
            optimisation: command.optimisation,
            wrong_sizes: toolchain.wrong_sizes.clone(),
        })
    }

    /// Where clang may differ from the build, each once.
    pub fn into_warnings(self) -> impl Iterator<Item = String> {
        self.warnings
            .into_iter()
            .chain(self.allowed.into_warnings())
    }

    /// Makes a configuration independent of its working directory.
    fn locate(&self, mut configuration: Configuration, directory: &Path) -> Configuration {
        let anchored = |path: &str| absolute(&directory.join(path)).display().to_string();
        let compiler = &mut configuration.compiler;
        if compiler.path.contains('/') && !compiler.runs_on_windows() {
            compiler.path = anchored(&compiler.path);
        }
        let Configuration {
            target, sysroot, ..
        } = self.overrides.clone();
        configuration.target = target.or(configuration.target);
        configuration.sysroot = sysroot.or(configuration.sysroot).as_deref().map(anchored);
        configuration
    }

    fn settle(&mut self, configuration: &Configuration) -> Result<Toolchain, String> {
        let clang = self.clang?;
        let installation = Installation::of(&configuration.compiler);
        let driver = installation.executable();
        let mut toolchain = match driver.filter(|path| self.allowed.admits(path)) {
            Some(driver) if !configuration.compiler.has_msvc_syntax() => {
                imitate::toolchain(clang, driver, configuration)?
            }
            _ => from_name(clang, &installation, configuration)?,
        };
        for specs in &configuration.specs {
            if !toolchain.headers.follow_specs(specs) {
                toolchain
                    .warnings
                    .push(ignored(&format!("--specs={specs}")));
            }
        }
        if configuration.has("-fopenmp") {
            toolchain.headers.add_last(installation.openmp_headers());
        }
        Ok(toolchain)
    }
}

/// For a compiler that is not run.
fn from_name(
    clang: &Path,
    installation: &Installation,
    configuration: &Configuration,
) -> Result<Toolchain, String> {
    let mut configuration = configuration.clone();
    // `cc` is often a link to a compiler with a longer name.
    if let Some(linked) = installation.linked_compiler() {
        let Compiler { family, target, .. } = &mut configuration.compiler;
        if target.is_none() && matches!(family, Family::Gcc | Family::Unknown) {
            (*family, *target) = (linked.family, linked.target);
        }
    }
    let compiler = &configuration.compiler;
    let name = configuration.target.as_ref().or(compiler.target.as_ref());
    let name = name.map(String::as_str);
    let target = targets::find(name, &configuration, installation.gcc_version());
    let mut warnings = Vec::new();
    if compiler.family == Family::Unknown || target.is_none() {
        let target = match (&target, &configuration.target) {
            (Some(_), Some(target)) => target,
            _ => "this machine",
        };
        let problem = match compiler.name() {
            "" => "a command names no compiler".into(),
            name => format!("the compiler `{name}` is not known"),
        };
        warnings.push(format!(
            "{problem}, so its files are analysed with clang's sizes and macros for {target}; \
             use --query-driver, or name a target after `--`"
        ));
    }
    let headers = match name.filter(|_| target.is_some()) {
        Some(name) => installation.headers(name, &configuration),
        None => Headers::default(),
    };
    let target = target.unwrap_or_default();
    warnings.extend(target.stand_in_warning(compiler));
    let mut agreed = negotiate::flags(clang, &target, &configuration)?;
    warnings.extend(agreed.warnings);
    Ok(Toolchain {
        wrong_sizes: negotiate::sizes(clang, &mut agreed.flags, &target.sizes)?,
        flags: agreed.flags,
        headers,
        warnings,
        ..Toolchain::default()
    })
}

fn ignored(flag: &str) -> String {
    format!("`{flag}` is ignored, so the code that is analysed may differ from the build's")
}
