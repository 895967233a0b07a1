//! Which compilers `--query-driver` allows to be run.

use std::path::Path;

use globset::{GlobBuilder, GlobMatcher};

use crate::input::Failure;
use crate::input::filter::absolute;
use crate::input::search::find_executable;

pub struct Allowed(Vec<Pattern>);

struct Pattern {
    text: String,
    glob: GlobMatcher,
    has_matched: bool,
}

impl Allowed {
    /// As for clangd, `*` stays within a folder, `**` does not, and a comma separates globs.
    pub fn new(lists: &[String]) -> Result<Self, Failure> {
        let texts = lists
            .iter()
            .flat_map(|list| list.split(|it| it == ',' && !list.contains('{')));
        Ok(Self(texts.map(Pattern::new).collect::<Result<_, _>>()?))
    }

    /// `executable` is absolute, and has no `..` that could lead out of a folder that is allowed.
    pub fn admits(&mut self, executable: &Path) -> bool {
        let name = Path::new(executable.file_name().unwrap_or_default());
        // A bare name must not admit a program of that name in the checkout.
        let is_on_path = find_executable(name).is_some_and(|found| absolute(&found) == executable);
        let mut admitted = false;
        for pattern in &mut self.0 {
            if pattern.glob.is_match(executable) || (is_on_path && pattern.glob.is_match(name)) {
                pattern.has_matched = true;
                admitted = true;
            }
        }
        admitted
    }

    pub fn into_warnings(self) -> impl Iterator<Item = String> {
        let idle = self.0.into_iter().filter(|pattern| !pattern.has_matched);
        idle.map(|Pattern { text, .. }| {
            format!("--query-driver `{text}` matches no installed compiler of the database")
        })
    }
}

impl Pattern {
    fn new(text: &str) -> Result<Self, Failure> {
        let mut anchored = text.to_string();
        if text.contains('/') && !text.starts_with("**") {
            let here = globset::escape(&absolute(Path::new(".")).to_string_lossy());
            anchored = absolute(&Path::new(&here).join(text)).display().to_string();
        }
        let glob = GlobBuilder::new(&anchored).literal_separator(true).build();
        let malformed = |error: globset::Error| {
            Failure::new(text, format!("it is not a valid glob: {}", error.kind()))
        };
        Ok(Self {
            text: text.into(),
            glob: glob.map_err(malformed)?.compile_matcher(),
            has_matched: false,
        })
    }
}
