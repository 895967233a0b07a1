//! Puts questions to a compiler with GCC's option syntax. It compiles nothing of the user's.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use crate::input::clang::first_error;
use crate::input::limits::{self, Allowance};

pub struct Probe<'a> {
    program: &'a Path,
    flags: &'a [String],
}

/// Predefined macros: from each name to its parameters, if any, and its body.
pub struct Macros(pub BTreeMap<String, (String, String)>);

/// What a compiler says of itself with `-v -dM`.
pub struct Description {
    pub target: Option<String>,
    pub macros: Macros,
    /// Where it looks for `<headers>`, in order.
    pub folders: Vec<PathBuf>,
}

struct Reply {
    succeeded: bool,
    output: String,
    messages: String,
}

impl<'a> Probe<'a> {
    pub fn new(program: &'a Path, flags: &'a [String]) -> Self {
        Self { program, flags }
    }

    /// Whether it takes `more` flags, and does not say of one that it has no effect.
    pub fn accepts(&self, more: &[String]) -> Result<(), String> {
        let arguments = more.iter().map(String::as_str).chain(["-E"]);
        let reply = self.run(&Vec::from_iter(arguments), "")?.successful()?;
        let names_one = |line: &&str| more.iter().any(|flag| line.contains(&format!("'{flag}'")));
        match reply.messages.lines().find(names_one) {
            Some(warning) => Err(warning.into()),
            None => Ok(()),
        }
    }

    pub fn macros(&self) -> Result<Macros, String> {
        let reply = self.run(&["-E", "-dM"], "")?.successful()?;
        Ok(Macros::parse(&reply.output))
    }

    pub fn describe(&self) -> Result<Description, String> {
        let reply = self.run(&["-E", "-dM", "-v"], "")?.successful()?;
        let lines = || reply.messages.lines();
        let folders = lines()
            .skip_while(|line| !line.starts_with("#include <...>"))
            .skip(1)
            .map_while(|line| line.strip_prefix(' '))
            .filter(|line| !line.ends_with("(framework directory)"));
        Ok(Description {
            target: lines().find_map(|line| Some(line.strip_prefix("Target: ")?.trim().into())),
            macros: Macros::parse(&reply.output),
            folders: folders.map(|folder| folder.trim().into()).collect(),
        })
    }

    /// Which of some constant expressions are true, or `None` if it does not say.
    ///
    /// Each true one makes an array of negative size, and the error names that array. So nothing
    /// is assembled or run. clang stops after twenty errors.
    pub fn evaluate(&self, conditions: &[&str]) -> Option<Vec<bool>> {
        let name = |index| format!("condition_{index}_holds");
        let declarations = conditions.iter().chain(&["1"]).enumerate();
        let source = String::from_iter(declarations.map(|(index, condition)| {
            format!("typedef char {}[{condition} ? -1 : 1];\n", name(index))
        }));
        let reply = self.run(&["-fsyntax-only", "-w"], &source).ok()?;
        let holds = |index| reply.messages.contains(&name(index));
        holds(conditions.len()).then(|| (0..conditions.len()).map(holds).collect())
    }

    fn run(&self, arguments: &[&str], source: &str) -> Result<Reply, String> {
        self.try_run(arguments, source)
            .map_err(|error| format!("cannot run {}: {error}", self.program.display()))
    }

    fn try_run(&self, arguments: &[&str], source: &str) -> io::Result<Reply> {
        // Files, unlike pipes, need no reader while we watch the clock.
        let mut input = tempfile::tempfile()?;
        let (output, messages) = (tempfile::tempfile()?, tempfile::tempfile()?);
        input.write_all(source.as_bytes())?;
        input.rewind()?;
        let mut child = Command::new(self.program)
            .args(self.flags)
            .args(arguments)
            .args(["-x", "c", "-"])
            // No file of the checkout is in reach, and the messages are in English.
            .current_dir("/")
            .env("LC_ALL", "C")
            .stdin(input)
            .stdout(output.try_clone()?)
            .stderr(messages.try_clone()?)
            .spawn()?;
        Allowance::CLANG.impose(child.id());
        let start = Instant::now();
        let status = loop {
            if let Some(status) = child.try_wait()? {
                break status;
            } else if start.elapsed() > limits::PROBE_TIME {
                child.kill()?;
                child.wait()?;
                return Err(io::ErrorKind::TimedOut.into());
            }
            std::thread::sleep(Duration::from_millis(2));
        };
        Ok(Reply {
            succeeded: status.success(),
            output: text(output)?,
            messages: text(messages)?,
        })
    }
}

fn text(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(limits::PROBE_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

impl Reply {
    fn successful(self) -> Result<Self, String> {
        if self.succeeded {
            return Ok(self);
        }
        Err(first_error(&self.messages).unwrap_or("it failed").into())
    }
}

impl Macros {
    fn parse(listing: &str) -> Self {
        let definition = |line: &str| {
            let line = line.strip_prefix("#define ")?;
            let (head, body) = line.split_once(' ').unwrap_or((line, ""));
            let (name, parameters) = head.split_at(head.find('(').unwrap_or(head.len()));
            Some((name.into(), (parameters.into(), body.trim().into())))
        };
        Self(listing.lines().filter_map(definition).collect())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        Some(&self.0.get(name)?.1)
    }

    pub fn number(&self, name: &str) -> Option<u32> {
        self.get(name)?.trim_end_matches('L').parse().ok()
    }
}
