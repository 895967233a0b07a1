//! The forms in which a report is written.
//!
//! The library's `Format` cannot gain variants, so the command has a list of its own.

use serde::Deserialize;

/// The form in which a report is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    /// Messages like a compiler's
    #[default]
    Text,
    /// For scripts, baselines and shards
    Json,
    /// SARIF 2.1.0, for GitHub code scanning
    Sarif,
    /// GitLab Code Quality
    Gitlab,
    /// One self-contained page
    Html,
}

/// The form in which a report is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum OutputFormat {
    /// Messages like a compiler's
    #[default]
    Text,
    /// For scripts and shards
    Json,
    /// SARIF 2.1.0, for GitHub code scanning
    Sarif,
    /// GitLab Code Quality
    Gitlab,
    /// One self-contained page
    Html,
    /// A small file for --baseline
    Baseline,
}

impl From<Format> for OutputFormat {
    fn from(format: Format) -> Self {
        match format {
            Format::Text => Self::Text,
            Format::Json => Self::Json,
            Format::Sarif => Self::Sarif,
            Format::Gitlab => Self::Gitlab,
            Format::Html => Self::Html,
        }
    }
}
