//! Every car and hall panel on the bus. Each answers its poll with the buttons that were pressed.

use fastrand::Rng;
use serde_json::{Value as Json, json};

use super::dip::Serves;
use super::{Addressed, CarButtons, FLOORS, FRONT_CAR, HallButtons, addressed, hall_of};
use crate::devices::AUTO;
use crate::devices::words::label;
use crate::exchange::{Controls, Heard, Out, Simulator};
use crate::line::{SECOND, Time};

/// A press on a panel that nobody polls is let go.
const HOLD_TIME: Time = 3 * SECOND;
const MOST_PRESSES: usize = 64;
const PASSENGER_INTERVAL: Time = 6 * SECOND;

pub struct Buttons {
    random: Rng,
    /// Each press's panel, its reply's fields, and when it is let go.
    presses: Vec<(u8, Json, Time)>,
    /// Panels whose last answer was a press.
    were_pressed: Vec<u8>,
    car_id: String,
    floor: i32,
    is_rear: bool,
    is_silent_when_idle: bool,
    sends_release: bool,
    is_auto: bool,
    next_passenger: Time,
}

fn no_buttons(id: u8) -> Json {
    if id < FRONT_CAR { addressed(id, HallButtons::default()) } else { addressed(id, CarButtons::default()) }
}

impl Buttons {
    pub fn new(random: Rng, is_auto: bool) -> Self {
        Self {
            random,
            presses: Vec::new(),
            were_pressed: Vec::new(),
            car_id: FRONT_CAR.to_string(),
            floor: 5,
            is_rear: false,
            is_silent_when_idle: false,
            sends_release: false,
            is_auto,
            next_passenger: 0,
        }
    }

    fn press(&mut self, now: Time, id: u8, button: &str, floor: u8) {
        let mut fields = no_buttons(id);
        fields[button] = true.into();
        if button == "pressed" {
            fields["floor"] = floor.into();
        }
        self.presses.retain(|(.., until)| *until > now);
        if self.presses.len() < MOST_PRESSES {
            self.presses.push((id, fields, now + HOLD_TIME));
        }
    }

    /// A passenger comes to a panel that is being polled.
    fn admit_passenger(&mut self, now: Time, id: u8) {
        let is_hall = hall_of(id).is_some();
        // Without the draw, the same place in the cycle would get every passenger.
        if !self.is_auto || now < self.next_passenger || (is_hall && self.random.u8(..8) > 0) {
            return;
        }
        self.next_passenger = now + PASSENGER_INTERVAL;
        let (goes_up, floor) = (self.random.bool(), self.random.u8(2..=9));
        let button = match (is_hall, goes_up) {
            (false, _) => "pressed",
            (true, true) => "up",
            (true, false) => "down",
        };
        self.press(now, id, button, floor);
    }
}

impl Simulator for Buttons {
    fn hear(&mut self, frame: &Heard, out: &mut Out) {
        let Some(Addressed { id: id @ 1..=100, .. }) = frame.parse().filter(|_| frame.message == "poll")
        else {
            return;
        };
        self.admit_passenger(out.now, id);
        let reply = if id < FRONT_CAR { "hall_buttons" } else { "car_buttons" };
        let was_pressed = self.were_pressed.contains(&id);
        self.were_pressed.retain(|pressed| *pressed != id);
        match self.presses.iter().position(|(panel, _, until)| *panel == id && *until > out.now) {
            Some(index) => {
                self.were_pressed.push(id);
                out.send(reply, self.presses.remove(index).1);
            }
            None if was_pressed && self.sends_release => out.send("release", json!({ "id": id })),
            None if self.is_silent_when_idle => {}
            None => out.send(reply, no_buttons(id)),
        }
    }

    fn controls(&mut self, controls: &mut Controls, out: &mut Out) {
        controls.toggle(AUTO, text!("Passengers press buttons", "乘客自动按键"), &mut self.is_auto);
        controls.toggle(
            "silent",
            text!("Silent while no button is pressed", "无按键时不应答"),
            &mut self.is_silent_when_idle,
        );
        controls.toggle(
            "release",
            text!("Send `release` after a press", "按键后发送 `release`"),
            &mut self.sends_release,
        );
        controls.number("floor", text!("Floor", "楼层"), 1..=FLOORS.into(), &mut self.floor);
        let floor = self.floor as u8;

        controls.heading("car", text!("In the car", "轿厢内"));
        let cars = Serves::ALL[..4].iter().map(|serves| (serves.first_id().to_string(), serves.label()));
        controls.choice("car.id", text!("Panel", "操纵箱"), cars.collect(), &mut self.car_id);
        let id = self.car_id.parse().unwrap_or(FRONT_CAR);
        if controls.action("car.floor", text!("Floor button", "楼层按钮")) {
            self.press(out.now, id, "pressed", floor);
        }
        for (key, button) in [("car.open", "open_button"), ("car.close", "close_button")] {
            if controls.action(key, label(out.protocol, "car_buttons", button)) {
                self.press(out.now, id, button, floor);
            }
        }

        controls.heading("hall", text!("In that floor's hall", "该层候梯厅"));
        controls.toggle("hall.rear", text!("Rear door", "后门"), &mut self.is_rear);
        for button in ["up", "down", "lock", "visitor"] {
            if controls.action(&format!("hall.{button}"), label(out.protocol, "hall_buttons", button)) {
                self.press(out.now, floor + FLOORS * u8::from(self.is_rear), button, floor);
            }
        }
    }
}
