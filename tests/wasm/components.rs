use framewright::capture::Record;
use framewright::hex;
use framewright::web::composer::{Draft, DraftFields};
use framewright::web::inspector::Inspector;
use framewright::web::log::Log;
use framewright::web::protocols::Protocols;
use framewright::web::recorder::Recorder;
use framewright::web::service::Service;
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use wasm_bindgen_test::wasm_bindgen_test;
use web_sys::{Event, HtmlElement, HtmlInputElement};

async fn mount<V: IntoView + 'static>(
    protocol: &'static str,
    view: impl FnOnce() -> V + 'static,
) -> HtmlElement {
    let host: HtmlElement = document().create_element("div").unwrap().unchecked_into();
    let mounted = leptos::mount::mount_to(host.clone(), move || {
        Protocols::get().select(protocol).unwrap();
        view()
    });
    mounted.forget();
    TimeoutFuture::new(0).await;
    host
}

async fn type_into(host: &HtmlElement, selector: &str, typed: &str) {
    let input: HtmlInputElement = host.query_selector(selector).unwrap().unwrap().unchecked_into();
    input.set_value(typed);
    input.dispatch_event(&Event::new("input").unwrap()).unwrap();
    TimeoutFuture::new(0).await;
}

#[wasm_bindgen_test]
async fn a_form_encodes_what_is_typed_and_refuses_what_does_not_fit() {
    let made = StoredValue::new(None);
    let host = mount("beecom-bps", move || {
        let draft = Draft::default();
        draft.choose("heartbeat_reply", None);
        made.set_value(Some(draft));
        view! { <DraftFields draft /> }
    })
    .await;
    let (draft, interval) = (made.get_value().unwrap(), ".control:last-of-type input");

    type_into(&host, interval, "23130").await;
    assert_eq!(
        hex::format(&draft.encoded.get_untracked().unwrap().unwrap()),
        "BB CC 00 10 00 03 05 5A 5A CC"
    );

    type_into(&host, interval, "65536").await;
    assert!(draft.encoded.get_untracked().unwrap().is_err());
    assert!(host.text_content().unwrap().contains("65536 is outside 0 to 65535"));
}

#[wasm_bindgen_test]
async fn the_inspector_shows_the_selected_row_with_units() {
    let host = mount("robot-bms", Inspector).await;
    Recorder::get().append(&Record::bytes(
        None,
        None,
        hex::parse("55 09 B1 02 8A 12 D4 4C 2C 57 C0 00 10").unwrap(),
    ));
    assert!(host.text_content().unwrap().contains("Select a row"));

    Log::get().reveal(0);
    TimeoutFuture::new(0).await;
    assert!(host.text_content().unwrap().contains("Voltage48.20 V"));
}
