//! Playing a capture's one side out of a port.

use leptos::prelude::*;

#[component]
pub fn Replay() -> impl IntoView {}
