//! The `suite` command: analyse a folder of programs, and write their cases and scores.

use std::io;
use std::time::Duration;

use clap::ValueEnum;

use super::arguments::{Delivery, Suite, SuiteFormat};
use super::output::Output;
use super::progress::Progress;
use super::{Status, tell};
use crate::api::{Error, Options};
use crate::suite::{self, Labels, Layout, Results};

/// Beyond so many, the programs that could not be analysed are only counted on standard error.
const FAILURES_NAMED: usize = 10;

pub(super) fn run(arguments: Suite) -> Result<Status, Error> {
    let (part, seconds) = (arguments.common.shard, arguments.common.progress);
    let mut options = Options::default();
    arguments.common.apply(&mut options);
    let inputs = arguments.shared.iter().chain(&options.models);
    let output = Output::prepare(arguments.delivery.output.as_deref(), inputs)?;
    let labels = arguments.labels;
    let suite = suite::Suite {
        layout: Layout {
            root: arguments.dir,
            include: std::mem::take(&mut options.include),
            exclude: std::mem::take(&mut options.exclude),
            group: arguments.group,
            shared: arguments.shared,
        },
        labels: Labels {
            faulty_flags: labels.faulty_flag,
            correct_flags: labels.correct_flag,
            faulty_name: labels.faulty_name,
            correct_name: labels.correct_name,
            faulty_marker: labels.faulty_marker,
            correct_marker: labels.correct_marker,
            scope: labels.marker_scope,
        },
        options,
        part,
        timeout: Duration::from_secs(arguments.timeout.get().into()),
    };

    let progress = Progress::new(seconds);
    let finished = suite.run(&|done, total| progress.show("programs", done, total))?;
    drop(progress);
    for warning in &finished.warnings {
        tell("warning", warning);
    }
    let status = deliver(
        &finished.results,
        arguments.format,
        &arguments.delivery,
        &output,
    )?;
    // Only now: if the output could not be written, the next run need not analyse anything.
    finished.journal.discard();
    Ok(status)
}

/// Works for a suite that was started with the same arguments.
pub(super) fn serve(arguments: Suite) -> Result<Status, Error> {
    let mut options = Options::default();
    arguments.common.apply(&mut options);
    suite::serve(options).map(|()| Status::Passed)
}

/// Writes the results, shows the scores, and judges the run.
pub(super) fn deliver(
    results: &Results,
    format: Option<SuiteFormat>,
    delivery: &Delivery,
    output: &Output,
) -> Result<Status, Error> {
    let by_extension =
        || SuiteFormat::from_str(delivery.output.as_ref()?.extension()?.to_str()?, true).ok();
    let format = format.or_else(by_extension).unwrap_or(SuiteFormat::Text);
    output.write(|out| match format {
        SuiteFormat::Text => results.write_scores(out),
        SuiteFormat::Csv => results.write_csv(out),
        SuiteFormat::Json => results.write_json(out),
    })?;
    if output.is_file() {
        Output::Standard.write(|out| results.write_scores(out))?;
    } else if format != SuiteFormat::Text {
        let _ = results.write_scores(&mut io::stderr().lock());
    }

    let failures = results.failures();
    for failure in failures.iter().take(FAILURES_NAMED) {
        tell("error", failure);
    }
    if failures.len() > FAILURES_NAMED {
        let more = failures.len() - FAILURES_NAMED;
        tell(
            "error",
            format!("and {more} more; the CSV and the JSON give each cause"),
        );
    }
    let failed = results.fails(delivery.fail_on.unwrap_or_default());
    Ok(Status::of(!failures.is_empty(), failed))
}
