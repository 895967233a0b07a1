//! The tables of source files and locations.

use rustc_hash::FxHashMap;

use super::llvm::{DebugFile, DebugLocation, Value};
use crate::ir::{FileId, Interner, Location, LocationId, SourceFile};

#[derive(Default)]
pub struct Locations {
    pub files: Interner<SourceFile>,
    pub locations: Interner<Location>,
    /// Each file's id, and whether it is a system header.
    seen: FxHashMap<DebugFile, (FileId, bool)>,
}

impl Locations {
    pub fn id(&mut self, location: DebugLocation) -> LocationId {
        let DebugLocation { file, line, column } = location;
        let file = self.file(file).0;
        LocationId::new(self.locations.intern(Location { file, line, column }))
    }

    /// Code that was inlined from a system header is located where the user called it.
    pub fn of_instruction(&mut self, instruction: Value) -> Option<LocationId> {
        let users = instruction
            .locations()
            .find(|location| !self.is_system(*location));
        Some(self.id(users.or_else(|| instruction.locations().last())?))
    }

    pub fn is_system(&mut self, location: DebugLocation) -> bool {
        self.file(location.file).1
    }

    fn file(&mut self, file: DebugFile) -> (FileId, bool) {
        *self.seen.entry(file).or_insert_with(|| {
            let source = file.source();
            let system = is_system_header(&source);
            (FileId::new(self.files.intern(source)), system)
        })
    }
}

/// Bitcode does not say which headers are the system's, so this goes by their usual folders,
/// which may lie in a sysroot.
fn is_system_header(file: &SourceFile) -> bool {
    let path = std::path::Path::new(&file.directory).join(&file.path);
    let path = path.to_string_lossy();
    [
        "/usr/include/",
        "/lib/clang/",
        "/lib/gcc/",
        "-linux-gnu/include/",
    ]
    .iter()
    .any(|folder| path.contains(folder))
}
