//! The filter above the log.

use leptos::prelude::*;

#[component]
pub fn FilterBar() -> impl IntoView {}
