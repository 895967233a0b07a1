//! How a user would compile the program, for the commands that replay a witness.

use std::env;
use std::path::Path;

use super::Options;
use crate::input::find_clang;
use crate::report::Build;

/// Known only where the inputs are C sources, named one by one.
pub(super) fn of(options: &Options) -> Option<Build> {
    let is_source = |file: &Path| file.extension().is_some_and(|extension| extension == "c");
    if options.compile_commands.is_some() || !options.files.iter().all(|file| is_source(file)) {
        return None;
    }
    let source = |file: &Path| match file.to_str()? {
        // Clang would take it for a flag, or for a file of flags.
        name if name.starts_with(['-', '@']) => Some(format!("./{name}")),
        name => Some(name.into()),
    };
    let sources: Option<Vec<_>> = options.files.iter().map(|file| source(file)).collect();
    let clang = find_clang(options.clang.as_deref()).ok()?;
    Some(Build {
        clang: as_typed(&clang).to_str()?.into(),
        arguments: [sources?, options.clang_arguments.clone()].concat(),
    })
}

/// Its bare name if the shell finds it by that, so that the report is the same on other machines.
fn as_typed(program: &Path) -> &Path {
    let name = program.file_name().map_or(program, Path::new);
    let folders = env::var_os("PATH").unwrap_or_default();
    let found =
        (env::split_paths(&folders).map(|folder| folder.join(name))).find(|it| it.is_file());
    match found {
        Some(found) if found == program => name,
        _ => program,
    }
}
