//! Works a protocol out from its bytes: inference of a new one, detection of a known one.
