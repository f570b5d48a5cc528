//! The `--protocol` and `--option` flags.

use std::path::Path;

use super::{Failure, text_file};
use crate::definition::{Options, Protocol, builtin, limits};
use crate::text::{excerpt, unknown_name};

#[derive(clap::Args)]
pub struct OptionFlags {
    /// Set one of the protocol's options; may be repeated
    #[arg(long = "option", value_name = "KEY=VALUE", value_parser = key_and_value)]
    options: Vec<(String, String)>,
}

fn key_and_value(words: &str) -> Result<(String, String), String> {
    let (key, value) = words.split_once('=').ok_or_else(|| format!("`{}` has no `=`", excerpt(words)))?;
    Ok((key.trim().to_owned(), value.trim().to_owned()))
}

impl OptionFlags {
    pub fn options(&self) -> Options {
        self.options.iter().cloned().collect()
    }

    /// Loads a built-in by its id, or else a definition file.
    pub fn load(&self, name: &str) -> Result<Protocol, Failure> {
        let loaded = match builtin::source(name) {
            Some(source) => Protocol::load(source, &self.options()),
            None if name == "-" || name.contains(['.', '/', '\\']) || Path::new(name).is_file() => {
                let source = text_file::read(Path::new(name), limits::SOURCE_BYTES)?;
                Protocol::load(&source, &self.options())
            }
            None => {
                return Err(unknown_name(
                    &text!("protocol", "协议"),
                    name,
                    builtin::ALL.iter().map(|(id, _)| *id),
                )
                .into());
            }
        };
        loaded.map_err(|error| Failure::Said(format!("{name}: {error}")))
    }
}
