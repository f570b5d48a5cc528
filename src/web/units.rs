//! Times, sizes and counts as the page shows them.

use chrono::{DateTime, Timelike};

use super::clock::local_offset;
use crate::line::{SECOND, Time};

fn civil(time: Time, is_instant: bool) -> DateTime<chrono::Utc> {
    let offset = if is_instant { local_offset(time) } else { 0 };
    DateTime::from_timestamp_micros(time.saturating_add(offset)).unwrap_or_default()
}

/// `14:03:07.125`. A true instant is shown in local time, and a log's own clock as it was written.
pub fn time_of_day(time: Time, is_instant: bool) -> String {
    let time = civil(time, is_instant);
    format!(
        "{:02}:{:02}:{:02}.{:03}",
        time.hour(),
        time.minute(),
        time.second(),
        time.timestamp_subsec_millis()
    )
}

/// `2026-03-01 14:03`, in local time.
pub fn date_and_time(time: Time) -> String {
    let time = civil(time, true);
    format!("{} {:02}:{:02}", time.date_naive(), time.hour(), time.minute())
}

pub fn duration(span: Time) -> String {
    match span.saturating_abs() / SECOND {
        0 => format!("{:.1} ms", span as f64 / 1e3),
        1..120 => format!("{:.2} s", span as f64 / 1e6),
        _ => format!("{:.0} min", span as f64 / 6e7),
    }
}

pub fn size(bytes: u64) -> String {
    match bytes {
        0..1000 => format!("{bytes} B"),
        1000..1_000_000 => format!("{:.1} kB", bytes as f64 / 1e3),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}

/// `1,234,567`
pub fn count(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", count(number / 1000), number % 1000) }
}
