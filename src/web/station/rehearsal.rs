//! The browser compiles each function at its first call, which would make the first reply several times slower.

use crate::exchange::Station;

const MOST_EXAMPLES: usize = 32;

/// Has a station that is on no line answer the protocol's examples.
pub fn rehearse(mut stand_in: Station) {
    let protocol = stand_in.protocol().clone();
    for example in protocol.examples.iter().take(MOST_EXAMPLES) {
        stand_in.handle_bytes(0, &example.bytes);
        stand_in.poll_transmit(0);
        stand_in.hang_up();
    }
}
