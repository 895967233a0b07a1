//! The open places in the text report, in two lines each.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::order::Place;
use super::source::Sources;
use super::wording::{counted, printable};
use super::{Location, Obligation};

/// A longer source line is cut.
const WIDEST_CODE: usize = 160;

pub(super) fn write(
    places: &[Place],
    sources: &mut Sources,
    out: &mut impl Write,
) -> io::Result<()> {
    // The checks of a macro all have one position, and it is read once.
    let mut counts: FxHashMap<&Location, usize> = FxHashMap::default();
    for place in places {
        if let Place::Check(check) = place {
            (check.finding.location.iter()).for_each(|at| *counts.entry(at).or_default() += 1);
        }
    }
    for place in places {
        let (location, line) = match place {
            Place::Check(check) => {
                let finding = &check.finding;
                let mut facts = vec![format!("in `{}`", finding.function)];
                facts.extend(check.traits.names().into_iter().map(String::from));
                match finding.location.as_ref().map(|at| counts.remove(at)) {
                    Some(None) => continue,
                    Some(Some(count @ 2..)) => facts.push(format!("and {} more here", count - 1)),
                    _ => {}
                }
                let name = if check.is_lost_proof {
                    "lost proof"
                } else {
                    "open"
                };
                let heading = heading(name, check.rank);
                let line = format!("{heading}: {} ({})", finding.message, facts.join(", "));
                (&finding.location, line)
            }
            Place::Obligation(obligation) => (&obligation.location, obligation_line(obligation)),
        };
        let Some(location) = location else {
            writeln!(out, "{}", printable(&line))?;
            continue;
        };
        writeln!(out, "{}", printable(&format!("{location}: {line}")))?;
        if let Some(code) = code_at(location, sources) {
            writeln!(out, "    {code}")?;
        }
    }
    if !places.is_empty() {
        writeln!(out)?;
    }
    Ok(())
}

fn heading(name: &str, rank: Option<u32>) -> String {
    rank.map_or(name.into(), |rank| format!("{name} #{rank}"))
}

fn obligation_line(obligation: &Obligation) -> String {
    format!(
        "{}: {} (in `{}`, for {})",
        heading("obligation", obligation.rank),
        obligation.message,
        obligation.function,
        counted(obligation.checks, "check")
    )
}

fn code_at(location: &Location, sources: &mut Sources) -> Option<String> {
    let source = sources.get(&location.file)?;
    let line = source.line(location.line)?;
    let code = line.trim();
    let shown = &code[..code.floor_char_boundary(WIDEST_CODE)];
    let ending = if shown.len() < code.len() { "..." } else { "" };
    Some(printable(shown) + ending)
}
