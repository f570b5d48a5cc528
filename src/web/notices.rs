//! Messages to the user, and the progress of long jobs.

use std::sync::Arc;

use leptos::prelude::*;

use super::service::Service;
use super::words::words;
use crate::text::Text;

const MOST_SHOWN: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Level {
    /// Goes away by itself.
    Info,
    Advice,
    Error,
}

#[derive(Clone)]
pub struct Notice {
    /// A later notice on the same topic replaces this one.
    pub topic: Option<&'static str>,
    pub level: Level,
    pub text: Text,
    pub action: Option<(Text, Arc<dyn Fn() + Send + Sync>)>,
}

impl Notice {
    pub fn on(topic: &'static str, level: Level, text: Text) -> Self {
        Self { topic: Some(topic), level, text, action: None }
    }

    pub fn with_action(self, label: Text, act: impl Fn() + Send + Sync + 'static) -> Self {
        Self { action: Some((label, Arc::new(act))), ..self }
    }
}

#[derive(Clone, Copy)]
pub struct Notices {
    shown: RwSignal<Vec<(u32, Notice)>>,
    jobs: RwSignal<Vec<JobState>>,
    last_id: StoredValue<u32>,
}

impl Service for Notices {
    fn start() -> Self {
        Self { shown: RwSignal::default(), jobs: RwSignal::default(), last_id: StoredValue::new(0) }
    }
}

impl Notices {
    fn next_id(self) -> u32 {
        *self.last_id.write_value() += 1;
        self.last_id.get_value()
    }

    pub fn show(self, notice: Notice) {
        let id = self.next_id();
        if notice.level == Level::Info {
            gloo_timers::callback::Timeout::new(4000, move || self.dismiss(id)).forget();
        }
        self.shown.update(|shown| {
            shown.retain(|(_, old)| {
                old.text != notice.text && (old.topic.is_none() || old.topic != notice.topic)
            });
            shown.push((id, notice));
            shown.drain(..shown.len().saturating_sub(MOST_SHOWN));
        });
    }

    pub fn info(self, text: Text) {
        self.show(Notice { topic: None, level: Level::Info, text, action: None });
    }

    pub fn error(self, text: Text) {
        self.show(Notice { topic: None, level: Level::Error, text, action: None });
    }

    /// Shows the error, if there is one.
    pub fn report<T>(self, result: Result<T, Text>) -> Option<T> {
        result.map_err(|cause| self.error(cause)).ok()
    }

    pub fn withdraw(self, topic: &'static str) {
        self.shown.update(|shown| shown.retain(|(_, notice)| notice.topic != Some(topic)));
    }

    fn dismiss(self, id: u32) {
        self.shown.update(|shown| shown.retain(|(own, _)| *own != id));
    }
}

#[derive(Clone)]
struct JobState {
    id: u32,
    label: Text,
    done: ArcRwSignal<f64>,
    is_cancelled: ArcRwSignal<bool>,
}

/// A progress bar with a Cancel button, shown until this is dropped.
pub struct Job(JobState);

impl Job {
    pub fn start(label: Text) -> Self {
        let notices = Notices::get();
        let state = JobState {
            id: notices.next_id(),
            label,
            done: ArcRwSignal::default(),
            is_cancelled: ArcRwSignal::default(),
        };
        notices.jobs.update(|jobs| jobs.push(state.clone()));
        Self(state)
    }

    /// Shows the progress, and returns whether to go on.
    pub fn advance(&self, done: usize, total: usize) -> bool {
        let percent = (100.0 * done as f64 / total.max(1) as f64).floor();
        if percent != self.0.done.get_untracked() {
            self.0.done.set(percent);
        }
        !self.0.is_cancelled.get_untracked()
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        Notices::get().jobs.update(|jobs| jobs.retain(|job| job.id != self.0.id));
    }
}

#[component]
pub fn NoticeList() -> impl IntoView {
    let notices = Notices::get();
    let notice = move |(id, notice): (u32, Notice)| {
        let (class, role, mark) = match notice.level {
            Level::Info => ("notice info", "status", "✓"),
            Level::Advice => ("notice advice", "status", "i"),
            Level::Error => ("notice error", "alert", "!"),
        };
        let action = notice.action.map(|(label, act)| {
            let click = move |_| {
                notices.dismiss(id);
                act();
            };
            view! { <button on:click=click>{words(label)}</button> }
        });
        view! {
            <div class=class role=role>
                <span class="mark" aria-hidden="true">{mark}</span>
                <p>{words(notice.text)}</p>
                {action}
                <button class="quiet" aria-label=t!("Dismiss", "关闭提示") on:click=move |_| notices.dismiss(id)>"×"</button>
            </div>
        }
    };
    let job = |JobState { label, done, is_cancelled, .. }| {
        let label = words(label);
        view! {
            <div class="notice job">
                <p>{label}</p>
                <progress max="100" value=move || done.get() aria-label=label></progress>
                <button on:click=move |_| is_cancelled.set(true)>{t!("Cancel", "取消")}</button>
            </div>
        }
    };
    view! {
        <div class="notices">
            <For each=move || notices.shown.get() key=|(id, _)| *id children=notice />
            <For each=move || notices.jobs.get() key=|job| job.id children=job />
        </div>
    }
}
