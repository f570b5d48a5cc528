//! Every byte is in one row, however the stream is cut.
#![no_main]

use std::cell::Cell;

use framewright::codec::{Framer, Verdict, split};
use framewright_fuzz::{PROTOCOLS, pick};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((protocol, stream)) = pick(&PROTOCOLS, input) else { return };
    let whole: Vec<_> =
        split(protocol, stream).into_iter().map(|(row, verdict)| (row.len(), verdict)).collect();
    assert_eq!(whole.iter().map(|(size, _)| size).sum::<usize>(), stream.len());

    let (mut framer, mut rows, expecting) = (Framer::default(), Vec::new(), Cell::new(None));
    let mut emit = |row: &[u8], verdict: Verdict| {
        rows.push((row.len(), verdict));
        expecting.set(verdict.expecting(protocol, expecting.get()));
        expecting.get()
    };
    for read in stream.chunks(1 + stream.len() % 5) {
        framer.push(protocol, read, expecting.get(), &mut emit);
    }
    framer.flush(protocol, expecting.get(), &mut emit);
    assert_eq!(rows, whole, "{}", protocol.id);
});
