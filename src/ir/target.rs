//! The machine that a program is compiled for.

mod layouts;

use serde::{Deserialize, Serialize};

use super::Unit;
use super::link::LinkError;
use layouts::Layouts;

/// What the analysis must know of the machine.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Target {
    pub triple: String,
    pub pointer_bytes: u8,
    pub int_bytes: u8,
    pub long_bytes: u8,
    pub wchar_bytes: u8,
    pub big_endian: bool,
    pub layouts: Layouts,
}

impl Default for Target {
    fn default() -> Self {
        Self {
            triple: "x86_64-pc-linux-gnu".into(),
            pointer_bytes: 8,
            int_bytes: 4,
            long_bytes: 8,
            wchar_bytes: 4,
            big_endian: false,
            layouts: Layouts::default(),
        }
    }
}

pub(super) fn common_target(units: &[(&str, &Unit)]) -> Result<Target, LinkError> {
    let Some((first_file, first)) = units.first() else {
        return Ok(Target::default());
    };
    let first = &first.program.target;
    match units
        .iter()
        .find(|(_, unit)| !first.links_with(&unit.program.target))
    {
        None => Ok(Target {
            layouts: Layouts::union(units.iter().map(|(_, unit)| &unit.program.target.layouts)),
            ..first.clone()
        }),
        Some((file, unit)) => Err(LinkError {
            file: file.to_string(),
            cause: format!(
                "it is for {}, but {first_file} is for {}",
                unit.program.target.describe(),
                first.describe()
            ),
        }),
    }
}

impl Target {
    /// Whether code for the two can be one program. The vendor and the system may differ.
    pub fn links_with(&self, other: &Target) -> bool {
        let sizes = |target: &Target| {
            (
                target.pointer_bytes,
                target.int_bytes,
                target.long_bytes,
                target.wchar_bytes,
                target.big_endian,
            )
        };
        sizes(self) == sizes(other)
    }

    /// Whether it has the calling conventions of Windows, as Cygwin and UEFI do too.
    pub fn is_windows(&self) -> bool {
        let systems = ["windows", "cygwin", "mingw", "uefi"];
        systems.iter().any(|system| self.triple.contains(system))
    }

    /// Whether it has no operating system, so that a table of interrupt vectors may name any exported function.
    pub fn is_bare_metal(&self) -> bool {
        let mut parts = self.triple.split('-').skip(1);
        parts.all(|part| {
            matches!(
                part,
                "none" | "unknown" | "elf" | "eabi" | "eabihf" | "esp" | "atmel"
            )
        })
    }

    fn describe(&self) -> String {
        format!(
            "`{}` ({}-byte pointers, {}-byte wchar_t)",
            self.triple, self.pointer_bytes, self.wchar_bytes
        )
    }
}
