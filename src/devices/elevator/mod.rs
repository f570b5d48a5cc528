//! `step-elevator`: an adapter board and the car and hall panels that it polls.

mod buttons;
mod car;
pub mod dip;
mod master;
mod panel;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

pub(super) use buttons::Buttons;
pub(super) use master::Master;
pub use panel::{CarPanel, Panel};

pub const FLOORS: u8 = 48;
const FRONT_CAR: u8 = 97;
/// By side, front first, and then by direction, up first.
const HALL_LAMPS: [[&str; 2]; 2] =
    [["front_up_lamps", "front_down_lamps"], ["rear_up_lamps", "rear_down_lamps"]];

/// The flags of `poll` that tell the lift's state, as against announcing an arrival.
const STATES: [&str; 9] =
    ["locked", "overload", "full", "attendant", "independent", "earthquake", "fault", "inspection", "fire"];

/// The side (0 front, 1 rear) and the floor of a hall panel's id.
pub fn hall_of(id: u8) -> Option<(usize, u8)> {
    (1..FRONT_CAR).contains(&id).then(|| (usize::from(id > FLOORS), (id - 1) % FLOORS + 1))
}

/// What a `poll` tells every panel.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Position {
    pub display: String,
    /// An enum's key or number.
    pub direction: Json,
    pub locked: bool,
    pub overload: bool,
    pub full: bool,
    pub attendant: bool,
    pub independent: bool,
    pub earthquake: bool,
    pub fault: bool,
    pub inspection: bool,
    pub fire: bool,
    pub down_chime: bool,
    pub up_chime: bool,
    pub down_lantern: bool,
    pub up_lantern: bool,
    pub fault_code: u8,
}

impl Position {
    /// In the order of [`STATES`].
    fn states_mut(&mut self) -> [&mut bool; 9] {
        [
            &mut self.locked,
            &mut self.overload,
            &mut self.full,
            &mut self.attendant,
            &mut self.independent,
            &mut self.earthquake,
            &mut self.fault,
            &mut self.inspection,
            &mut self.fire,
        ]
    }

    /// Each of the lift's states: the name of its field, and its value.
    pub fn states(&self) -> Vec<(&'static str, bool)> {
        STATES.into_iter().zip(self.clone().states_mut().map(|flag| *flag)).collect()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct CarButtons {
    pub pressed: bool,
    pub floor: u8,
    pub open_button: bool,
    pub close_button: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct HallButtons {
    pub up: bool,
    pub down: bool,
    pub lock: bool,
    pub visitor: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct DoorLamps {
    pub open_lamp: bool,
    pub close_lamp: bool,
}

/// The id that every frame has, and the `floors` of a lamp frame.
#[derive(Deserialize)]
struct Addressed {
    id: u8,
    #[serde(default)]
    floors: Vec<u8>,
}

fn addressed(id: u8, fields: impl Serialize) -> Json {
    let mut fields = serde_json::to_value(fields).unwrap_or_default();
    fields["id"] = id.into();
    fields
}
