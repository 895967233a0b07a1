//! The table that `--list-programs` prints.

use std::fmt;
use std::path::Path;

use super::Analyser;
use crate::input::{Loaded, own_statements};
use crate::report::Collector;

/// The programs of a build, the costliest first.
pub(crate) struct ProgramList {
    rows: Vec<Row>,
    /// Of each family with several members: how many, and their statements.
    joined: Vec<(usize, usize)>,
}

struct Row {
    name: String,
    files: usize,
    statements: usize,
    own_statements: usize,
    is_library: bool,
    /// Its family's index in `joined`.
    family: Option<usize>,
}

impl Analyser {
    pub fn list_programs(&self, loaded: &Loaded) -> ProgramList {
        let namer = Collector::new(Path::new("."));
        let (mut plans, mut families, mut joined) = (Vec::new(), Vec::new(), Vec::new());
        for family in self.families(loaded) {
            let count = family.members.len();
            families.extend(vec![(count > 1).then_some(joined.len()); count]);
            joined.extend((count > 1).then(|| (count, family.statements())));
            plans.extend(family.members);
        }
        let facts = own_statements(&plans).into_iter().zip(families);
        let rows = plans
            .iter()
            .zip(facts)
            .map(|(plan, (own_statements, family))| Row {
                name: namer.name_of(plan.file()),
                files: plan.files(),
                statements: plan.statements(),
                own_statements,
                is_library: !plan.has_main(),
                family,
            });
        let mut rows = Vec::from_iter(rows);
        rows.sort_by_key(|row| std::cmp::Reverse(row.statements));
        ProgramList { rows, joined }
    }
}

impl fmt::Display for ProgramList {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "statements         own  files  program")?;
        for row in &self.rows {
            let (all, own) = (row.statements, row.own_statements);
            write!(out, "{all:>10}  {own:>10}  {:>5}  {}", row.files, row.name)?;
            match row.family {
                Some(index) => writeln!(out, " (family {})", index + 1)?,
                None if row.is_library => writeln!(out, " (library)")?,
                None => writeln!(out)?,
            }
        }
        for ((count, statements), number) in self.joined.iter().zip(1..) {
            writeln!(
                out,
                "family {number}: {count} programs, analysed as one of {statements} statements"
            )?;
        }
        Ok(())
    }
}
