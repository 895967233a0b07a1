//! The default command: analyse a program or a database, and write the report.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use super::arguments::{Analyse, Emit};
use super::output::Output;
use super::progress::Progress;
use super::project::Project;
use super::{Status, diff, exit_at_once, statistics, tell};
use crate::api::{Analyser, Error, Loaded, Options, Part, Stage, read_witness};
use crate::ir;
use crate::report::{Changes, FailLevel, OutputFormat, Report, ShowLevel};
use crate::suite::printable;

const CONTRACTS_HEADER: &str = "# What the program needs of outside code. Keep what is true, and pass this file with --models.\nmodels 1\n";

pub(super) fn run(arguments: Analyse) -> Result<Status, Error> {
    let project = match &arguments.config {
        Some(path) => Project::read(path)?,
        None if arguments.no_config => Project::default(),
        None => Project::nearest()?,
    };
    let presentation = Presentation {
        changes: diff::changes(&arguments.listing)?,
        format: arguments.format.or(project.format).unwrap_or_default(),
        show: (arguments.listing.show.or(project.show))
            .unwrap_or(default_show(&[arguments.delivery.fail_on, project.fail_on])),
        fail_on: arguments
            .delivery
            .fail_on
            .or(project.fail_on)
            .unwrap_or_default(),
        witnesses: arguments.listing.witnesses,
    };
    let (part, seconds) = (arguments.common.shard, arguments.common.progress);
    let mut options = project.options;
    arguments.common.apply(&mut options);
    options.query_driver.extend(arguments.query_driver);
    if !arguments.programs.is_empty() {
        options.programs = arguments.programs;
    }
    options.joining = arguments.join.unwrap_or(options.joining);
    let time_limit = (arguments.time_limit).map(|it| Duration::from_secs(it.get().into()));
    options.time_limit = time_limit.or(options.time_limit);
    options.baseline = arguments.listing.baseline.or(options.baseline);
    if presentation.format == OutputFormat::Baseline {
        // The project file may name the baseline that this run is to write.
        options.baseline.take_if(|path| !path.exists());
    }
    if !arguments.inputs.is_empty() || arguments.compile_commands.is_some() {
        options.files = arguments.inputs;
        options.compile_commands = arguments.compile_commands;
    }
    if options.files.is_empty() && options.compile_commands.is_none() {
        return Err(Error::new(
            "no input: name C or bitcode files, or a build folder with -p (see --help)",
        ));
    }
    let inputs = options.files.iter().chain(&options.compile_commands);
    let inputs = inputs.chain(&options.models).chain(&project.path);
    let output = Output::prepare(arguments.delivery.output.as_deref(), inputs)?;
    presentation.prepare()?;

    let mut analyser = Analyser::new(&options)?;
    if let Some(folder) = &arguments.execute {
        return execute(&analyser, folder, &output);
    }
    if arguments.list_programs {
        let loaded = with_progress(seconds, |progress| {
            analyser.load(&options.request(), progress)
        })?;
        let list = printable(&analyser.list_programs(&loaded).to_string());
        return deliver_stage(&list, &loaded, &output);
    }
    match arguments.emit {
        Some(Emit::Core) => return emit_core(&analyser, &options, part, seconds, &output),
        Some(Emit::States) => analyser.record_states(),
        Some(Emit::Contracts) => analyser.record_contracts(),
        None => {}
    }
    let mut analysis = with_progress(seconds, |progress| analyser.run(part, progress))?;
    for warning in &analysis.warnings {
        tell("warning", warning);
    }
    if arguments.stats {
        let _ = statistics::write(&analysis, &mut io::stderr().lock());
    }
    let written = if arguments.emit.is_some() {
        let header = if matches!(arguments.emit, Some(Emit::Contracts)) {
            CONTRACTS_HEADER
        } else {
            ""
        };
        output.write(|out| write!(out, "{header}{}", analysis.states))
    } else if analysis.programs > 0 || presentation.format != OutputFormat::Text {
        presentation.write(&mut analysis.report, &output)
    } else {
        Ok(())
    };
    let status = written.map(|()| presentation.conclude(&analysis.report));
    if analysis.is_abandoned {
        exit_at_once(status);
    }
    status
}

fn execute(analyser: &Analyser, folder: &Path, output: &Output) -> Result<Status, Error> {
    let (printed, ending) = analyser.execute(read_witness(folder)?)?;
    output.write(|out| out.write_all(&printed))?;
    let _ = writeln!(io::stderr(), "{}", printable(&ending));
    Ok(Status::Passed)
}

fn emit_core(
    analyser: &Analyser,
    options: &Options,
    part: Option<Part>,
    seconds: u32,
    output: &Output,
) -> Result<Status, Error> {
    let loaded = with_progress(seconds, |progress| {
        analyser.load(&options.request(), progress)
    })?;
    let source = |file: &ir::SourceFile| {
        // Bitcode can name any file as its source, even a device that never ends.
        let path =
            Some(Path::new(&file.directory).join(&file.path)).filter(|path| path.is_file())?;
        Some(String::from_utf8_lossy(&fs::read(path).ok()?).into_owned())
    };
    let mut text = String::new();
    for plan in Part::select(part, loaded.programs.iter().collect()) {
        text += &ir::print(&analyser.link(plan)?, &source);
    }
    deliver_stage(&text, &loaded, output)
}

/// Writes what stands in place of the report, with all that was said in loading it.
fn deliver_stage(text: &str, loaded: &Loaded, output: &Output) -> Result<Status, Error> {
    for warning in loaded.build_warnings.iter().chain(&loaded.warnings) {
        tell("warning", warning);
    }
    output.write(|out| out.write_all(text.as_bytes()))?;
    for failure in &loaded.incomplete {
        tell("error", failure);
    }
    Ok(Status::of(!loaded.incomplete.is_empty(), false))
}

fn with_progress<T>(
    seconds: u32,
    work: impl FnOnce(&(dyn Fn(Stage, usize, usize) + Sync)) -> T,
) -> T {
    let progress = Progress::new(seconds);
    work(&|stage, done, total| {
        let things = match stage {
            Stage::Files => "files",
            Stage::Functions => "functions",
            Stage::Programs => "programs",
        };
        progress.show(things, done, total);
    })
}

/// A run that fails on open places should list them, and so should its baseline.
pub(super) fn default_show(fail_on: &[Option<FailLevel>]) -> ShowLevel {
    match fail_on.contains(&Some(FailLevel::Open)) {
        true => ShowLevel::Open,
        false => ShowLevel::default(),
    }
}

/// How a report is written and judged.
pub(super) struct Presentation {
    pub format: OutputFormat,
    pub show: ShowLevel,
    pub fail_on: FailLevel,
    pub witnesses: Option<PathBuf>,
    pub changes: Option<Changes>,
}

impl Presentation {
    /// Refuses now, and not after the analysis, a folder of witnesses that cannot be written.
    pub fn prepare(&self) -> Result<(), Error> {
        let Some(folder) = &self.witnesses else {
            return Ok(());
        };
        let probe = fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder));
        let refusal = |error: io::Error| format!("cannot write witnesses: {}", error.kind());
        probe
            .map(drop)
            .map_err(|error| Error::in_file(folder, refusal(error)))
    }

    /// A witness that cannot be written does not cost the report.
    pub fn write(&self, report: &mut Report, output: &Output) -> Result<(), Error> {
        if let Some(changes) = &self.changes {
            report.restrict_to(changes);
        }
        let witnesses = match &self.witnesses {
            Some(folder) => report.write_witnesses(folder, self.show),
            None => Ok(()),
        };
        output.write(|out| report.write_as(self.format, self.show, output.takes_colour(), out))?;
        witnesses.map_err(Error::new)
    }

    /// Names what was left out, last, where it will be seen.
    pub fn conclude(&self, report: &Report) -> Status {
        if self.fail_on == FailLevel::Open && report.has_narrow_baseline() {
            let advice = "write it again with --show open";
            tell(
                "warning",
                format!("the baseline holds no open places, so each is new; {advice}"),
            );
        }
        for input in report.incomplete() {
            tell("error", format!("{}: {}", input.file, input.cause));
        }
        Status::of(
            !report.incomplete().is_empty(),
            report.failures(self.fail_on) > 0,
        )
    }
}
