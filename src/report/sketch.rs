//! The picture of a buffer in a few rows of ASCII.

use super::Buffer;
use super::picture::{self, Cell, Content, Zone};
use super::wording::printable;

pub(super) const LEGEND: &str =
    "in a buffer, 0 is a null, x is not, . is unknown, ? may be outside, ! is outside, ~ is a run";

/// Rows for the offsets, the bytes, the access and the pointers, under a caption.
pub(super) fn draw(buffer: &Buffer) -> String {
    let mut bytes = String::new();
    let mut access = String::new();
    let mut offsets = Vec::new();
    let mut pointers = Vec::new();
    let mut brackets = ['[', ']'].into_iter();
    let cells = picture::cells(buffer);
    if cells.is_empty() {
        return printable(&buffer.caption());
    }
    for cell in cells {
        let still_to_come = match cell.zone {
            Zone::Before => 2,
            Zone::Inside | Zone::Uncertain => 1,
            Zone::After => 0,
        };
        while brackets.len() > still_to_come {
            bytes.extend(brackets.next());
        }
        let column = bytes.len();
        bytes.push(symbol(&cell));
        if cell.touched {
            place(&mut access, column, "^");
        }
        if !cell.pointers.is_empty() {
            pointers.push((column, printable(&cell.pointers.join(","))));
        }
        if let Some(offset) = cell.offset.filter(|_| cell.landmark) {
            // Where two numbers would collide, the ends of the buffer matter most.
            let is_end = offset == "0" || bytes[..column].ends_with(']');
            offsets.push((!is_end, column, offset));
        }
    }
    bytes.extend(brackets);

    let mut text = printable(&buffer.caption());
    let rows = [
        ("offset", ruler(offsets)),
        ("bytes", bytes),
        ("access", access),
    ];
    let pointer_rows = stack(pointers).into_iter().map(|row| ("pointer", row));
    for (title, row) in rows.into_iter().chain(pointer_rows) {
        if !row.is_empty() {
            text += &format!("\n{title:<8}{row}");
        }
    }
    text
}

fn symbol(cell: &Cell) -> char {
    match (cell.zone, cell.content) {
        _ if cell.offset.is_none() => '~',
        (Zone::Before | Zone::After, _) if cell.touched => '!',
        (Zone::Before | Zone::After, _) => ' ',
        (Zone::Uncertain, _) => '?',
        (Zone::Inside, Content::Null) => '0',
        (Zone::Inside, Content::NonNull) => 'x',
        (Zone::Inside, Content::Unknown) => '.',
    }
}

/// Appends `text` to a row so that it starts at `column`.
fn place(row: &mut String, column: usize, text: &str) {
    row.extend(std::iter::repeat_n(' ', column - row.chars().count()));
    row.push_str(text);
}

/// One row of `(is minor, column, number)`, without the numbers that do not fit.
fn ruler(mut numbers: Vec<(bool, usize, String)>) -> String {
    numbers.sort();
    let mut kept: Vec<(usize, String)> = Vec::new();
    for (_, column, number) in numbers {
        let is_clear = |(at, other): &(usize, String)| {
            at + other.len() < column || column + number.len() < *at
        };
        if kept.iter().all(is_clear) {
            kept.push((column, number));
        }
    }
    kept.sort();
    stack(kept).concat()
}

/// As many rows as it takes for labels, sorted by column, not to touch.
fn stack(labels: Vec<(usize, String)>) -> Vec<String> {
    let mut rows: Vec<String> = Vec::new();
    for (column, label) in labels {
        let free = rows.iter().position(|row| row.chars().count() < column);
        let index = free.unwrap_or_else(|| {
            rows.push(String::new());
            rows.len() - 1
        });
        place(&mut rows[index], column, &label);
    }
    rows
}
