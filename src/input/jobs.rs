//! From a request to the list of files to load.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::clang::Compilation;
use super::database::{self, Reading};
use super::filter::{Patterns, absolute, common_folder};
use super::toolchain::Toolchains;
use super::{Failure, Loaded, Plan, Request};
use crate::frontend::is_cpp_source;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    C(Compilation),
    /// Bitcode, textual IR, an object or an archive.
    Compiled(PathBuf),
}

pub struct Job {
    pub source: Source,
    /// The object that a build makes of it, or else the file itself.
    pub output: PathBuf,
}

impl Source {
    pub fn path(&self) -> &Path {
        match self {
            Self::C(compilation) => &compilation.file,
            Self::Compiled(path) => path,
        }
    }
}

/// Each file once. What is skipped or cannot be loaded at all is noted in `loaded`.
pub fn jobs(
    request: &Request,
    clang: Result<&Path, &String>,
    loaded: &mut Loaded,
) -> Result<Vec<Job>, Failure> {
    let database = request.compile_commands.as_deref().map(database::locate);
    let commands = database.as_deref().map_or(Ok(Vec::new()), database::read)?;
    let sources = commands.iter().map(|command| command.file.as_path());
    let whole_build = database.as_deref().map(absolute);
    let roots = [
        common_folder(sources.clone()),
        common_folder(sources.chain(whole_build.as_deref())),
    ];
    let roots: Vec<PathBuf> = roots
        .into_iter()
        .flatten()
        .map(PathBuf::from)
        .chain([absolute(Path::new("."))])
        .collect();
    let include = Patterns::new(&request.include, &roots)?;
    let exclude = Patterns::new(&request.exclude, &roots)?;
    let admits =
        |file: &Path| (include.is_empty() || include.matches(file)) && !exclude.matches(file);
    let files = Vec::from_iter(
        request
            .files
            .iter()
            .chain(commands.iter().map(|it| &it.file)),
    );
    let idle = include.idle(&files);
    (loaded.warnings).extend(idle.map(|pattern| format!("--include {pattern} matches no file")));
    loaded.idle_exclusions = exclude.idle(&files).map(String::from).collect();
    loaded.roots = roots;

    let mut jobs = Vec::new();
    let listed = commands.len() + request.files.len();
    let mut seen = FxHashSet::default();
    for path in request.files.iter().filter(|path| admits(path)) {
        if !seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
            continue;
        }
        match named_source(path, request) {
            Ok(source) => jobs.push(Job {
                source,
                output: absolute(path),
            }),
            Err(cause) => loaded.incomplete.push(Failure::new(path.display(), cause)),
        }
    }
    let mut seen = FxHashSet::default();
    let mut toolchains = Toolchains::new(clang, &request.query_driver, &request.clang_arguments)?;
    for command in commands.into_iter().filter(|command| admits(&command.file)) {
        let compilation = match command.reading {
            Reading::C(line) => toolchains.compilation(*line, &command.file, &command.directory),
            Reading::Broken(cause) => Err(cause),
            Reading::NotC => {
                loaded.skipped += 1;
                continue;
            }
        };
        match compilation {
            Ok(compilation) if seen.insert(compilation.clone()) => jobs.push(Job {
                source: Source::C(compilation),
                output: command.output,
            }),
            Ok(_) => {}
            Err(cause) => loaded
                .incomplete
                .push(Failure::new(command.file.display(), cause)),
        }
    }
    loaded.build_warnings.extend(toolchains.into_warnings());

    let blamed = database.as_ref().or(request.files.first());
    if let Some(blamed) = blamed.filter(|_| jobs.is_empty() && loaded.incomplete.is_empty()) {
        let cause = if loaded.skipped == listed {
            "it lists no C file"
        } else {
            "the include and exclude patterns leave no C file"
        };
        return Err(Failure::new(blamed.display(), cause));
    }
    Ok(jobs)
}

/// Keeps the programs that the request names.
pub fn choose_programs(request: &Request, loaded: &mut Loaded) -> Result<(), Failure> {
    let patterns = Patterns::new(&request.programs, &loaded.roots)?;
    let files = Vec::from_iter(loaded.programs.iter().map(Plan::file));
    for pattern in patterns.idle(&files) {
        let failure = Failure::new(pattern, "no program has this file; see --list-programs");
        if loaded.incomplete.is_empty() {
            return Err(failure);
        }
        // It may be a file that was left out, which the user must hear of too.
        loaded.incomplete.push(failure);
    }
    (loaded.programs).retain(|plan| patterns.is_empty() || patterns.matches(plan.file()));
    Ok(())
}

fn named_source(path: &Path, request: &Request) -> Result<Source, &'static str> {
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("c" | "i") => Ok(Source::C(Compilation {
            file: path.into(),
            flags: request.clang_arguments.clone(),
            ..Compilation::default()
        })),
        Some("json") => Err("name a compilation database with --compile-commands"),
        _ if is_cpp_source(path) => Err("it is C++, and only C can be analysed"),
        _ => Ok(Source::Compiled(path.into())),
    }
}
