//! Lays a buffer out as a short row of cells, for the terminal and for HTML alike.

use std::collections::BTreeSet;

use serde::Serialize;

use super::Buffer;

/// Up to this many bytes, each gets a cell of its own.
const WHOLE: i64 = 48;
/// In a longer picture, a run of like bytes keeps this many at each end, around one gap.
const RUN_END: i64 = 2;
/// Further ranges are drawn as unknown, and further pointers not at all.
const MOST_RANGES: usize = 3;
const MOST_POINTERS: usize = 4;
/// An offset as large as this is only the limit of a type, and is drawn as no bound.
const ENDLESS: i64 = 1 << 60;

/// What is known of a byte's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Content {
    Null,
    NonNull,
    Unknown,
}

/// Whether a byte belongs to the buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Zone {
    Before,
    Inside,
    /// Between the least and the greatest size.
    Uncertain,
    After,
}

/// One byte, or a gap that stands for a run of like bytes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(super) struct Cell {
    /// `None` for a gap. Text, since JavaScript's numbers would round it.
    pub offset: Option<String>,
    pub content: Content,
    pub zone: Zone,
    /// Whether the access can touch it.
    pub touched: bool,
    /// Whether something begins here, so that the offset is worth printing.
    pub landmark: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pointers: Vec<String>,
}

/// The cells of a buffer and of the bytes around it that the access can touch. There are none if no such byte can be
/// drawn, as when the size is only known in relation to the access.
pub(super) fn cells(buffer: &Buffer) -> Vec<Cell> {
    let cells = row(buffer);
    let is_outside = |cell: &Cell| cell.touched && matches!(cell.zone, Zone::Before | Zone::After);
    if cells.iter().any(is_outside) {
        cells
    } else {
        Vec::new()
    }
}

fn row(buffer: &Buffer) -> Vec<Cell> {
    let layout = Layout::of(buffer);
    let edges = Vec::from_iter(layout.edges());
    let whole = edges[edges.len() - 1] - edges[0] <= WHOLE;
    let gap = |offset| Cell {
        offset: None,
        landmark: false,
        pointers: Vec::new(),
        ..layout.cell(offset)
    };
    let mut cells = Vec::new();
    if layout.start.is_none() {
        cells.push(gap(edges[0] - 1));
    }
    for run in edges.windows(2) {
        let (start, end) = (run[0], run[1]);
        if whole || end - start <= 2 * RUN_END + 1 {
            cells.extend((start..end).map(|offset| layout.cell(offset)));
        } else {
            cells.extend((start..start + RUN_END).map(|offset| layout.cell(offset)));
            cells.push(gap(start + RUN_END));
            cells.extend((end - RUN_END..end).map(|offset| layout.cell(offset)));
        }
    }
    if layout.end.is_none() || layout.largest.is_none() {
        let last = edges[edges.len() - 1];
        cells.extend([layout.cell(last), gap(last + 1)]);
    }
    cells
}

/// The part of a buffer's description that is drawn. `None` is no bound.
struct Layout<'a> {
    smallest: i64,
    largest: Option<i64>,
    start: Option<i64>,
    end: Option<i64>,
    nulls: Vec<(i64, i64)>,
    non_nulls: Vec<(i64, i64)>,
    pointers: Vec<(i64, &'a str)>,
}

impl<'a> Layout<'a> {
    fn of(buffer: &'a Buffer) -> Self {
        let finite = |bound: Option<i64>| bound.filter(|n| (-ENDLESS..ENDLESS).contains(n));
        let smallest = finite(buffer.size.min).unwrap_or(0).max(0);
        let largest = finite(buffer.size.max).map(|size| size.max(smallest));
        let ranges = |ranges: &[(i64, i64)]| {
            let limit = largest.unwrap_or(smallest);
            let most = if limit <= WHOLE {
                ranges.len()
            } else {
                MOST_RANGES
            };
            let clip = |&(start, end): &(i64, i64)| (start.clamp(0, limit), end.clamp(0, limit));
            ranges.iter().take(most).map(clip).collect()
        };
        let pointers = buffer.pointers.iter().filter_map(|pointer| {
            let offset = finite(pointer.offset.min).filter(|&n| pointer.offset.max == Some(n))?;
            Some((offset, &*pointer.name))
        });
        Self {
            smallest,
            largest,
            start: finite(buffer.access_start.min),
            end: finite(buffer.access_end.max),
            nulls: ranges(&buffer.nulls),
            non_nulls: ranges(&buffer.non_nulls),
            pointers: pointers.take(MOST_POINTERS).collect(),
        }
    }

    /// The offsets between which all bytes look alike.
    fn edges(&self) -> BTreeSet<i64> {
        let mut edges = BTreeSet::from([0, self.smallest]);
        edges.extend([self.largest, self.start, self.end].into_iter().flatten());
        edges.extend(
            self.nulls
                .iter()
                .chain(&self.non_nulls)
                .flat_map(|&(a, b)| [a, b]),
        );
        edges.extend(
            self.pointers
                .iter()
                .flat_map(|&(offset, _)| [offset, offset + 1]),
        );
        if self.start.is_none() {
            edges.insert(-1);
        }
        edges
    }

    fn cell(&self, offset: i64) -> Cell {
        let within = |ranges: &[(i64, i64)]| ranges.iter().any(|&(a, b)| (a..b).contains(&offset));
        let content = if within(&self.nulls) {
            Content::Null
        } else if within(&self.non_nulls) {
            Content::NonNull
        } else {
            Content::Unknown
        };
        let zone = if offset < 0 {
            Zone::Before
        } else if offset < self.smallest {
            Zone::Inside
        } else if self.largest.is_none_or(|size| offset < size) {
            Zone::Uncertain
        } else {
            Zone::After
        };
        let here = self.pointers.iter().filter(|&&(at, _)| at == offset);
        let last = self.end.map(|end| end - 1);
        Cell {
            offset: Some(offset.to_string()),
            content,
            zone,
            touched: self.start.is_none_or(|start| start <= offset)
                && self.end.is_none_or(|end| offset < end),
            landmark: [Some(0), Some(self.smallest), self.largest, self.start, last]
                .contains(&Some(offset)),
            pointers: here.map(|&(_, name)| name.into()).collect(),
        }
    }
}
