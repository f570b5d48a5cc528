//! The choice of language and theme.

use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::persist::persisted;
use super::service::Service;
use super::widgets::{Labelled, choice};
use super::words::{Languages, language};
use crate::text::Language;

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Theme {
    #[default]
    System,
    Light,
    Dark,
}

#[derive(Clone, Copy)]
pub struct Appearance(RwSignal<Theme>);

impl Service for Appearance {
    fn start() -> Self {
        let theme = persisted("theme");
        Effect::new(move || {
            let Some(root) = document().document_element() else { return };
            root.set_attribute("lang", if language() == Language::Zh { "zh-CN" } else { "en" }).ok();
            root.set_attribute("data-theme", json!(theme.get()).as_str().unwrap_or_default()).ok();
        });
        Self(theme)
    }
}

#[component]
pub fn LanguageButton() -> impl IntoView {
    let is_chinese = move || language() == Language::Zh;
    let switch = move |_| {
        Languages::get().chosen.set(Some(if untrack(is_chinese) { Language::En } else { Language::Zh }))
    };
    view! {
        <button class="quiet" lang=move || if is_chinese() { "en" } else { "zh-CN" } on:click=switch>{move || if is_chinese() { "English" } else { "中文" }}</button>
    }
}

#[component]
pub fn ThemeSetting() -> impl IntoView {
    let (label, Appearance(theme)) = (t!("Theme", "主题"), Appearance::get());
    let choices = vec![
        (Theme::System, t!("As the system", "跟随系统")),
        (Theme::Light, t!("Light", "浅色")),
        (Theme::Dark, t!("Dark", "深色")),
    ];
    view! { <Labelled label>{choice(label, choices, move || theme.get(), move |chosen| theme.set(chosen))}</Labelled> }
}
