use framewright::devices::{Panel, Role};
use framewright::line::SECOND;
use serde_json::{Value as Json, json};

use crate::bench::*;

fn status_after(pack: &mut Peer, seconds: i64) -> Json {
    pack.now += seconds * SECOND;
    pack.ask("status_query", json!({}))
}

#[test]
fn the_pack_discharges_and_then_charges_until_full() {
    let mut pack = Peer::new(load("robot-bms"), Role::Device);
    let (first, later) = (status_after(&mut pack, 0), status_after(&mut pack, 72));
    assert_eq!((&first["soc"], &later["soc"]), (&json!(87), &json!(77)));
    assert!(later["voltage"].as_f64() < first["voltage"].as_f64() && later["current"].as_f64() < Some(0.0));
    pack.set("charger", true);
    let charging = status_after(&mut pack, 36);
    assert!(
        charging["soc"] == 87
            && charging["port1_charging"] == true
            && charging["current"].as_f64() > Some(0.0)
    );
    assert_eq!(pack.ask("charge_query", json!({}))["state"], "charging");
    let full = status_after(&mut pack, 1000);
    assert!(full["soc"] == 100 && full["charging"] == false && full["charger_present"] == true);
}

#[test]
fn left_alone_the_pack_docks_when_low() {
    let mut pack = Peer::new(load("robot-bms"), Role::Device);
    pack.set("soc", 21);
    assert_eq!(status_after(&mut pack, 10)["charging"], true);
    assert_eq!(status_after(&mut pack, 400)["charger_present"], false);
}

#[test]
fn each_alarm_opens_the_switch_that_it_protects() {
    for (alarm, fets) in [
        ("charge_overcurrent", [false, true]),
        ("discharge_overcurrent", [true, false]),
        ("under_temperature", [false, true]),
        ("over_temperature", [false, false]),
    ] {
        let mut pack = Peer::new(load("robot-bms"), Role::Device);
        pack.set(alarm, true);
        let status = status_after(&mut pack, 0);
        assert_eq!(
            [&status[alarm], &status["charge_fet"], &status["discharge_fet"]],
            [true, fets[0], fets[1]]
        );
    }
}

#[test]
fn the_pack_is_silent_after_a_bad_request_and_answers_the_next_at_once() {
    let mut pack = Peer::new(load("robot-bms"), Role::Device);
    for bad in
        [&[0x55, 0x00, 0xA1, 0xF7][..], &[0x55, 0x00, 0x10, 0x65], &[0x55, 0x01, 0xA1, 0x00, 0xF7], &[0x55]]
    {
        assert_eq!(pack.tell_bytes(bad), []);
    }
    pack.station.handle_bytes(pack.now, &[0x55, 0x00, 0xA1, 0xF6]);
    assert_eq!(pack.station.poll_transmit(pack.now).unwrap().bytes[..3], [0x55, 0x09, 0xB1]);
}

#[test]
fn the_panel_follows_the_pack_and_goes_stale_with_it() {
    let mut bench = Bench::playing(load("robot-bms"), Role::Host);
    bench.set_far("over_temperature", true);
    bench.run(4 * SECOND);
    let Panel::Bms(panel) = bench.panel() else { panic!() };
    let status = panel.status.unwrap();
    assert_eq!((status.value.temperature, status.value.alarms()[3]), (68.0, ("over_temperature", true)));
    assert_eq!((panel.version.unwrap().value.year, panel.is_charging.unwrap().value), (2025, false));
    assert!(!status.is_stale(bench.now) && status.is_stale(bench.now + 3 * SECOND));
}
