//! `framewright encode`

use std::io::{self, Write};

use super::Failure;
use super::protocol::OptionFlags;
use crate::codec::encode;
use crate::definition::Fields;
use crate::hex;

#[derive(clap::Args)]
pub struct Arguments {
    /// A built-in's id, or a .toml file
    #[arg(long)]
    protocol: String,
    #[command(flatten)]
    options: OptionFlags,
    /// The message's name
    message: String,
    /// Its fields, as `decode --json` prints them
    #[arg(value_name = "FIELDS_JSON", default_value = "{}")]
    fields: String,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let protocol = arguments.options.load(&arguments.protocol)?;
    let message = protocol.message_id(&arguments.message)?;
    let fields: Fields = serde_json::from_str(&arguments.fields)
        .map_err(|error| Failure::Said(format!("the fields are no JSON object: {error}")))?;
    let frame = encode(&protocol, message, &fields).map_err(|error| error.text())?;
    Ok(writeln!(io::stdout(), "{}", hex::format(&frame))?)
}
