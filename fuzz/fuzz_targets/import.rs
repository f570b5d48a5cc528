//! Any file, detected or forced into any format, is refused or imports; and what imports exports.
#![no_main]

use framewright::capture::export::{self, Exporter};
use framewright::capture::import::{Format, import};
use framewright::capture::{Pass, Record};
use framewright_fuzz::PROTOCOLS;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&first, file)) = input.split_first() else { return };
    let (protocol, mut out, mut pass, mut size) = (&PROTOCOLS[0], Vec::new(), Pass::default(), 0);
    let mut exporter = Exporter::new(export::Format::ALL[file.len() % 4], protocol, true, &mut out);
    let mut emit = |record: Record| {
        // A `*` in a dump can stand for megabytes, which would only slow the search.
        size += 1;
        if size < 200 {
            pass.feed(protocol, &record, &mut |row, requests| {
                exporter.row(protocol, &row, requests, &mut out)
            });
        }
    };
    import(file, Format::ALL.get(usize::from(first)).copied(), &mut emit).ok();
});
