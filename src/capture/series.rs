//! One numeric field or flag over time, in bounded memory, for a plot.

use std::ops::RangeInclusive;

use super::filter::Filter;
use super::locator::{Locator, Subject};
use super::paths::{self, Entry};
use super::places::Places;
use super::row::{Requests, RowRef};
use crate::codec::Value;
use crate::definition::{Meaning, Message, Protocol, Scalar, UNKNOWN_MESSAGE, Wire};
use crate::line::SECOND;
use crate::text::{Text, unknown_name};

/// Three megabytes.
pub const MOST_POINTS: usize = 1 << 17;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// Seconds, or the row's index in a series with no times.
    pub x: f64,
    pub y: f64,
    pub row: usize,
}

#[derive(Clone, Debug)]
pub struct Series {
    pub label: Text,
    pub unit: Option<String>,
    /// A flag or a code, to be drawn in steps.
    pub is_stepped: bool,
    locator: Locator,
    filter: Option<Filter>,
    is_timed: Option<bool>,
    /// The first `settled` are pairs: the lowest and the highest of `group` readings each.
    points: Vec<Point>,
    settled: usize,
    group: usize,
}

/// The value as a plot shows it. The inspector offers a plot where this is `Some`.
pub fn plotted(value: &Value) -> Option<f64> {
    match value {
        Value::Variant(variant) => Some(variant.key as f64),
        _ => value.number().filter(|number| number.is_finite()),
    }
}

fn numeric<'p>(entry: &Entry<'p>) -> Option<&'p Scalar> {
    let scalar = entry.field.scalar().filter(|scalar| !matches!(scalar.meaning, Meaning::Time(_)))?;
    let is_text = matches!(scalar.wire, Wire::Text { .. } | Wire::Digits(_) | Wire::Bytes);
    (!is_text || matches!(scalar.meaning, Meaning::Enum(_))).then_some(scalar)
}

/// The message, path and label of each field that can be plotted and is no item of a list.
pub fn plottable(protocol: &Protocol) -> Vec<(&Message, String, &Text)> {
    let (mut found, mut seen) = (Vec::new(), Places::default());
    for entry in paths::entries(protocol) {
        if let Some(message) = protocol.bindings[entry.binding].message
            && entry.field.is_given()
            && !entry.is_in_list
            && numeric(&entry).is_some()
            && seen.insert(format!("{message} {}", entry.path), found.len())
        {
            found.push((&protocol.messages[message], entry.path, &entry.field.label));
        }
    }
    found
}

/// The lowest and the highest, in their order on the line.
fn extremes(points: &[Point]) -> Option<[Point; 2]> {
    let mut low = points.first()?;
    let mut high = low;
    for point in points {
        if point.y < low.y {
            low = point;
        } else if point.y >= high.y {
            high = point;
        }
    }
    Some(if low.row <= high.row { [*low, *high] } else { [*high, *low] })
}

impl Series {
    /// `path` is as [`Decoded::paths`](crate::codec::Decoded::paths) gives it. Only rows that pass `filter` count.
    pub fn new(protocol: &Protocol, message: &str, path: &str, filter: Option<Filter>) -> Result<Self, Text> {
        let message = if message == UNKNOWN_MESSAGE { None } else { Some(protocol.message_id(message)?) };
        let (mut entries, bare) = (paths::entries(protocol), paths::without_indices(path));
        entries.retain(|entry| protocol.bindings[entry.binding].message == message);
        let found: Vec<&Entry> = entries.iter().filter(|entry| entry.path == bare).collect();
        if found.is_empty() {
            return Err(unknown_name(
                &text!("field", "字段"),
                path,
                entries.iter().map(|entry| entry.path.as_str()),
            ));
        }
        let numeric = found.iter().find_map(|entry| Some((entry.field, numeric(entry)?)));
        let (field, scalar) = numeric
            .ok_or_else(|| text!("`{path}` is neither a number nor a flag", "`{path}` 不是数值或标志"))?;
        Ok(Self {
            label: if path == bare {
                field.label.clone()
            } else {
                text!("{label} ({path})", "{label}（{path}）", label = field.label)
            },
            unit: scalar.unit.clone(),
            is_stepped: matches!(scalar.meaning, Meaning::Flag | Meaning::Enum(_))
                || matches!(scalar.wire, Wire::Booleans(_)),
            locator: Locator::new(protocol, path, &found),
            filter,
            is_timed: None,
            points: Vec::new(),
            settled: 0,
            group: 2,
        })
    }

    /// Takes the next row, whatever it is.
    #[inline(always)]
    pub fn feed(&mut self, protocol: &Protocol, row: &RowRef, requests: Requests) {
        if !self.locator.is_absent(row) {
            self.read(&Subject::new(protocol, *row, &|index| requests(index)));
        }
    }

    fn read(&mut self, subject: &Subject) {
        let (row, mut y) = (&subject.row, None);
        self.locator.any(subject, &mut |value| {
            y = plotted(value);
            y.is_some()
        });
        let Some(y) = y.filter(|_| self.filter.as_mut().is_none_or(|filter| filter.holds(subject))) else {
            return;
        };
        let x = match (*self.is_timed.get_or_insert(row.row.time().is_some()), row.row.time()) {
            (true, Some(time)) => time as f64 / SECOND as f64,
            (true, None) => self.points.last().map_or(0.0, |last| last.x),
            (false, _) => row.index as f64,
        };
        self.push(Point { x, y, row: row.index });
    }

    fn push(&mut self, point: Point) {
        self.points.push(point);
        if self.points.len() - self.settled < self.group {
            return;
        }
        let pair = extremes(&self.points[self.settled..]);
        self.points.truncate(self.settled);
        self.points.extend_from_slice(pair.as_ref().map_or(&[], |pair| pair));
        if self.points.len() >= MOST_POINTS {
            self.points = self.points.chunks(4).filter_map(extremes).flatten().collect();
            self.group *= 2;
        }
        self.settled = self.points.len();
    }

    /// Whether `x` is seconds rather than a row's index.
    pub fn is_timed(&self) -> bool {
        self.is_timed.unwrap_or(true)
    }

    /// Whether every reading is still held. If not, a new series fed a shorter range of rows has them all.
    pub fn is_exact(&self) -> bool {
        self.group == 2
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn extent(&self) -> Option<RangeInclusive<f64>> {
        let xs = || self.points.iter().map(|point| point.x);
        Some(xs().reduce(f64::min)?..=xs().reduce(f64::max)?)
    }

    /// What to draw of `range` on `width` pixels, in order of `x`: the lowest and highest point of
    /// each pixel, and the nearest on either side, so that the line reaches the edges.
    pub fn thin(&self, range: RangeInclusive<f64>, width: usize) -> Vec<Point> {
        let ((start, end), width) = (range.into_inner(), width.clamp(1, 1 << 14));
        let mut pixels: Vec<Option<[Point; 2]>> = vec![None; width + 2];
        for &point in &self.points {
            let pixel = match point.x {
                x if x < start => 0,
                x if x > end => width + 1,
                x => 1 + (((x - start) / (end - start) * width as f64) as usize).min(width - 1),
            };
            let [low, high] = pixels[pixel].get_or_insert([point; 2]);
            let is_outside = pixel == 0 || pixel > width;
            if is_outside && (point.x - start).abs() < (low.x - start).abs() {
                (*low, *high) = (point, point);
            } else if !is_outside && point.y < low.y {
                *low = point;
            } else if !is_outside && point.y >= high.y {
                *high = point;
            }
        }
        let ordered = |[a, b]: [Point; 2]| if (a.x, a.row) <= (b.x, b.row) { [a, b] } else { [b, a] };
        let mut kept: Vec<Point> = pixels.into_iter().flatten().flat_map(ordered).collect();
        kept.dedup();
        kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::definition::{Options, builtin};

    #[test]
    fn every_field_on_offer_can_be_plotted() {
        let mut offered = Vec::new();
        for (id, source) in builtin::ALL {
            let protocol = Protocol::load(source, &Options::new()).unwrap();
            for (message, path, _) in plottable(&protocol) {
                Series::new(&protocol, &message.name, &path, None).unwrap();
                offered.push(format!("{id} {} {path}", message.name));
            }
        }
        assert!(offered.contains(&"robot-bms status voltage".to_owned()));
        assert!(!offered.contains(&"robot-bms status length".to_owned()));
    }
}
