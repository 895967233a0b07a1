//! Tests of the reports on made-up findings, and the fixture that they share.

mod baselines;
mod bounds;
mod browser;
mod living;
mod reasons;
mod review;
mod shards;
mod terminal;
mod witnesses;

use std::fs;
use std::path::PathBuf;

use serde_json::Value;
use tempfile::TempDir;

use super::{Collector, Format, OutputFormat, Report, Show, ShowLevel};
use crate::finding::{
    Bounds, BufferView, Finding, Kind, OpenObligation, Place, Storage, TraceStep, Verdict,
};

/// A folder of sources, in which reports are made.
struct Project(TempDir);

impl Project {
    fn with(files: &[(&str, &str)]) -> Self {
        let project = Self(TempDir::new().unwrap());
        fs::create_dir(project.path(".git")).unwrap();
        for (name, text) in files {
            project.write(name, text);
        }
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    fn collect(&self, findings: Vec<Finding>) -> Collector {
        let mut collector = Collector::new(self.0.path());
        collector.add_program("program.bc", findings, Vec::new());
        collector
    }

    fn report(&self, findings: Vec<Finding>) -> Report {
        self.collect(findings).finish(None)
    }
}

fn render(report: &Report, format: impl Into<OutputFormat>, show: impl Into<ShowLevel>) -> String {
    let mut bytes = Vec::new();
    report
        .write_as(format.into(), show.into(), false, &mut bytes)
        .unwrap();
    String::from_utf8(bytes).unwrap()
}

fn parsed(report: &Report, format: Format, show: impl Into<ShowLevel>) -> Value {
    serde_json::from_str(&render(report, format, show)).unwrap()
}

fn place(file: &str, line: u32, column: u32) -> Option<Place> {
    Some(Place {
        file: file.into(),
        directory: String::new(),
        line,
        column,
    })
}

fn exactly(value: i64) -> Bounds {
    Bounds {
        min: Some(value),
        max: Some(value),
    }
}

/// A store with nothing but a verdict.
fn store(verdict: Verdict, place: Option<Place>) -> Finding {
    Finding {
        verdict,
        kind: if verdict >= Verdict::Possible {
            Kind::Overflow
        } else {
            Kind::Access
        },
        message: "a store".into(),
        claim: String::new(),
        function: "main".into(),
        operation: "store".into(),
        operand: 0,
        place,
        buffer: None,
        label: None,
        fix: None,
        reason: (verdict == Verdict::Unproven).then_some("unknown buffer"),
        follows: None,
        trace: Vec::new(),
        witness: None,
        bounds: match verdict >= Verdict::Unproven {
            true => crate::finding::InBounds::Open,
            false => crate::finding::InBounds::Proved,
        },
        traits: Default::default(),
    }
}

const DEMO: &str = r#"#include <string.h>

static void append(char *z, char *y) {
    strcat(z, y);
    strlen(y);
}

int main(void) {
    char text[15] = "one\0two\0three";
    append(text + 6, text + 4);
}
"#;

/// A finding in `DEMO`, saved as `file`, with every field filled.
fn concatenation(file: &str) -> Finding {
    Finding {
        message: "strcat writes 2 bytes past the end of `text`".into(),
        function: "append".into(),
        operation: "strcat".into(),
        buffer: Some(BufferView {
            name: "text".into(),
            description: None,
            storage: Storage::Stack,
            size: exactly(15),
            place: place(file, 9, 10),
            nulls: vec![(3, 4), (10, 11), (13, 14)],
            non_nulls: vec![(0, 3), (4, 10), (11, 13)],
            pointers: vec![("y".into(), exactly(4)), ("z".into(), exactly(6))],
            access_start: exactly(10),
            access_end: exactly(17),
        }),
        label: Some("needs 17 bytes, has 15".into()),
        fix: Some("give `text` 17 bytes".into()),
        trace: vec![TraceStep {
            message: "`main` calls `append`".into(),
            place: place(file, 10, 5),
            is_call: true,
        }],
        ..store(Verdict::Definite, place(file, 4, 5))
    }
}

/// Markup, terminal escapes and a mark that reorders text.
const HOSTILE: &str = "<!--<script><img src=x onerror=alert(1)>{data}\x1b[2J\u{9b}\u{202e}\x07";

/// A finding with `HOSTILE` in its path, its source line and all of its own text.
fn hostile(project: &Project) -> Collector {
    let file = format!("{HOSTILE}</script>.c");
    project.write(
        &file,
        DEMO.replace("(z, y);", &format!("(z, y); //</script>{HOSTILE}")),
    );
    let mut finding = concatenation(&file);
    finding.message = HOSTILE.into();
    finding.function = HOSTILE.into();
    finding.label = Some(HOSTILE.into());
    finding.fix = Some(HOSTILE.into());
    finding.trace[0].message = HOSTILE.into();
    let buffer = finding.buffer.as_mut().unwrap();
    buffer.name = HOSTILE.into();
    buffer.pointers[0].0 = HOSTILE.into();
    let obligation = OpenObligation {
        message: HOSTILE.into(),
        function: HOSTILE.into(),
        place: place(&file, 4, 5),
    };
    let mut collector = Collector::new(project.0.path());
    collector.add_program("program.bc", vec![finding], vec![obligation]);
    collector.add_unmodelled([HOSTILE.into()]);
    collector.add_incomplete(HOSTILE, HOSTILE);
    collector
}
