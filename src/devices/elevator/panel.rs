//! The floor display, the states, and the car and hall buttons with their lamps.

use super::{Addressed, CarButtons, DoorLamps, FRONT_CAR, HALL_LAMPS, HallButtons, Position, hall_of};
use crate::devices::{Sorted, Stamped};
use crate::exchange::Heard;
use crate::line::{MILLISECOND, Time};

/// A press may last one frame, which no eye would catch, and a panel need not report its end.
const PRESS_SHOWN: Time = 400 * MILLISECOND;
/// An id is one byte.
const MOST_IDS: usize = 256;

#[derive(Default)]
pub struct Panel {
    pub position: Option<Stamped<Position>>,
    /// The latest poll of each panel, by id.
    pub polls: Sorted<u8, Option<Stamped<()>>>,
    /// By id, 97 to 100, as far as they have been seen.
    pub cars: Sorted<u8, CarPanel>,
    /// The latest press of each hall panel that has been seen, by id. See [`hall_of`].
    pub halls: Sorted<u8, Option<Stamped<HallButtons>>>,
    /// The lit floors: front then rear, and in each up then down.
    pub hall_lamps: [[Option<Stamped<Vec<u8>>>; 2]; 2],
}

#[derive(Default)]
pub struct CarPanel {
    /// The latest press.
    pub buttons: Option<Stamped<CarButtons>>,
    pub lamps: Option<Stamped<Vec<u8>>>,
    pub door_lamps: Option<Stamped<DoorLamps>>,
}

fn held<T: Clone + Default>(press: Option<&Stamped<T>>, now: Time) -> T {
    let press = press.filter(|press| press.time.is_none_or(|time| now.saturating_sub(time) < PRESS_SHOWN));
    press.map(|press| press.value.clone()).unwrap_or_default()
}

/// With no times to let a press go by, the next frame does.
fn note_press<T: Default + PartialEq>(slot: &mut Option<Stamped<T>>, buttons: Option<T>, time: Option<Time>) {
    let buttons = buttons.unwrap_or_default();
    if buttons != T::default() || time.is_none() {
        Stamped::update(slot, Some(buttons), time);
    }
}

impl Panel {
    /// The buttons of a car panel to draw as pressed.
    pub fn car_buttons(&self, id: u8, now: Time) -> CarButtons {
        held(self.cars.get(&id).and_then(|car| car.buttons.as_ref()), now)
    }

    pub fn hall_buttons(&self, id: u8, now: Time) -> HallButtons {
        held(self.halls.get(&id).and_then(Option::as_ref), now)
    }

    pub(in crate::devices) fn feed(&mut self, frame: &Heard, time: Option<Time>) {
        let Some(Addressed { id, floors }) = frame.parse() else { return };
        if let "poll" | "display_broadcast" = frame.message {
            Stamped::update(&mut self.position, frame.parse(), time);
        }
        if frame.message == "poll"
            && let Some(poll) = self.polls.entry(id, MOST_IDS)
        {
            Stamped::update(poll, Some(()), time);
        }
        let mut lamps = HALL_LAMPS.as_flattened().iter().zip(self.hall_lamps.as_flattened_mut());
        if let Some((_, slot)) = lamps.find(|(message, _)| **message == frame.message) {
            Stamped::update(slot, Some(floors), time);
        } else if hall_of(id).is_some()
            && let Some(hall) = self.halls.entry(id, MOST_IDS)
        {
            if let "hall_buttons" | "release" = frame.message {
                note_press(hall, frame.parse(), time);
            }
        } else if (FRONT_CAR..FRONT_CAR + 4).contains(&id)
            && let Some(car) = self.cars.entry(id, MOST_IDS)
        {
            match frame.message {
                "car_buttons" | "release" => note_press(&mut car.buttons, frame.parse(), time),
                "car_lamps" => Stamped::update(&mut car.lamps, Some(floors), time),
                "door_lamps" => Stamped::update(&mut car.door_lamps, frame.parse(), time),
                _ => {}
            }
        }
    }
}
