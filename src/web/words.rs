//! The page's words, in the user's language.

use leptos::prelude::*;

use super::persist::persisted;
use super::service::Service;
use crate::text::{Language, Text};

/// Fixed words in English and Chinese, as a signal that follows the language.
macro_rules! t {
    ($en:literal, $zh:literal $(,)?) => {
        $crate::web::words::fixed($en, $zh)
    };
}

#[derive(Clone, Copy)]
pub struct Languages {
    /// `None` follows the browser.
    pub chosen: RwSignal<Option<Language>>,
    of_browser: Language,
}

impl Service for Languages {
    fn start() -> Self {
        let is_chinese = window().navigator().language().is_some_and(|tag| tag.starts_with("zh"));
        Self {
            chosen: persisted("language"),
            of_browser: if is_chinese { Language::Zh } else { Language::En },
        }
    }
}

pub fn language() -> Language {
    let languages = Languages::get();
    languages.chosen.get().unwrap_or(languages.of_browser)
}

pub fn fixed(en: &'static str, zh: &'static str) -> Signal<String> {
    Signal::derive(move || if language() == Language::Zh { zh } else { en }.to_owned())
}

/// `text` in the language of the moment, for use inside a reactive closure.
pub fn say(text: &Text) -> String {
    text.get(language()).to_owned()
}

/// `text` as a signal that follows the language.
pub fn words(text: Text) -> Signal<String> {
    Signal::derive(move || say(&text))
}
