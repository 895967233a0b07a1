//! Text files as editors and shells save them.

/// UTF-8, or the UTF-16 with a byte-order mark that Windows tools write. The mark is dropped.
pub(crate) fn decode(bytes: Vec<u8>) -> Result<String, String> {
    let unit = match bytes.first_chunk() {
        Some([0xff, 0xfe]) => u16::from_le_bytes,
        Some([0xfe, 0xff]) => u16::from_be_bytes,
        _ => return decode_utf8(bytes),
    };
    let (units, rest) = bytes[2..].as_chunks();
    let units: Vec<u16> = units.iter().copied().map(unit).collect();
    let text = String::from_utf16(&units).ok().filter(|_| rest.is_empty());
    text.ok_or_else(|| "its UTF-16 is damaged; save the file as UTF-8".into())
}

fn decode_utf8(bytes: Vec<u8>) -> Result<String, String> {
    let mut text = String::from_utf8(bytes).map_err(|error| {
        let line = line_at(error.as_bytes(), error.utf8_error().valid_up_to());
        format!("line {line}: this is not UTF-8; save the file as UTF-8")
    })?;
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    Ok(text)
}

/// The number of the line that holds a byte, from 1.
pub(crate) fn line_at(text: &[u8], offset: usize) -> usize {
    let before = text.iter().take(offset);
    1 + before.filter(|&&byte| byte == b'\n').count()
}
