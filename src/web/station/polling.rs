//! Starting, changing and stopping the poller.

use leptos::prelude::*;

use super::{Station, forget, tell};
use crate::definition::Protocol;
use crate::devices::{Role, host_only_asks};
use crate::exchange::Plan;
use crate::text::Text;
use crate::web::clock;
use crate::web::connection::Connection;
use crate::web::notices::Level;
use crate::web::protocols::Protocols;
use crate::web::service::Service;
use crate::web::side::{Side, SideTab};

impl Station {
    /// The plan of the protocol in use. A view can follow it.
    pub(super) fn plan(self) -> Plan {
        let protocol = Protocols::get().current.get();
        self.plans.read().get(&protocol.id).cloned().unwrap_or_else(|| Plan::default_for(&protocol))
    }

    pub fn is_polling(self) -> bool {
        self.polled.read().is_some()
    }

    pub(super) fn start_polling(self) -> Result<(), Text> {
        let cannot = |cause: Text| text!("Cannot poll. {cause}", "无法轮询。{cause}", cause = cause);
        self.require_writable().map_err(cannot)?;
        if self.plan().entries.is_empty() {
            Side::get().show(SideTab::Polling);
            return Err(cannot(why_no_plan(&self.protocol())));
        }
        self.poll_by_plan().inspect_err(|_| Side::get().show(SideTab::Polling)).map_err(cannot)?;
        if self.role() == Role::Host && host_only_asks(&self.protocol()) {
            self.stop_playing();
        }
        self.proceed();
        Ok(())
    }

    pub(super) fn stop_polling(self) {
        self.core.write_value().stop_polling();
        self.polled.set(None);
    }

    fn poll_by_plan(self) -> Result<(), Text> {
        let plan = self.plan();
        self.core.write_value().start_polling(clock::now(), &plan).map_err(|error| error.text())?;
        self.polled.set(Some(plan));
        Ok(())
    }

    /// `None` goes back to the definition's own plan.
    pub(super) fn set_plan(self, plan: Option<Plan>) {
        match plan {
            Some(plan) => drop(self.plans.write().insert(self.protocol().id.clone(), plan)),
            None => {
                self.stop_polling();
                forget(self.plans);
            }
        }
        if self.is_polling() {
            self.poll_by_plan().unwrap_or_else(|cause| self.give_up_polling(cause));
            self.proceed();
        }
    }

    /// A half-typed definition, or another command set, must not send its frames to a real device.
    pub(super) fn revise_polling(self, old: &Protocol) {
        let (Some(before), new) = (self.polled.get(), self.protocol()) else { return };
        let is_safe = Connection::get().is_simulated.get() || before.frames(old) == self.plan().frames(&new);
        let outcome = match is_safe {
            true => self.poll_by_plan(),
            false => Err(text!(
                "the changed definition would send other frames; check the plan, then start again",
                "修改后的定义会发送不同的帧；请检查轮询计划后重新开始"
            )),
        };
        outcome.unwrap_or_else(|cause| self.give_up_polling(cause));
    }

    fn give_up_polling(self, cause: Text) {
        self.stop_polling();
        tell(Level::Advice, text!("Polling has stopped: {cause}.", "轮询已停止：{cause}。", cause = cause));
    }
}

pub(super) fn why_no_plan(protocol: &Protocol) -> Text {
    match (protocol.messages.is_empty(), protocol.polls.is_empty()) {
        (true, _) => text!(
            "Polling sends composed frames, so choose a protocol first.",
            "轮询发送的是按协议组成的帧，请先选择协议。"
        ),
        (_, true) => text!(
            "This protocol has no default plan, because its definition names no query that is harmless to repeat. Add an entry of your own.",
            "此协议没有默认轮询计划，因为其定义中没有可以安全重复发送的查询。请自行添加一项。"
        ),
        _ => text!(
            "The plan is empty. Add an entry, or reset the plan.",
            "轮询计划为空。请添加一项，或恢复默认。"
        ),
    }
}
