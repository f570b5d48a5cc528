use framewright::devices::Role;
use framewright::line::{SECOND, Time};
use serde_json::json;

use crate::bench::*;

fn version_writes(controls: &[(&str, i32)]) -> Vec<(Time, Vec<u8>)> {
    let mut pack = Peer::new(load("robot-bms"), Role::Device);
    controls.iter().for_each(|(key, value)| pack.set(key, *value));
    pack.station.handle_bytes(START, &frame(pack.station.protocol(), "version_query", json!({})));
    pack.writes(SECOND)
}

#[test]
fn each_fault_does_its_own_damage() {
    let [(0, whole)] = &version_writes(&[])[..] else { panic!() };
    assert_eq!(version_writes(&[("fault.drop", 100)]), []);
    assert_eq!(version_writes(&[("fault.delay", 100), ("fault.delay_ms", 70)]), [(70 * MS, whole.clone())]);

    let corrupt = &version_writes(&[("fault.corrupt", 100)])[0].1;
    assert_eq!(corrupt.iter().zip(whole).map(|(one, other)| (one ^ other).count_ones()).sum::<u32>(), 1);

    let [(0, first), (5000, second)] = &version_writes(&[("fault.split", 100)])[..] else { panic!() };
    assert_eq!(&[&first[..], second].concat(), whole);

    let noisy = &version_writes(&[("fault.noise", 100)])[0].1;
    assert!(noisy.len() > whole.len() && noisy.ends_with(whole));
}

#[test]
fn the_same_seed_gives_the_same_faults_at_about_their_rate() {
    let run = || {
        let protocol = load("robot-bms");
        let mut bench = Bench::polling(protocol.clone(), vec![entry(&protocol, "status_query", 250)]);
        ["drop", "corrupt", "split", "noise"]
            .iter()
            .for_each(|kind| bench.set_far(&format!("fault.{kind}"), 20));
        bench.run(100 * SECOND);
        bench.capture.statistics().clone()
    };
    let statistics = run();
    assert_eq!(statistics, run());
    assert_eq!(statistics.tx_frames, 400);
    assert!(
        (110..180).contains(&statistics.timeouts) && statistics.bad > 20 && statistics.noise_bytes > 0,
        "{statistics:?}"
    );
}

#[test]
fn split_frames_never_interleave() {
    let mut bench = Bench::playing(load("health-gateway"), Role::Host);
    bench.set_far("fault.split", 100);
    bench.set_own("fault.split", 100);
    bench.run(5 * SECOND);
    bench.assert_clean();
    assert!(bench.all("all_reply").len() >= 8);
}

#[test]
fn a_dropped_elevator_frame_leaves_its_slot_empty() {
    let mut bench = Bench::playing(load("step-elevator"), Role::Host);
    bench.set_own("fault.drop", 30);
    bench.run(2 * SECOND);
    let gaps = gaps(&bench.sent_times());
    assert!(gaps.iter().all(|gap| gap % (20 * MS) == 0) && gaps.contains(&(40 * MS)));
}
