//! What `--stats` prints: where the work went, and why checks stayed unproven.

use std::cmp::Reverse;
use std::io::{self, Write};

use crate::api::Analysis;
use crate::suite::printable;

const FUNCTIONS_LISTED: usize = 15;

pub(super) fn write(analysis: &Analysis, out: &mut dyn Write) -> io::Result<()> {
    let work = analysis.costs.iter().map(|(_, cost)| cost).sum();
    writeln!(out, "Costliest functions, of {work} units of work:")?;
    for (function, cost) in analysis.costs.iter().take(FUNCTIONS_LISTED) {
        write_share(out, function, *cost, work)?;
    }

    let (executions, steps) = (analysis.search.executions, analysis.search.work);
    writeln!(out, "Search: {executions} executions, {steps} steps")?;

    let (cached, programs) = (analysis.cached, analysis.programs);
    writeln!(
        out,
        "Programs with results from the cache: {cached} of {programs}"
    )?;

    let summary = analysis.report.summary();
    let mut reasons = Vec::from_iter(&summary.unproven_by_reason);
    reasons.sort_by_key(|&(_, count)| Reverse(count));
    writeln!(out, "Unproven checks by reason, of {}:", summary.unproven)?;
    for (reason, count) in reasons {
        write_share(out, reason, *count as u64, summary.unproven as u64)?;
    }
    Ok(())
}

fn write_share(out: &mut dyn Write, name: &str, amount: u64, total: u64) -> io::Result<()> {
    let percent = 100.0 * amount as f64 / total.max(1) as f64;
    writeln!(out, "{amount:>12} {percent:>5.1}%  {}", printable(name))
}
