//! Plays a capture back: one side with its timing, or its replies as a responder's rules.

mod player;

pub use player::Player;
