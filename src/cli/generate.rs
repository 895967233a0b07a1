//! The man page and the shell completions, made from the definition of the arguments.

use std::io::{self, Write};

use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::Status;
use super::arguments::{self, Document};
use super::output::Output;
use crate::api::Error;

pub(super) fn run(document: Document) -> Result<Status, Error> {
    Output::Standard.write(|out| match document {
        Document::Man => write_manual(out),
        Document::Bash => write_completions(Shell::Bash, out),
        Document::Zsh => write_completions(Shell::Zsh, out),
        Document::Fish => write_completions(Shell::Fish, out),
    })?;
    Ok(Status::Passed)
}

fn write_completions(shell: Shell, out: &mut dyn Write) -> io::Result<()> {
    // The generator panics on a failed write, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(
        shell,
        &mut arguments::definition(),
        "bofa-llvm",
        &mut script,
    );
    // For bash it spells a hyphenated name in two ways, and then completes no subcommand's options.
    let script = String::from_utf8_lossy(&script).replace("bofa__subcmd__llvm", "bofa__llvm");
    out.write_all(script.as_bytes())
}

/// One page, with the subcommands as sections of it.
fn write_manual(out: &mut dyn Write) -> io::Result<()> {
    let command = arguments::definition();
    let page = Man::new(command.clone()).source(concat!("bofa-llvm ", env!("CARGO_PKG_VERSION")));
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_description_section(out)?;
    page.render_options_section(out)?;
    write_examples(&command, out)?;
    for subcommand in command.get_subcommands() {
        let name = format!("bofa-llvm {}", subcommand.get_name());
        let mut heading = Roff::new();
        heading.control("SH", [&*name.to_uppercase()]);
        heading.text([roman(
            subcommand.get_about().unwrap_or_default().to_string(),
        )]);
        heading.to_writer(out)?;

        let page = Man::new(subcommand.clone().bin_name(name));
        let mut sections = Vec::new();
        page.render_synopsis_section(&mut sections)?;
        page.render_options_section(&mut sections)?;
        write_examples(subcommand, &mut sections)?;
        out.write_all(
            String::from_utf8_lossy(&sections)
                .replace("\n.SH ", "\n.SS ")
                .as_bytes(),
        )?;
    }
    Ok(())
}

/// Each paragraph after the options in `--help` has a title, and lines that must not be filled.
fn write_examples(command: &clap::Command, out: &mut dyn Write) -> io::Result<()> {
    let text = command.get_after_help().unwrap_or_default().to_string();
    let mut roff = Roff::new();
    for (title, body) in text
        .split("\n\n")
        .filter_map(|paragraph| paragraph.split_once(":\n"))
    {
        roff.control("SH", [&*title.to_uppercase()])
            .control("nf", []);
        for line in body.lines() {
            roff.text([roman(line.trim_start())]);
        }
        roff.control("fi", []);
    }
    roff.to_writer(out)
}
