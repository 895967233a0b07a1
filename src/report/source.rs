//! Source files as lines, counted the way that clang counts them, in any encoding.

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::paths::Paths;

/// Debug information can name any file. Past this size it is taken as missing.
const LARGEST_SOURCE: u64 = 256 << 20;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// The bytes of a file, split into lines.
#[derive(Debug)]
pub(super) struct Source {
    bytes: Vec<u8>,
    /// Without line ends and the byte-order mark.
    lines: Vec<Range<usize>>,
}

impl Source {
    pub fn read(path: &Path) -> Option<Self> {
        // A device or a pipe would never end.
        let metadata = path.metadata().ok()?;
        if !metadata.is_file() || metadata.len() > LARGEST_SOURCE {
            return None;
        }
        std::fs::read(path).ok().map(Self::new)
    }

    pub fn new(bytes: Vec<u8>) -> Self {
        let mut lines = Vec::new();
        let mut start = if bytes.starts_with(BYTE_ORDER_MARK) {
            BYTE_ORDER_MARK.len()
        } else {
            0
        };
        while start < bytes.len() {
            let length = bytes[start..]
                .iter()
                .position(|b| matches!(b, b'\n' | b'\r'));
            let end = length.map_or(bytes.len(), |length| start + length);
            lines.push(start..end);
            start = end
                + if bytes[end..].starts_with(b"\r\n") {
                    2
                } else {
                    1
                };
        }
        Self { bytes, lines }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn range(&self, number: u32) -> Option<Range<usize>> {
        self.lines.get((number as usize).checked_sub(1)?).cloned()
    }

    /// The text of a line, counted from 1.
    pub fn line(&self, number: u32) -> Option<Cow<'_, str>> {
        Some(decode(&self.bytes[self.range(number)?]))
    }

    pub fn lines(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.lines
            .iter()
            .map(|range| decode(&self.bytes[range.clone()]))
    }

    /// A line, and the offset in its text of the character at clang's byte `column`.
    pub fn position(&self, number: u32, column: u32) -> Option<(Cow<'_, str>, usize)> {
        let range = self.range(number)?;
        // On the first line clang's columns count the byte-order mark.
        let mark = if number == 1 { range.start } else { 0 };
        let bytes = &self.bytes[range];
        let before = (column as usize).saturating_sub(1 + mark).min(bytes.len());
        let text = decode(bytes);
        let offset = match &text {
            Cow::Borrowed(text) => text.floor_char_boundary(before),
            Cow::Owned(text) => text.chars().take(before).map(char::len_utf8).sum(),
        };
        Some((text, offset))
    }
}

/// Borrows UTF-8, and takes anything else as Latin-1, with one character for each byte.
fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => Cow::Owned(bytes.iter().copied().map(char::from).collect()),
    }
}

/// Reads each file of a report at most once.
pub(super) struct Sources<'a> {
    paths: &'a Paths,
    files: FxHashMap<String, Option<Rc<Source>>>,
}

impl<'a> Sources<'a> {
    pub fn new(paths: &'a Paths) -> Self {
        Self {
            paths,
            files: FxHashMap::default(),
        }
    }

    pub fn get(&mut self, name: &str) -> Option<Rc<Source>> {
        if !self.files.contains_key(name) {
            let source = Source::read(&self.paths.locate(name)).map(Rc::new);
            self.files.insert(name.into(), source);
        }
        self.files[name].clone()
    }
}
