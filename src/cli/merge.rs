//! The `merge` command: join the shards of a report or of a suite.

use std::path::Path;

use clap::ValueEnum;

use super::analyse::{Presentation, default_show};
use super::arguments::Merge;
use super::output::Output;
use super::{Status, diff, suite, tell};
use crate::api::Error;
use crate::report::{Baseline, Collector};
use crate::suite::Results;

pub(super) fn run(arguments: Merge) -> Result<Status, Error> {
    let Merge {
        shards,
        format,
        delivery,
        listing,
    } = arguments;
    let output = Output::prepare(delivery.output.as_deref(), &shards)?;
    if Results::is_stored_in(&shards[0]) {
        let paths = [&listing.baseline, &listing.witnesses, &listing.diff];
        if listing.show.is_some()
            || listing.changed.is_some()
            || paths.iter().any(|it| it.is_some())
        {
            return Err(Error::new(
                "--diff, --changed, --show, --baseline and --witnesses do not apply to the shards of a suite",
            ));
        }
        let format = parse_format(format, "a suite")?;
        return suite::deliver(&Results::merge(&shards)?, format, &delivery, &output);
    }

    let presentation = Presentation {
        changes: diff::changes(&listing)?,
        format: parse_format(format, "a report")?.unwrap_or_default(),
        show: listing.show.unwrap_or(default_show(&[delivery.fail_on])),
        fail_on: delivery.fail_on.unwrap_or_default(),
        witnesses: listing.witnesses,
    };
    presentation.prepare()?;
    let mut collector = Collector::from_shards(Path::new("."), &shards).map_err(Error::new)?;
    if let Some(path) = &listing.baseline {
        collector.add_baseline(Baseline::read(path).map_err(Error::new)?);
    }
    let mut report = collector.finish(None);
    for warning in report.warnings() {
        tell("warning", warning);
    }
    presentation.write(&mut report, &output)?;
    Ok(presentation.conclude(&report))
}

/// Which formats there are is known only once a shard has been read.
fn parse_format<F: ValueEnum>(name: Option<String>, shards: &str) -> Result<Option<F>, Error> {
    let parse = |name: String| {
        F::from_str(&name, false).map_err(|_| {
            Error::new(format!(
                "the shards of {shards} cannot be written as {name}"
            ))
        })
    };
    name.map(parse).transpose()
}
