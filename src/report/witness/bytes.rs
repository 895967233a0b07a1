//! Any bytes as text: without loss for JSON, and short for people.

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, percent_encode};
use serde::{Deserialize, Serialize};

/// A shorter run is easier to read written out.
const SHORTEST_RUN: usize = 16;
/// A few characters of a damaged report must not fill the memory.
const MOST_BYTES: usize = 256 << 20;
/// What people are shown is cut after about so many characters.
const MOST_SHOWN: usize = 160;
const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'%').add(b'*');

/// In JSON, percent-encoded pieces between spaces, where `A*200` is a run.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(super) struct Bytes(pub Vec<u8>);

impl From<Bytes> for String {
    fn from(bytes: Bytes) -> Self {
        let encode = |(piece, times)| match times {
            1 => percent_encode(piece, ESCAPED).to_string(),
            _ => format!("{}*{times}", percent_encode(piece, ESCAPED)),
        };
        Vec::from_iter(pieces(&bytes.0).into_iter().map(encode)).join(" ")
    }
}

impl TryFrom<String> for Bytes {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let mut bytes = Vec::new();
        for piece in text.split(' ') {
            let (piece, times) = piece.split_once('*').unwrap_or((piece, "1"));
            let piece = Vec::from_iter(percent_decode_str(piece));
            let times: usize = times
                .parse()
                .map_err(|_| "a run in a witness has no length")?;
            if piece.len().saturating_mul(times) > MOST_BYTES - bytes.len() {
                return Err("the input of a witness is too long");
            }
            bytes.extend(piece.repeat(times));
        }
        Ok(Self(bytes))
    }
}

/// As C would write them, with long runs folded: `"GET " "A" x 200 "\n"`.
pub(super) fn shown(bytes: &[u8]) -> String {
    let mut text = String::new();
    for (piece, times) in pieces(bytes) {
        let room = MOST_SHOWN.saturating_sub(text.len());
        let (literal, taken) = literal(piece, room);
        if taken > 0 {
            text += &format!("\"{literal}\" ");
        }
        if taken < piece.len() {
            return format!("{text}... ({} bytes in all)", bytes.len());
        }
        if times > 1 {
            text += &format!("x {times} ");
        }
    }
    text.strip_suffix(' ').unwrap_or("\"\"").into()
}

/// The inside of a C literal that fills about `room` characters, and how many bytes it holds.
fn literal(bytes: &[u8], room: usize) -> (String, usize) {
    let mut text = String::new();
    for (index, &byte) in bytes.iter().enumerate() {
        if text.len() >= room {
            return (text, index);
        }
        // C would read a digit as a part of the escape before it, unless that has three.
        let before_digit = bytes.get(index + 1).is_some_and(u8::is_ascii_hexdigit);
        match byte {
            b'\'' => text.push('\''),
            b' '..=b'~' | b'\n' | b'\r' | b'\t' => text += &byte.escape_ascii().to_string(),
            _ if before_digit => text += &format!("\\{byte:03o}"),
            0 => text += "\\0",
            _ => text += &format!("\\x{byte:02x}"),
        }
    }
    (text, bytes.len())
}

/// Stretches of bytes, each with the number of times that it comes.
fn pieces(bytes: &[u8]) -> Vec<(&[u8], usize)> {
    let mut pieces = Vec::new();
    let (mut start, mut end) = (0, 0);
    for run in bytes.chunk_by(|a, b| a == b) {
        if run.len() >= SHORTEST_RUN {
            pieces.extend([(&bytes[start..end], 1), (&run[..1], run.len())]);
            start = end + run.len();
        }
        end += run.len();
    }
    pieces.push((&bytes[start..], 1));
    pieces.retain(|(piece, _)| !piece.is_empty());
    pieces
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn json_loses_nothing(runs in vec((any::<u8>(), 0..24usize), 0..20)) {
            let bytes = Bytes(runs.into_iter().flat_map(|(byte, n)| vec![byte; n]).collect());
            prop_assert_eq!(Bytes::try_from(String::from(bytes.clone())), Ok(bytes));
        }
    }

    #[test]
    fn a_damaged_run_is_refused() {
        for text in ["A*", "A*-1", "A*99999999999", "AB*18446744073709551615"] {
            assert!(Bytes::try_from(text.to_owned()).is_err(), "{text}");
        }
    }

    #[test]
    fn people_see_escapes_folded_runs_and_a_cut() {
        let request = [&b"GET \""[..], &[b'A'; 200], b"\0\xff\n\x001\x1bb'"].concat();
        assert_eq!(
            shown(&request),
            r#""GET \"" "A" x 200 "\0\xff\n\0001\033b'""#
        );
        assert_eq!(shown(b""), "\"\"");
        let long = shown(&b"ab".repeat(5000));
        assert!(long.len() < 200 && long.ends_with("ab\" ... (10000 bytes in all)"));
    }
}
