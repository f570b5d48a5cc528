use framewright::capture::replay::Player;
use framewright::hex;
use framewright::line::SECOND;

use crate::support::*;

fn player(log: &str) -> Player {
    let capture = capture(&protocol("robot-bms"), imported(sample(log)).0);
    let mut player = Player::new(TX, 30_000, SECOND);
    rows(&capture).for_each(|row| player.feed(&row));
    player
}

#[test]
fn one_side_plays_with_its_timing_and_a_late_timer_does_not_add_up() {
    let mut player = player("xcom.txt");
    assert_eq!(player.poll(SECOND), Some((0, hex::parse(QUERY).unwrap())));
    assert_eq!((player.poll(1_499_999), player.deadline()), (None, Some(1_500_000)));
    assert!(player.poll(1_510_000).is_some());
    assert_eq!(player.deadline(), Some(2 * SECOND));
    assert_eq!(hex::format(&player.poll(2 * SECOND).unwrap().1), "55 00 E1 36");
    assert_eq!(player.deadline(), None);
}

#[test]
fn a_stall_moves_the_schedule_and_rows_with_no_time_are_evenly_spaced() {
    let mut player = player("strace.txt");
    assert!(player.poll(60 * SECOND).is_some());
    assert_eq!((player.poll(60 * SECOND), player.deadline()), (None, Some(60_030_000)));
}
