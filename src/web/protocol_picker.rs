//! Choosing the protocol and its options.

use leptos::prelude::*;

use super::definitions::names;
use super::dialogs::{self, Dialogs};
use super::notices::Notices;
use super::protocols::{AUTO, NONE, Protocols};
use super::service::Service;
use super::widgets::{Dialog, Fault, Labelled, Select};
use super::words::{say, words};
use crate::definition::{OptionKind, ProtocolOption};

/// No id has this character.
const UNSAVED: char = '*';

#[component]
pub fn ProtocolPicker() -> impl IntoView {
    let protocols = Protocols::get();
    let known = Memo::new(move |_| names(protocols));
    let value = Memo::new(move |_| {
        let (id, current) = (protocols.id.get(), protocols.current.read());
        match protocols.source(&id) {
            _ if protocols.is_detecting.get() => AUTO.to_owned(),
            // An edit or a link may share its id with a known definition, which must stay on offer.
            Some(source) if source != current.source => format!("{id}{UNSAVED}"),
            _ => id,
        }
    });
    let choices = Signal::derive(move || {
        let mut choices = vec![
            (NONE.to_owned(), say(&text!("No protocol (terminal)", "无协议（终端）"))),
            (AUTO.to_owned(), say(&text!("Detect from the bytes", "根据数据自动识别"))),
        ];
        choices.extend(known.get().into_iter().map(|(id, name)| (id, say(&name))));
        let value = value.get();
        if choices.iter().all(|(known, _)| *known != value) {
            let name = protocols.current.with(|protocol| protocol.name.clone());
            choices.push((value, say(&text!("{name} (not saved)", "{name}（未保存）", name = name))));
        }
        choices
    });
    view! {
        <Select label=t!("Protocol", "协议") choices value
            on_change=move |id: String| { Notices::get().report(protocols.select(&id)); } />
        <button hidden=move || protocols.current.read().options.is_empty() on:click=|_| dialogs::open(Dialogs::get().options)>
            {t!("Options", "选项")}
        </button>
    }
}

#[component]
pub fn OptionsDialog() -> impl IntoView {
    let options = || Protocols::get().current.read().options.clone();
    view! {
        <Dialog title=t!("Protocol options", "协议选项") is_open=Dialogs::get().options>
            <For each=options key=|option| option.key.clone() children=option_control />
        </Dialog>
    }
}

fn option_control(option: ProtocolOption) -> impl IntoView {
    let (protocols, fault) = (Protocols::get(), RwSignal::new(None));
    let (label, key) = (words(option.label), StoredValue::new(option.key));
    let value = Signal::derive(move || {
        protocols.current.read().chosen_options().remove(&*key.read_value()).unwrap_or_default()
    });
    let set = move |value: String| fault.set(protocols.set_option(&key.read_value(), &value).err());
    let control = match option.kind {
        OptionKind::Choice(values) => {
            let choices = Signal::derive(move || values.iter().map(|(value, label)| (value.clone(), say(label))).collect::<Vec<_>>());
            view! { <Select label choices value on_change=set /> }.into_any()
        }
        OptionKind::Integer(_) => {
            view! { <input inputmode="numeric" prop:value=value on:change=move |event| set(event_target_value(&event)) /> }.into_any()
        }
    };
    view! {
        <Labelled label hint=words(option.description.unwrap_or_default())>{control}</Labelled>
        <Fault text=fault />
    }
}
