//! Simulated devices: both roles of each built-in protocol. No I/O and no clock.
