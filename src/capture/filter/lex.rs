//! An expression's words, quoted texts and symbols.

use std::ops::Range;

use super::FilterError;

/// Each spelling and its meaning, the longer first. A Chinese keyboard types the full-width ones.
const SYMBOLS: &[(&str, &str)] = &[
    ("..=", ".."),
    ("..", ".."),
    ("==", "=="),
    ("!=", "!="),
    ("<=", "<="),
    (">=", ">="),
    ("&&", "and"),
    ("||", "or"),
    ("=", "=="),
    ("<", "<"),
    (">", ">"),
    ("!", "not"),
    ("&", "&"),
    ("|", "|"),
    ("(", "("),
    (")", ")"),
    ("[", "["),
    ("]", "]"),
    (",", ","),
    ("（", "("),
    ("）", ")"),
    ("，", ","),
];
const QUOTES: [(char, char); 3] = [('"', '"'), ('\'', '\''), ('“', '”')];
const KEYWORDS: [&str; 5] = ["and", "or", "not", "in", "contains"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Quoted,
    /// Keywords too.
    Symbol,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub text: String,
    pub at: Range<usize>,
}

fn symbol(rest: &str) -> Option<&'static (&'static str, &'static str)> {
    SYMBOLS.iter().find(|(spelling, _)| rest.starts_with(spelling))
}

/// A path's indices belong to its word.
fn word_size(rest: &str) -> usize {
    let mut size = 0;
    while let Some(next) = rest[size..].chars().next() {
        let index = rest[size..].strip_prefix('[').and_then(|after| Some(after.split_once(']')?.0));
        size += match index {
            Some(index) if index.parse::<u32>().is_ok() && &rest[..size] != "in" => index.len() + 2,
            _ if next.is_whitespace() || next == '"' || symbol(&rest[size..]).is_some() => break,
            _ => next.len_utf8(),
        };
    }
    size
}

/// The text up to `closing`, and its size with that quote.
fn quoted(rest: &str, closing: char) -> Option<(String, usize)> {
    let (mut text, mut characters) = (String::new(), rest.chars());
    loop {
        text.push(match characters.next()? {
            next if next == closing => return Some((text, rest.len() - characters.as_str().len())),
            '\\' => match characters.next()? {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                'x' => {
                    let mut digit = || characters.next()?.to_digit(16);
                    char::from_u32(digit()? * 16 + digit()?)?
                }
                other => other,
            },
            next => next,
        });
    }
}

/// `text` as an expression writes it.
pub fn quote(text: &str) -> String {
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        _ if character.is_control() => format!("\\x{:02X}", character as u32),
        _ => character.into(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// A name as an expression writes it: bare if it reads back as one word.
pub fn name(name: &str) -> String {
    match tokens(name).as_deref() {
        Ok([Token { kind: Kind::Word, text, .. }]) if text == name => name.to_owned(),
        _ => quote(name),
    }
}

pub fn tokens(expression: &str) -> Result<Vec<Token>, FilterError> {
    let (mut tokens, mut rest) = (Vec::new(), expression.trim_start());
    while !rest.is_empty() {
        let start = expression.len() - rest.len();
        let (kind, text, size) = if let Some((spelling, meaning)) = symbol(rest) {
            (Kind::Symbol, (*meaning).to_owned(), spelling.len())
        } else if let Some((opening, closing)) =
            QUOTES.into_iter().find(|(opening, _)| rest.starts_with(*opening))
        {
            let (text, size) = quoted(&rest[opening.len_utf8()..], closing).ok_or_else(|| FilterError {
                at: start..expression.len(),
                cause: text!(
                    "this text has no closing quote, or a `\\x` without two hex digits",
                    "这段文本缺少结束引号，或 `\\x` 后没有两位十六进制数字"
                ),
            })?;
            (Kind::Quoted, text, opening.len_utf8() + size)
        } else {
            let word = &rest[..word_size(rest)];
            match KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(word)) {
                Some(keyword) => (Kind::Symbol, keyword.to_owned(), word.len()),
                None => (Kind::Word, word.to_owned(), word.len()),
            }
        };
        tokens.push(Token { kind, text, at: start..start + size });
        rest = rest[size..].trim_start();
    }
    Ok(tokens)
}
