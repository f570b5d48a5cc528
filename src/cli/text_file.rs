//! A file or the standard input, read whole as text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::Failure;
use crate::charset::decode_file;

/// `-` is the standard input. `most` counts the bytes of the text in UTF-8.
pub fn read(path: &Path, most: usize) -> Result<String, Failure> {
    let failure = |cause: &dyn std::fmt::Display| Failure::Said(format!("{}: {cause}", path.display()));
    let too_large = || failure(&format!("larger than {} MiB, which is the limit", most >> 20));
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(path).map_err(|error| failure(&error))?)
    };
    // UTF-16 takes twice the room, and has a byte-order mark.
    let (mut bytes, most_stored) = (Vec::new(), 2 * most + 2);
    source.take(most_stored as u64 + 1).read_to_end(&mut bytes).map_err(|error| failure(&error))?;
    if bytes.len() > most_stored {
        return Err(too_large());
    }
    let text = decode_file(&bytes).map_err(|cause| failure(&cause))?;
    if text.len() > most { Err(too_large()) } else { Ok(text.into_owned()) }
}
