//! The text and hex views of a line with no protocol.

use leptos::prelude::*;

pub fn start() {}

#[component]
pub fn Terminal() -> impl IntoView {}
