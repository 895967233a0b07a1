//! What real calls did, as `probe.c` prints it.

use std::process::{Command, Stdio};
use std::{fmt, fs};

use serde::Deserialize;

const SOURCES: [(&str, &str); 6] = [
    ("probe.h", include_str!("probe.h")),
    ("probe.c", include_str!("probe.c")),
    ("arguments.h", include_str!("arguments.h")),
    ("text_cases.c", include_str!("text_cases.c")),
    ("system_cases.c", include_str!("system_cases.c")),
    ("tool_cases.c", include_str!("tool_cases.c")),
];

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Trace {
    pub function: String,
    pub end: End,
    /// Its file and line.
    pub case: String,
    pub arguments: Vec<i64>,
    pub result: i64,
    /// How many bits of `result` mean something.
    pub result_bits: u32,
    /// The arguments of each call of the comparison function.
    pub callbacks: Vec<[i64; 2]>,
    pub buffers: Vec<Region>,
    /// What it took from `malloc`.
    pub allocated: Vec<Region>,
    /// What its result points to, if anything.
    pub lent: Vec<Region>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum End {
    /// This version of glibc lacks the function.
    #[default]
    Absent,
    Returned,
    /// It never came back to its caller.
    Exited,
    /// It touched the page after a buffer.
    Faulted,
}

#[derive(Deserialize)]
pub struct Region {
    pub address: i64,
    pub before: Vec<u8>,
    pub after: Vec<u8>,
    pub freed: bool,
}

impl Trace {
    /// The numbers that a model's choices most likely stood for in this call.
    pub fn landmarks(&self) -> Vec<i128> {
        let result = self.result;
        let mut values = vec![
            (result as i32).into(),
            result.into(),
            result.cast_unsigned().into(),
        ];
        for region in self.buffers.iter().chain(&self.allocated).chain(&self.lent) {
            let Region { before, after, .. } = region;
            let changed = before.iter().zip(after).rposition(|(old, new)| old != new);
            let null = after.iter().position(|&byte| byte == 0);
            for offset in [changed, null, Some(after.len())].into_iter().flatten() {
                values.extend([offset as i128 + 1, offset as i128]);
            }
        }
        // The names in a `struct utsname`.
        for field in self
            .buffers
            .iter()
            .flat_map(|region| region.after.chunks_exact(65).take(6))
        {
            values.extend(
                field
                    .iter()
                    .position(|&byte| byte == 0)
                    .map(|null| null as i128 + 1),
            );
        }
        // The size in a `struct stat`.
        let sizes = self
            .buffers
            .iter()
            .filter_map(|region| region.after.as_chunks().0.get(6));
        values.extend(sizes.map(|&size| i128::from(i64::from_le_bytes(size))));
        // The fields of a `struct tm`.
        for region in self.buffers.iter().chain(&self.lent) {
            let fields = region.after.as_chunks().0.iter().take(8);
            values.extend(fields.map(|&field| i128::from(i32::from_le_bytes(field))));
        }
        values
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Trace {
            case,
            function,
            arguments,
            end,
            result,
            ..
        } = self;
        write!(out, "{case}: {function}{arguments:x?} {end:?} {result:#x}")?;
        for Region {
            address,
            before,
            after,
            ..
        } in &self.buffers
        {
            let shown = |bytes: &[u8]| bytes[..bytes.len().min(40)].escape_ascii().to_string();
            write!(
                out,
                "\n    {} bytes at {address:x}: `{}` to `{}`",
                before.len(),
                shown(before),
                shown(after)
            )?;
        }
        Ok(())
    }
}

/// Builds the probe and runs all of its cases.
pub fn record() -> Vec<Trace> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in SOURCES {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let run = |command: &mut Command| {
        let output = command
            .current_dir(&folder)
            .stdin(Stdio::null())
            .output()
            .unwrap();
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    };
    let files = SOURCES
        .iter()
        .map(|(name, _)| name)
        .filter(|name| name.ends_with(".c"));
    run(Command::new("clang-22")
        .args(["-fno-builtin", "-rdynamic", "-Wl,--no-as-needed", "-lm"])
        .args(files));
    let lines = run(Command::new(folder.path().join("a.out"))
        .env_clear()
        .env("PATH", "/bin"));
    lines
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}
