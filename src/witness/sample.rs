//! Between the search's inputs and the samples that users give and get.

use super::executor::{Given, Machine, PROGRAM_NAME, Start};
use super::input::{Form, Input, Request, Source, key, text};
use super::limits::LONGEST_INPUT;
use crate::finding::{Channel, Sample, callee_name};

/// The name under which a program is given a sample as a file.
pub const FILE_NAME: &[u8] = b"input";

pub fn to_input(sample: &Sample) -> Input {
    let mut input = Input::default();
    let is_file = |name: &[u8]| {
        sample
            .iter()
            .any(|own| matches!(&own.0, Channel::File(other) if other == name))
    };
    let given: Vec<&[u8]> = (sample.iter())
        .filter(|own| matches!(own.0, Channel::Argument(1..)) && is_file(&own.1))
        .map(|own| &own.1[..])
        .collect();
    for (channel, bytes) in sample {
        let sources = match channel {
            Channel::Argument(index) => vec![Source::Argument(*index as u32)],
            Channel::Environment(name) => vec![Source::Environment(key(&name[..]))],
            Channel::Stdin => vec![Source::Stdin],
            Channel::Data => vec![Source::Data],
            Channel::File(name) => {
                let place = given.iter().position(|own| own == name);
                let keys = [key(&name[..])]
                    .into_iter()
                    .chain(place.map(|place| place as u64));
                keys.map(Source::File).collect()
            }
            Channel::Other(_) => Vec::new(),
        };
        for source in sources {
            *input.bytes_mut(source) = bytes[..bytes.len().min(LONGEST_INPUT)].into();
        }
    }
    input
}

/// The ways in which a start can take a seed. A plain file may be meant for any stream.
pub fn seed_inputs(sample: &Sample, start: &Start) -> Vec<Input> {
    let [(Channel::Data, bytes)] = &sample[..] else {
        return vec![to_input(sample)];
    };
    let with = |source: Source| Input {
        parts: vec![(source, bytes[..bytes.len().min(LONGEST_INPUT)].into())],
    };
    let parameter = start.parameters.iter().find_map(|given| match given {
        Given::Bytes(source) | Given::String(source) | Given::Block(source, _) => Some(*source),
        _ => None,
    });
    if let Some(source) = parameter {
        return vec![with(source)];
    }
    let mut named = with(Source::File(0));
    named.set_arguments(vec![FILE_NAME.into()]);
    vec![with(Source::Stdin), named, with(Source::Packet(1))]
}

/// What the last execution has used of its input.
pub fn to_sample(machine: &Machine, start: &Start, input: &Input) -> Sample {
    let mut sample = Sample::new();
    for request in &machine.state.requests {
        let (Some(channel), Some(bytes)) =
            (channel(machine, start, request), input.get(request.source))
        else {
            continue;
        };
        let bytes = match request.form {
            Form::Bytes => bytes.into(),
            Form::Text => text(bytes).into(),
            Form::Number { value, bits } => super::integer::signed(value, bits.max(2))
                .to_string()
                .into(),
        };
        sample.push((channel, bytes));
    }
    let has = |sample: &Sample, is_it: fn(&Channel) -> bool| sample.iter().any(|own| is_it(&own.0));
    if has(&sample, |own| matches!(own, Channel::Argument(_)))
        && !has(&sample, |own| *own == Channel::Argument(0))
    {
        sample.push((Channel::Argument(0), PROGRAM_NAME.into()));
    }
    if start.parameters.contains(&Given::Bytes(Source::Data))
        && !has(&sample, |own| *own == Channel::Data)
    {
        sample.push((Channel::Data, Vec::new()));
    }
    sample.sort_by(|a, b| a.0.cmp(&b.0));
    sample
}

/// `None` for state that the search has made up.
fn channel(machine: &Machine, start: &Start, request: &Request) -> Option<Channel> {
    let (program, position) = (
        machine.program,
        machine.code.positions[request.instruction as usize],
    );
    let asker = || {
        let operation = position
            .statement
            .map_or("a call", |id| callee_name(program, (position.function, id)));
        format!(
            "{operation} in {}",
            program.function(position.function).name
        )
    };
    let name = || request.name.as_deref().unwrap_or_default().into();
    Some(match request.source {
        Source::Argument(index) => Channel::Argument(index as usize),
        Source::Environment(_) => Channel::Environment(name()),
        Source::Stdin => Channel::Stdin,
        Source::Data => Channel::Data,
        Source::File(_) => Channel::File(name()),
        Source::Packet(number) => Channel::Other(format!("message {number}, for {}", asker())),
        Source::Parameter(index) => Channel::Other(super::starts::parameter_name(
            program,
            start.function,
            index as usize,
        )),
        Source::Variable(index) => {
            let name = program.globals[index as usize].source_name();
            Channel::Other(format!("`{name}`"))
        }
        Source::Device(_) => Channel::Other(format!("the register of the {}", asker())),
        Source::Choice(_) => Channel::Other(format!("the outcome of {}", asker())),
        Source::Failure | Source::Assumed(_) => return None,
    })
}
