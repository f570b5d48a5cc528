//! Plots of fields over time.

use leptos::prelude::*;

#[component]
pub fn Plots() -> impl IntoView {}
