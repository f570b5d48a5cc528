use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::json;

use crate::bench::*;

const PATIENCE: Duration = Duration::from_secs(20);

struct Running {
    child: Child,
    first_line: String,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

fn simulate(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_framewright"));
    command.args(["simulate", "--protocol"]).args(arguments);
    command
}

fn start(arguments: &[&str]) -> Running {
    let mut child = simulate(arguments).stdout(Stdio::piped()).spawn().unwrap();
    let mut first_line = String::new();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut first_line).unwrap();
    Running { child, first_line }
}

/// One connection: it writes, closes its writing half, and reads to the end.
fn exchange(running: &Running, request: &[u8]) -> Vec<u8> {
    let mut stream =
        TcpStream::connect(running.first_line.trim().strip_prefix("listening on ").unwrap()).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream.write_all(request).unwrap();
    stream.shutdown(Shutdown::Write).unwrap();
    let mut reply = Vec::new();
    stream.read_to_end(&mut reply).unwrap();
    reply
}

#[test]
fn state_lasts_from_one_connection_to_the_next_and_half_a_frame_does_not() {
    let running = start(&["beecom-bps", "--option", "commands=2020", "--listen", "127.0.0.1:0"]);
    let protocol = load_with("beecom-bps", &[("commands", "2020")]);
    let reply = frame(&protocol, "heartbeat_reply", json!({ "interval": 16 }));
    assert_eq!(
        exchange(&running, &frame(&protocol, "heartbeat", json!({ "action": "set", "interval": 16 }))),
        reply
    );
    assert_eq!(exchange(&running, &[0xBB, 0xCC, 0x00, 0x01, 0x0F]), [0; 0]);
    assert_eq!(exchange(&running, &frame(&protocol, "heartbeat", json!({ "action": "query" }))), reply);
}

#[test]
fn a_flood_of_requests_is_answered_in_full() {
    let running = start(&["robot-bms", "--listen", "127.0.0.1:0"]);
    assert_eq!(
        exchange(&running, &[0x55, 0x00, 0xE1, 0x36].repeat(1000)),
        [0x55, 0x01, 0xF1, 0x00, 0x47].repeat(1000)
    );
}

#[test]
fn controls_and_faults_are_set_by_flag() {
    let running =
        start(&["robot-bms", "--listen", "127.0.0.1:0", "--set", "charger=true", "--set", "fault.delay=100"]);
    assert_eq!(exchange(&running, &[0x55, 0x00, 0xE1, 0x36]), [0x55, 0x01, 0xF1, 0x01, 0x48]);
}

#[cfg(unix)]
#[test]
fn it_plays_on_a_pseudo_terminal() {
    use serialport::{SerialPort, TTYPort};
    let (mut ours, theirs) = TTYPort::pair().unwrap();
    let path = theirs.name().unwrap();
    let mut running = start(&["robot-bms", "--port", &path, "--serial", "19200 8N1"]);
    assert_eq!(running.first_line, format!("playing on {path} at 19200 8N1\n"));
    ours.set_timeout(PATIENCE).unwrap();
    ours.write_all(&[0x55, 0x00, 0xE1, 0x36]).unwrap();
    let mut reply = [0; 5];
    ours.read_exact(&mut reply).unwrap();
    assert_eq!(reply, [0x55, 0x01, 0xF1, 0x00, 0x47]);
    assert_eq!(running.child.try_wait().unwrap(), None);
}

#[test]
fn a_wrong_invocation_names_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    let missing = folder.path().join("no-such-port");
    for (arguments, cause) in [
        (&["robot-bms"][..], "--port"),
        (&["robot-bms", "--listen", "no-port"], "cannot listen on no-port"),
        (&["robot-bms", "--port", missing.to_str().unwrap()], "cannot open"),
        (&["robot-bms", "--listen", "127.0.0.1:0", "--set", "fault.dorp=1"], "did you mean `fault.drop`"),
        (&["robot-bms", "--listen", "127.0.0.1:0", "--set", "soc"], "has no `=`"),
    ] {
        let output = simulate(arguments).output().unwrap();
        assert!(
            !output.status.success() && String::from_utf8_lossy(&output.stderr).contains(cause),
            "{output:?}"
        );
    }
}
