//! Import and export.

use leptos::prelude::*;

pub fn start() {}

#[component]
pub fn TransferButtons() -> impl IntoView {}
