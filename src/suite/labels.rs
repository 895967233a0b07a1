//! What is known to be faulty or correct: by flags, by names, or by markers in the source.

use std::fs;
use std::path::PathBuf;

use regex_lite::Regex;
use serde::{Deserialize, Serialize};

use super::case::Label;
use super::layout::Program;

/// The code that a marker stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum Scope {
    /// Its own line
    Line,
    /// The function around it
    Function,
}

/// Where a text matches both patterns of a pair, it is correct: "no ERROR" holds "ERROR".
#[derive(Debug)]
pub struct Labels {
    pub faulty_flags: Vec<String>,
    pub correct_flags: Vec<String>,
    pub faulty_name: Option<Regex>,
    pub correct_name: Option<Regex>,
    pub faulty_marker: Option<Regex>,
    pub correct_marker: Option<Regex>,
    pub scope: Scope,
}

/// One variant of a program: one run of the analysis.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub program: String,
    pub folder: String,
    /// The same for the faulty and the correct variant.
    pub pair: String,
    /// Whether markers label both variants, so that functions of the same name make pairs.
    pub pairs_functions: bool,
    pub files: Vec<PathBuf>,
    pub flags: Vec<String>,
    /// Of the whole program. It is judged as a whole only if it has no marks.
    pub label: Option<Label>,
    pub marks: Vec<Mark>,
    pub scope: Scope,
}

/// A line that holds a marker.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mark {
    pub path: PathBuf,
    /// The path from the suite's root.
    pub file: String,
    pub line: u32,
    pub label: Label,
}

impl Labels {
    pub fn jobs(&self, program: &Program) -> Vec<Job> {
        let marks = self.marks(program);
        let (label, pair) = self.by_name(&program.name);
        let own_files = program.files.iter().map(|(path, _)| path);
        let job = |label: Option<Label>, flags: &[String]| {
            let mut marks = marks.clone();
            marks.retain(|mark| label.is_none_or(|label| mark.label == label));
            Job {
                program: program.name.clone(),
                folder: program.folder.clone(),
                pair: pair.clone(),
                pairs_functions: self.faulty_marker.is_some() && self.correct_marker.is_some(),
                files: own_files.clone().chain(&program.shared).cloned().collect(),
                flags: flags.into(),
                label: label.or(unmatched(&self.faulty_marker, &self.correct_marker)),
                marks,
                scope: self.scope,
            }
        };
        if self.faulty_flags.is_empty() && self.correct_flags.is_empty() {
            return vec![job(label, &[])];
        }
        vec![
            job(Some(Label::Faulty), &self.faulty_flags),
            job(Some(Label::Correct), &self.correct_flags),
        ]
    }

    /// The label, and the name without the part that gave it.
    fn by_name(&self, name: &str) -> (Option<Label>, String) {
        match matching(&self.faulty_name, &self.correct_name, name) {
            Some((label, pattern)) => (Some(label), pattern.replace_all(name, "").into()),
            None => (
                unmatched(&self.faulty_name, &self.correct_name),
                name.into(),
            ),
        }
    }

    fn marks(&self, program: &Program) -> Vec<Mark> {
        let mut marks = Vec::new();
        if self.faulty_marker.is_none() && self.correct_marker.is_none() {
            return marks;
        }
        for (path, file) in program
            .files
            .iter()
            .filter(|(_, file)| file.ends_with(".c"))
        {
            // A file that cannot be read fails its case when it is compiled.
            let source = fs::read(path).unwrap_or_default();
            for (text, line) in String::from_utf8_lossy(&source).lines().zip(1..) {
                if let Some((label, _)) = matching(&self.faulty_marker, &self.correct_marker, text)
                {
                    marks.push(Mark {
                        path: path.clone(),
                        file: file.clone(),
                        line,
                        label,
                    });
                }
            }
        }
        marks
    }
}

fn matching<'a>(
    faulty: &'a Option<Regex>,
    correct: &'a Option<Regex>,
    text: &str,
) -> Option<(Label, &'a Regex)> {
    [(Label::Correct, correct), (Label::Faulty, faulty)]
        .into_iter()
        .filter_map(|(label, pattern)| Some((label, pattern.as_ref()?)))
        .find(|(_, pattern)| pattern.is_match(text))
}

/// With only one pattern of a pair, all that it does not match has the other label.
fn unmatched(faulty: &Option<Regex>, correct: &Option<Regex>) -> Option<Label> {
    match (faulty, correct) {
        (Some(_), None) => Some(Label::Correct),
        (None, Some(_)) => Some(Label::Faulty),
        _ => None,
    }
}
