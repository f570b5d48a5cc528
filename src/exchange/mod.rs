//! Conversations: which frame answers which, and who says what when. No I/O and no clock.

mod pairing;

pub use pairing::{Breach, Expired, Pairing, Relation, Seen};
