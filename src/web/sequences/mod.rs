//! Saved frames, and sequences of them.

use leptos::prelude::*;

pub fn start() {}

#[component]
pub fn Sequences() -> impl IntoView {}

#[component]
pub fn SaveFrame() -> impl IntoView {}
