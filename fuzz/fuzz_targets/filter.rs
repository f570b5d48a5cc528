//! Any expression is refused at a place inside it, or can be run; and can be completed anywhere.
#![no_main]

use framewright::capture::filter::{Filter, complete};
use framewright::capture::{Pass, Record};
use framewright_fuzz::{PROTOCOLS, pick};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((protocol, rest)) = pick(&PROTOCOLS, input) else { return };
    let expression = String::from_utf8_lossy(rest);
    complete(&expression, rest.len() / 2, protocol);
    complete(&expression, expression.len(), protocol);
    match Filter::parse(&expression, protocol) {
        Err(error) => assert!(expression.get(error.at.clone()).is_some(), "{}", error.text(&expression)),
        Ok(mut filter) => {
            let mut pass = Pass::default();
            let examples =
                protocol.examples.iter().map(|example| Record::bytes(Some(0), None, &example.bytes));
            for record in examples.chain(Record::ending()) {
                pass.feed(protocol, &record, &mut |row, requests| {
                    filter.matches(protocol, &row, requests);
                });
            }
        }
    }
});
