//! Finds the modules in a file: bitcode, textual IR, an object with embedded bitcode, or an archive.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use object::read::archive::ArchiveFile;
use object::{Object, ObjectSection};

use super::limits;

const BITCODE_MAGIC: [&[u8]; 2] = [b"BC\xc0\xde", b"\xde\xc0\x17\x0b"];
const ARCHIVE_MAGIC: [&[u8]; 2] = [b"!<arch>\n", b"!<thin>\n"];
/// Where `-ffat-lto-objects` and `-fembed-bitcode` put the module.
const BITCODE_SECTIONS: [&str; 2] = [".llvm.lto", ".llvmbc"];

/// One module, or why there is none.
pub struct Found {
    /// Its name in an archive.
    pub member: Option<String>,
    pub module: Result<Vec<u8>, String>,
}

pub fn modules(path: &Path) -> Result<Vec<Found>, String> {
    let bytes = limits::read(path)?;
    if ARCHIVE_MAGIC.iter().any(|magic| bytes.starts_with(magic)) {
        let members = archive_members(path, &bytes)
            .map_err(|error| format!("the archive is damaged: {error}"))?;
        return if members.is_empty() {
            Err("the archive is empty".into())
        } else {
            Ok(members)
        };
    }
    let is_text = path.extension().is_some_and(|extension| extension == "ll") && !bytes.is_empty();
    Ok(vec![Found {
        member: None,
        module: if is_text { Ok(bytes) } else { bitcode(&bytes) },
    }])
}

fn archive_members(path: &Path, bytes: &[u8]) -> object::Result<Vec<Found>> {
    let mut found = Vec::new();
    for member in ArchiveFile::parse(bytes)?.members() {
        let member = member?;
        let name = Path::new(std::ffi::OsStr::from_bytes(member.name()));
        let module = if member.is_thin() {
            limits::read(&path.with_file_name(name)).and_then(|bytes| bitcode(&bytes))
        } else {
            bitcode(member.data(bytes)?)
        };
        found.push(Found {
            member: Some(name.display().to_string()),
            module,
        });
    }
    Ok(found)
}

fn bitcode(bytes: &[u8]) -> Result<Vec<u8>, String> {
    let is_bitcode = |bytes: &[u8]| BITCODE_MAGIC.iter().any(|magic| bytes.starts_with(magic));
    if is_bitcode(bytes) {
        return Ok(bytes.to_vec());
    }
    let Ok(native) = object::File::parse(bytes) else {
        return Err(match bytes {
            [] => "it is empty",
            [0x7f, b'E', b'L', b'F', ..] => "it is a damaged object file",
            _ => "it is not a C source (.c), LLVM bitcode, LLVM IR (.ll), or an object or archive that holds bitcode",
        }
        .into());
    };
    let embedded = BITCODE_SECTIONS
        .iter()
        .find_map(|name| native.section_by_name(name)?.data().ok());
    if let Some(module) = embedded
        .filter(|module| is_bitcode(module) && native.kind() == object::ObjectKind::Relocatable)
    {
        return Ok(module.to_vec());
    }
    let from_gcc = native.sections().any(|section| {
        section
            .name()
            .is_ok_and(|name| name.starts_with(".gnu.lto_"))
    });
    let content = if from_gcc {
        "GCC's intermediate code"
    } else {
        "native code"
    };
    Err(format!(
        "it holds {content}, not LLVM bitcode: name its source, or compile that with `clang -g -flto`"
    ))
}
