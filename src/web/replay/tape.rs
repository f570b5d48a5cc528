//! A capture's sides, held apart from it, since connecting may put another capture in its place.

use crate::capture::RowRef;
use crate::capture::replay::Player;
use crate::line::{Direction, MILLISECOND};
use crate::text::Text;
use crate::web::units;

const MOST_ROWS: usize = 200_000;
const MOST_BYTES: usize = 16 << 20;
const UNTIMED_GAP_MS: i64 = 100;

pub struct Track {
    direction: Option<Direction>,
    pub player: Player,
    pub rows: usize,
}

pub struct Tape {
    name: String,
    pub tracks: Vec<Track>,
    bytes: usize,
    is_cut: bool,
}

impl Track {
    pub fn label(&self) -> Text {
        let side = match self.direction {
            Some(Direction::Tx) => text!("Sent (TX)", "发送（TX）"),
            Some(Direction::Rx) => text!("Received (RX)", "接收（RX）"),
            None => text!("No direction", "无方向"),
        };
        let rows = units::count(self.rows as u64);
        text!("{side}, rows: {rows}", "{side}，{rows} 行", side = side)
    }
}

impl Tape {
    pub fn new(name: String) -> Self {
        Self { name, tracks: Vec::new(), bytes: 0, is_cut: false }
    }

    pub fn feed(&mut self, row: &RowRef) {
        if self.is_cut || row.bytes().is_empty() {
            return;
        }
        self.bytes += row.bytes().len();
        self.is_cut = self.bytes > MOST_BYTES || self.rows() == MOST_ROWS;
        let direction = row.row.direction;
        if !self.is_cut && self.tracks.iter().all(|track| track.direction != direction) {
            // A schedule that began long ago moves to the moment of its first row.
            self.tracks.push(Track {
                direction,
                player: Player::new(direction, UNTIMED_GAP_MS * MILLISECOND, 0),
                rows: 0,
            });
        }
        if let Some(track) = self.tracks.iter_mut().find(|track| track.direction == direction && !self.is_cut)
        {
            track.player.feed(row);
            track.rows += 1;
        }
    }

    fn rows(&self) -> usize {
        self.tracks.iter().map(|track| track.rows).sum()
    }

    pub fn description(&self) -> Text {
        let (name, rows, mib) = (&self.name, units::count(self.rows() as u64), MOST_BYTES >> 20);
        let most = units::count(MOST_ROWS as u64);
        match self.is_cut {
            false => text!("Ready to play: {name}", "待回放：{name}"),
            true => text!(
                "Ready to play: the first {rows} rows of {name}. A replay holds {most} rows or {mib} MiB at most.",
                "待回放：{name} 的前 {rows} 行。回放最多容纳 {most} 行或 {mib} MiB。"
            ),
        }
    }
}
