//! `strftime`, for ordinary dates and the conversions that need no time zone. The rest is left to its model.

use std::ops::RangeInclusive;

use super::Row;
use super::arguments::{Argument, Call};
use crate::models::Quantity;
use crate::witness::executor::{Ending, Machine, Outcome, Text, Value};

pub const FUNCTIONS: &[Row] = &[("strftime", format_time)];

const DAYS: &str = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday";
const MONTHS: &str =
    "January February March April May June July August September October November December";

fn format_time(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let format = m.string(c[2], 1)?;
    m.rely_on_text(&format.text);
    let text = expand(m, format.bytes(), c[3])?;
    // What glibc leaves of a text that does not fit depends on where it stops.
    if text.len() as u64 >= m.integer(c[1]) as u64 {
        return Err(Ending::Inexact);
    }
    let length = Value::from(text.len());
    if !c[0].is_null() {
        m.write_string(c[0], Text::from(&text[..]), length, 1)?;
    }
    Ok(length)
}

fn expand(m: &mut Machine, format: &[u8], date: Argument) -> Outcome<Vec<u8>> {
    let (mut text, mut characters) = (Vec::new(), format.iter());
    while let Some(&character) = characters.next() {
        if character != b'%' {
            text.push(character);
            continue;
        }
        let parts: &[u8] = match characters.next().ok_or(Ending::Inexact)? {
            b'c' => b"%a %b %e %T %Y",
            b'D' | b'x' => b"%m/%d/%y",
            b'F' => b"%Y-%m-%d",
            b'r' => b"%I:%M:%S %p",
            b'R' => b"%H:%M",
            b'T' | b'X' => b"%H:%M:%S",
            letter => {
                text.extend(convert(m, *letter, date)?.bytes());
                continue;
            }
        };
        text.extend(expand(m, parts, date)?);
    }
    Ok(text)
}

fn convert(m: &mut Machine, letter: u8, date: Argument) -> Outcome<String> {
    let mut field = |name: &str, ordinary: RangeInclusive<i64>| {
        let offset = m.layout(&Quantity::Offset(format!("struct tm.tm_{name}").into()))?;
        let value = m.load_int(date.plus(offset))?;
        ordinary
            .contains(&value)
            .then_some(value)
            .ok_or(Ending::Inexact)
    };
    let word = |words: &str, index: i64| String::from_iter(words.split(' ').nth(index as usize));
    Ok(match letter {
        b'%' => "%".into(),
        b'n' => "\n".into(),
        b't' => "\t".into(),
        b'a' => word(DAYS, field("wday", 0..=6)?)[..3].into(),
        b'A' => word(DAYS, field("wday", 0..=6)?),
        b'b' | b'h' => word(MONTHS, field("mon", 0..=11)?)[..3].into(),
        b'B' => word(MONTHS, field("mon", 0..=11)?),
        b'p' => word("AM PM", field("hour", 0..=23)? / 12),
        b'd' => format!("{:02}", field("mday", 0..=31)?),
        b'e' => format!("{:2}", field("mday", 0..=31)?),
        b'H' => format!("{:02}", field("hour", 0..=23)?),
        b'I' => format!("{:02}", (field("hour", 0..=23)? + 11) % 12 + 1),
        b'j' => format!("{:03}", field("yday", 0..=365)? + 1),
        b'm' => format!("{:02}", field("mon", 0..=11)? + 1),
        b'M' => format!("{:02}", field("min", 0..=59)?),
        b'S' => format!("{:02}", field("sec", 0..=60)?),
        b'w' => field("wday", 0..=6)?.to_string(),
        b'y' => format!("{:02}", field("year", 0..=8099)? % 100),
        b'Y' => (field("year", 0..=8099)? + 1900).to_string(),
        _ => return Err(Ending::Inexact),
    })
}
