//! What a reader is told of a witness, in words that the formats share.

use serde::Serialize;

use super::bytes::shown;
use super::{Channel, Input, Witness, command};
use crate::report::wording::printable;
use crate::report::{Finding, Report};

/// More inputs than these are only counted. The JSON report has them all.
const MOST_INPUTS: usize = 12;

/// All of its text is printable.
#[derive(Serialize)]
pub(in crate::report) struct Story {
    /// "a run from `main` faults here on this input:"
    pub opening: String,
    /// `argv[1] = "A" x 200`
    pub input: Vec<String>,
    /// The convention, and why it does not reproduce.
    pub caveats: Vec<String>,
    /// How to replay it, where that can be done.
    pub advice: Option<String>,
    /// What the advice leads up to.
    pub commands: Vec<String>,
}

impl Story {
    pub fn of(finding: &Finding, report: &Report) -> Option<Self> {
        let witness = finding.witness.as_ref()?;
        let input = listing(witness);
        let ending = match input.is_empty() {
            true => "with no input",
            false => "on this input:",
        };
        let convention = witness.convention.as_ref();
        let convention = convention.map(|convention| format!("it assumes that {convention}"));
        let reason = witness
            .reason
            .as_ref()
            .map(|reason| match witness.runnable {
                true => format!("AddressSanitizer may not stop here: {reason}"),
                false => format!("it cannot be replayed: {reason}"),
            });
        let caveats = convention.iter().chain(&reason);
        let (advice, commands) = (witness.runnable)
            .then(|| replay(witness, &finding.fingerprint, report))
            .unzip();
        let start = printable(&witness.start);
        Some(Self {
            opening: format!("a run from `{start}` faults here {ending}"),
            input,
            caveats: caveats.map(|caveat| printable(caveat)).collect(),
            advice,
            commands: commands.unwrap_or_default(),
        })
    }

    /// For formats that have a single message.
    pub fn paragraph(&self) -> String {
        let sentence = |opening: &str, rest: String| {
            let (first, others) = opening.split_at(1);
            let first = first.to_uppercase();
            match rest.is_empty() {
                true => format!("{first}{others}."),
                false => format!("{first}{others} {rest}"),
            }
        };
        let input = Vec::from_iter(self.input.iter().map(|input| format!("{input};")));
        let mut input = input.join(" ");
        if input.pop().is_some() {
            input.push('.');
        }
        let mut sentences = vec![sentence(&self.opening, input)];
        sentences.extend(self.caveats.iter().map(|it| sentence(it, String::new())));
        sentences.extend((self.advice.iter()).map(|it| sentence(it, self.commands.join(" && "))));
        sentences.join(" ")
    }
}

fn listing(witness: &Witness) -> Vec<String> {
    let is_told = |input: &&Input| input.channel != Channel::Stdin || !input.bytes.0.is_empty();
    let inputs = Vec::from_iter(witness.input.iter().filter(is_told));
    let line = |input: &&Input| format!("{} = {}", name(&input.channel), shown(&input.bytes.0));
    let mut lines = Vec::from_iter(inputs.iter().take(MOST_INPUTS).map(line));
    if inputs.len() > MOST_INPUTS {
        lines.push(format!("and {} more", inputs.len() - MOST_INPUTS));
    }
    lines
}

fn name(channel: &Channel) -> String {
    match channel {
        Channel::Argument { index } => format!("argv[{index}]"),
        Channel::Environment { name } => format!("getenv({})", shown(&name.0)),
        Channel::Stdin => "stdin".into(),
        Channel::Data => "data".into(),
        Channel::File { name } => format!("file {}", shown(&name.0)),
        Channel::Other { description } => printable(description),
    }
}

/// The advice, and its commands.
fn replay(witness: &Witness, fingerprint: &str, report: &Report) -> (String, Vec<String>) {
    let run = match &report.witnesses {
        Some(root) => Some(command::run_on_folder(witness, &root.join(fingerprint))),
        None => command::run_inline(witness),
    };
    match (run, &report.context.build) {
        (None, _) => (
            "to replay it, run again with `--witnesses DIR`".into(),
            Vec::new(),
        ),
        (Some(run), Some(build)) => (
            "to replay it under AddressSanitizer:".into(),
            vec![command::build(witness, build), run],
        ),
        (Some(run), None) => {
            let (program, flags) = (command::PROGRAM, command::flags(witness));
            let advice = format!("to replay it, build `{program}` with `{flags}`, and run:");
            (advice, vec![run])
        }
    }
}
