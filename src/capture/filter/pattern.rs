//! Hex with wildcards: `?` is any digit, and `*` any run of bytes.

use crate::text::{Text, excerpt};

/// The runs between the stars, as the mask and the value of each byte.
#[derive(Clone, Debug)]
pub struct Pattern(Vec<Vec<(u8, u8)>>);

/// Whether `word` is made of a pattern's characters.
pub fn is_word(word: &str) -> bool {
    digits(word).bytes().all(|digit| digit.is_ascii_hexdigit() || b"?*".contains(&digit))
}

fn digits(word: &str) -> &str {
    word.strip_prefix("0x").or(word.strip_prefix("0X")).unwrap_or(word)
}

impl Pattern {
    /// Unless it `is_whole`, the pattern may stand anywhere in a row.
    pub fn parse(words: &str, is_whole: bool) -> Result<Self, Text> {
        let mut runs = Vec::new();
        for run in if is_whole { words.to_owned() } else { format!("*{words}*") }.split('*') {
            let mut bytes = Vec::new();
            for word in run.split([' ', ',', '\t']) {
                if !is_word(word) || digits(word).len() % 2 == 1 {
                    let word = excerpt(word);
                    return Err(text!(
                        "`{word}` is not whole bytes; write two hex digits or `??` for each",
                        "`{word}` 不是完整的字节；每个字节请写两位十六进制数字或 `??`"
                    ));
                }
                let push = |(mask, value): (u8, u8), digit: &u8| match char::from(*digit).to_digit(16) {
                    Some(digit) => (mask << 4 | 15, value << 4 | digit as u8),
                    None => (mask << 4, value << 4),
                };
                bytes.extend(digits(word).as_bytes().chunks(2).map(|pair| pair.iter().fold((0, 0), push)));
            }
            runs.push(bytes);
        }
        Ok(Self(runs))
    }

    pub fn matches(&self, bytes: &[u8]) -> bool {
        let fits = |run: &[(u8, u8)], bytes: &[u8]| {
            run.len() == bytes.len()
                && run.iter().zip(bytes).all(|((mask, value), byte)| byte & mask == *value)
        };
        let [first, middle @ .., last] = &self.0[..] else {
            return self.0.iter().all(|run| fits(run, bytes));
        };
        let inner = || {
            let (start, rest) = bytes.split_at_checked(first.len())?;
            let (rest, end) = rest.split_at(rest.len().checked_sub(last.len())?);
            let rest = (fits(first, start) && fits(last, end)).then_some(rest)?;
            middle.iter().filter(|run| !run.is_empty()).try_fold(rest, |rest, run| {
                Some(&rest[rest.windows(run.len()).position(|window| fits(run, window))? + run.len()..])
            })
        };
        inner().is_some()
    }
}
