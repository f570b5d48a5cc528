//! The user's own definitions: the editor, inference and detection.

use leptos::prelude::*;

pub fn start() {}

#[component]
pub fn DefinitionsButton() -> impl IntoView {}
