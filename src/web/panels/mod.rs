//! Each device's live panel.

use leptos::prelude::*;

#[component]
pub fn DevicePanel() -> impl IntoView {}
