use framewright::capture::filter::Filter;
use framewright::capture::series::{MOST_POINTS, Point, Series};
use framewright::capture::{Capture, Record};
use framewright::text::Language;
use serde_json::json;

use crate::support::*;

fn series(capture: &Capture, message: &str, path: &str, filter: &str) -> Series {
    let protocol = capture.protocol();
    let mut series = Series::new(protocol, message, path, Filter::parse(filter, protocol).ok()).unwrap();
    rows(capture).for_each(|row| series.feed(protocol, &row, &|_| None));
    series
}

#[test]
fn thinning_keeps_spikes_their_rows_and_the_neighbours_of_the_range() {
    let [level, high, low] = [48.0, 90.0, 3.0].map(status);
    let reading = |at: i64| {
        Record::bytes(
            Some(at * 1000),
            RX,
            if at == 1234 {
                &high
            } else if at == 1240 {
                &low
            } else {
                &level
            }
            .clone(),
        )
    };
    let series = series(&capture(&protocol("robot-bms"), (0..3000).map(reading)), "status", "voltage", "");
    assert_eq!((series.label.get(Language::Zh), series.unit.as_deref()), ("电压", Some("V")));
    assert_eq!(series.extent(), Some(0.0..=2.999));
    let points = series.thin(1.0..=2.0, 10);
    assert!(points.len() <= 22 && points.is_sorted_by(|a, b| a.x < b.x));
    assert!(
        points.contains(&Point { x: 1.234, y: 90.0, row: 1234 })
            && points.contains(&Point { x: 1.24, y: 3.0, row: 1240 })
    );
    assert_eq!((points[0].row, points[points.len() - 1].row), (999, 2001));
}

#[test]
fn a_flag_of_one_panel_plots_by_row_when_there_is_no_time() {
    let protocol = protocol("step-elevator");
    let button = |(id, up)| frame(&protocol, "hall_buttons", json!({"id": id, "up": up}));
    let series = series(
        &untimed(&protocol, [(1, true), (2, true), (1, false)].map(button)),
        "hall_buttons",
        "up",
        "id == 1",
    );
    assert!(series.is_stepped && !series.is_timed());
    assert_eq!(series.points(), [Point { x: 0.0, y: 1.0, row: 0 }, Point { x: 2.0, y: 0.0, row: 2 }]);
    assert!(
        Series::new(&protocol, "poll", "display", None).unwrap_err().to_string().contains("neither a number")
    );
}

#[test]
fn a_long_series_stays_bounded_and_keeps_its_spike() {
    let capture = untimed(&protocol("robot-bms"), [48.0, 90.0].map(status));
    let mut series = Series::new(capture.protocol(), "status", "voltage", None).unwrap();
    for index in 0..3 * MOST_POINTS {
        let mut row = capture.row(usize::from(index == 777)).unwrap();
        row.index = index;
        series.feed(capture.protocol(), &row, &|_| None);
    }
    assert!(series.points().len() <= MOST_POINTS && !series.is_exact());
    assert!(series.thin(series.extent().unwrap(), 100).contains(&Point { x: 777.0, y: 90.0, row: 777 }));
}
