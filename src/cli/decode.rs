//! `framewright decode`

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::sync::Arc;

use super::protocol::OptionFlags;
use super::{Failure, input};
use crate::capture::{Capture, Record};
use crate::charset::decode_file;
use crate::hex;
use crate::text::Language;

#[derive(clap::Args)]
pub struct Arguments {
    /// A built-in's id, or a .toml file
    #[arg(long)]
    protocol: String,
    #[command(flatten)]
    options: OptionFlags,
    /// How the file is written
    #[arg(long, default_value = "auto", value_parser = ["auto", "raw", "hex"])]
    format: String,
    /// Print one JSON object for each row
    #[arg(long)]
    json: bool,
    /// The capture or log; - is the standard input
    file: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let protocol = Arc::new(arguments.options.load(&arguments.protocol)?);
    let file = input::read(&arguments.file, 1 << 30)?;
    let as_hex = || hex::parse(&decode_file(&file)?).map_err(|error| error.text());
    let bytes = match arguments.format.as_str() {
        "raw" => file.clone(),
        "hex" => as_hex()?,
        _ => as_hex().unwrap_or_else(|_| file.clone()),
    };
    let mut capture = Capture::new(protocol.clone(), usize::MAX);
    capture.append(&Record::bytes(None, None, bytes));
    Record::ending().iter().for_each(|record| capture.append(record));
    let (mut out, mut offset) = (BufWriter::new(io::stdout().lock()), 0);
    for row in (0..capture.row_count()).filter_map(|index| capture.row(index)) {
        let decoded = capture.decode(&row);
        if arguments.json {
            writeln!(out, "{}", row.json(&protocol, &decoded, offset))?;
        } else {
            let (status, message) =
                (row.row.status_name(), row.row.subject().message_name(&protocol).unwrap_or("-"));
            let (summary, hex) = (decoded.summary(Language::En, 400), hex::format_start(row.bytes(), 32));
            writeln!(out, "{offset:>8}  {status:<7}  {message:<20}  {hex}  {summary}")?;
        }
        offset += row.bytes().len() as u64;
    }
    Ok(out.flush()?)
}
