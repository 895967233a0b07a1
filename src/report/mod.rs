//! One list of findings, and one file for each output format.
//!
//! A `Collector` gathers the checks of some programs, or of some shards, and becomes a `Report`.

mod baseline;
mod changes;
mod claim;
mod collect;
mod convert;
pub(crate) mod encoding;
mod entry;
mod excerpt;
mod fingerprint;
mod folding;
mod format;
mod gitlab;
mod html;
mod implicit_calls;
mod json;
mod level;
mod lexer;
mod line_hash;
mod obligations;
mod open_list;
mod order;
mod paths;
mod picture;
mod rules;
mod sarif;
mod sets;
mod shard;
mod silence;
mod sketch;
mod source;
mod summary;
#[cfg(test)]
mod tests;
mod text;
mod unanalysed;
mod witness;
mod wording;

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub use baseline::Baseline;
pub(crate) use changes::Changes;
pub use collect::Collector;
pub use entry::{Bounds, Buffer, Finding, Kind, Location, Pointer, Step, Storage, Verdict};
pub use format::Format;
pub(crate) use format::OutputFormat;
pub use json::ReadError;
pub(crate) use level::{FailLevel, ShowLevel};
pub use level::{FailOn, Show};
pub use shard::{MergeError, Shard};
pub use summary::Summary;
pub use witness::{Build, Witness, layout};

use claim::InBounds;
use entry::{Check, Status};
use obligations::Obligation;

/// Something that the verdicts rest on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Assumption {
    /// Its name on the soundness page.
    pub id: String,
    /// What is assumed.
    pub text: String,
}

/// An input that was left out, in whole or in part.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Incomplete {
    /// The input.
    pub file: String,
    /// Why it was left out.
    pub cause: String,
}

/// The verdicts of a run, ready to be written in any format.
#[derive(Clone, Debug)]
pub struct Report {
    /// Sorted by location.
    checks: Vec<Check>,
    /// Sorted by location.
    obligations: Vec<Obligation>,
    /// What the conditional checks rest on, as indices of `obligations`.
    sets: sets::Sets,
    /// What was collected beside the checks.
    context: collect::Context,
    idle_comments: Vec<silence::IdleComment>,
    shard: Option<Shard>,
    paths: paths::Paths,
    /// The folder to which its witnesses have been written.
    witnesses: Option<PathBuf>,
}

impl Report {
    /// The findings down to `show`, sorted by location, without the known and the silenced.
    pub fn findings(&self, show: Show) -> impl Iterator<Item = &Finding> {
        self.listed(show.into()).map(|check| &check.finding)
    }

    fn listed(&self, show: ShowLevel) -> impl Iterator<Item = &Check> {
        self.checks
            .iter()
            .filter(move |check| check.status == Status::Active && show.includes(check))
    }

    fn listed_obligations(&self, show: ShowLevel) -> impl Iterator<Item = &Obligation> {
        (self.obligations.iter())
            .filter(move |it| it.status == Status::Active && show >= ShowLevel::Open)
    }

    /// The counts of all checks.
    pub fn summary(&self) -> Summary {
        Summary::of(&self.checks, &self.obligations)
    }

    /// Whether it has no check at all.
    pub(crate) fn is_empty(&self) -> bool {
        self.checks.is_empty()
    }

    /// The inputs that were left out.
    pub fn incomplete(&self) -> &BTreeSet<Incomplete> {
        &self.context.incomplete
    }

    /// Where what was analysed may differ from what the build makes.
    pub(crate) fn warnings(&self) -> &BTreeSet<String> {
        &self.context.warnings
    }

    /// Whether it has a baseline that was written without the open places.
    pub(crate) fn has_narrow_baseline(&self) -> bool {
        self.context.baseline.lacks_open_places()
    }

    /// Whether a finding that is neither known nor silenced reaches `level`.
    pub fn fails(&self, level: FailOn) -> bool {
        self.failures(level.into()) > 0
    }

    /// How many places that are neither known nor silenced reach `level`.
    pub(crate) fn failures(&self, level: FailLevel) -> usize {
        let checks = level.checks().map_or(0, |show| self.listed(show).count());
        match level {
            FailLevel::Open => checks + self.listed_obligations(ShowLevel::Open).count(),
            // `unproven` judges checks alone, so that a baseline with no obligations still passes.
            _ => checks,
        }
    }

    /// Writes the report. `colour` allows escape codes in `Format::Text`.
    pub fn write(
        &self,
        format: Format,
        show: Show,
        colour: bool,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        self.write_as(format.into(), show.into(), colour, out)
    }

    pub(crate) fn write_as(
        &self,
        format: OutputFormat,
        show: ShowLevel,
        colour: bool,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut out = io::BufWriter::new(out);
        match format {
            OutputFormat::Json => json::write(self, show, &mut out)?,
            OutputFormat::Text => text::write(self, show, colour, &mut out)?,
            OutputFormat::Sarif => sarif::write(self, show, &mut out)?,
            OutputFormat::Gitlab => gitlab::write(self, show, &mut out)?,
            OutputFormat::Html => html::write(self, show, &mut out)?,
            OutputFormat::Baseline => baseline::write(self, show, &mut out)?,
        }
        out.flush()
    }
}
