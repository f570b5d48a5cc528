//! What can be done with the selected row and its fields.

use leptos::prelude::*;

#[component]
pub fn RowTools(#[allow(unused)] index: usize) -> impl IntoView {}

/// `node` is the field's place among the row's decoded nodes.
#[component]
pub fn FieldTools(#[allow(unused)] row: usize, #[allow(unused)] node: usize) -> impl IntoView {}
