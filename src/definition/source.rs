//! A definition as a tree in which every value remembers its place, and typed readers over it.

use std::ops::RangeInclusive;

use serde_json::Value as Json;

use super::limits;
use crate::hex;
use crate::text::{Text, excerpt, printable, unknown_name};

/// A mistake at a byte offset of the source.
#[derive(Debug)]
pub struct Fault {
    pub at: usize,
    pub cause: Text,
}

pub type Result<T> = std::result::Result<T, Fault>;

#[derive(Clone, Debug)]
pub struct Item {
    pub at: usize,
    pub data: Data,
}

#[derive(Clone, Debug)]
pub enum Data {
    Bool(bool),
    Integer(i128),
    Float(f64),
    String(String),
    Array(Vec<Item>),
    /// In the order written.
    Table(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    pub at: usize,
    pub item: Item,
}

pub fn too_deep(at: usize) -> Fault {
    let most = limits::DEPTH;
    Fault {
        at,
        cause: text!("nested too deeply; fields go {most} levels at most", "嵌套过深；字段最多 {most} 层"),
    }
}

impl Entry {
    pub fn fault(&self, cause: Text) -> Fault {
        Fault { at: self.at, cause }
    }

    /// The key, checked to be usable as a name.
    pub fn name(&self) -> Result<&str> {
        check_name(&self.key).map_err(|cause| self.fault(cause))
    }
}

fn check_name(name: &str) -> std::result::Result<&str, Text> {
    let is_sound = name.chars().all(|character| character.is_alphanumeric() || character == '_');
    if is_sound && (1..=64).contains(&name.chars().count()) {
        return Ok(name);
    }
    let name = excerpt(name);
    Err(text!(
        "`{name}` cannot be a name; use up to 64 letters, digits and `_`, and put other words in `label`",
        "`{name}` 不能用作名称；请使用至多 64 个字母、数字或 `_`，其他文字写在 `label` 中"
    ))
}

impl Item {
    pub fn fault(&self, cause: Text) -> Fault {
        Fault { at: self.at, cause }
    }

    pub fn expected(&self, what: &Text) -> Fault {
        let found = match &self.data {
            Data::Bool(flag) => Text::plain(flag.to_string()),
            Data::Integer(number) => Text::plain(number.to_string()),
            Data::Float(number) => Text::plain(format!("{number:?}")),
            Data::String(words) => Text::plain(format!("\"{}\"", excerpt(words))),
            Data::Array(_) => text!("a list", "列表"),
            Data::Table(_) => text!("a table", "表"),
        };
        self.fault(text!(
            "expected {what}, found {found}",
            "应为{what}，实为 {found}",
            what = what,
            found = found
        ))
    }

    pub fn bool(&self) -> Result<bool> {
        match self.data {
            Data::Bool(flag) => Ok(flag),
            _ => Err(self.expected(&text!("true or false", " true 或 false"))),
        }
    }

    pub fn integer(&self) -> Result<i128> {
        match self.data {
            Data::Integer(number) => Ok(number),
            _ => Err(self.expected(&text!("a whole number", "整数"))),
        }
    }

    pub fn within(&self, allowed: RangeInclusive<usize>) -> Result<usize> {
        let (least, most) = (allowed.start(), allowed.end());
        let number = self.integer().ok().and_then(|number| usize::try_from(number).ok());
        number.filter(|number| allowed.contains(number)).ok_or_else(|| {
            self.expected(&text!("a whole number from {least} to {most}", " {least} 到 {most} 的整数"))
        })
    }

    pub fn byte(&self) -> Result<u8> {
        self.within(0..=255).map(|byte| byte as u8)
    }

    pub fn number(&self) -> Result<f64> {
        match self.data {
            Data::Integer(number) => Ok(number as f64),
            Data::Float(number) => Ok(number),
            _ => Err(self.expected(&text!("a number", "数字"))),
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        match &self.data {
            Data::String(words) => Some(words),
            _ => None,
        }
    }

    pub fn str(&self) -> Result<&str> {
        self.as_str().ok_or_else(|| self.expected(&text!("text in quotes", "带引号的文本")))
    }

    /// Text that is copied wherever its group is used, and so must be short.
    pub fn short_str(&self) -> Result<&str> {
        Some(self.str()?)
            .filter(|words| words.len() <= 1024)
            .ok_or_else(|| self.fault(text!("this text may be 1024 bytes at most", "该文本最长 1024 字节")))
    }

    pub fn name(&self) -> Result<&str> {
        check_name(self.str()?).map_err(|cause| self.fault(cause))
    }

    /// The value paired with the word that this item holds.
    pub fn choice<T: Copy>(&self, what: &Text, choices: &[(&str, T)]) -> Result<T> {
        let word = self.str()?;
        let chosen = choices.iter().find(|(name, _)| *name == word).map(|(_, value)| *value);
        chosen.ok_or_else(|| self.fault(unknown_name(what, word, choices.iter().map(|(name, _)| *name))))
    }

    /// Bytes written as `"55 AA"`, as `0x55`, or as `{ text = "$GP" }`.
    pub fn bytes(&self) -> Result<Vec<u8>> {
        let bytes = match &self.data {
            Data::Integer(256..) => {
                return Err(self.expected(&text!(
                    "one byte, or bytes in the order sent, such as \"55 AA\"",
                    "一个字节，或按发送顺序书写的字节，如 \"55 AA\""
                )));
            }
            Data::Integer(_) => vec![self.byte()?],
            Data::Array(items) if items.len() <= 1024 => {
                items.iter().map(Item::byte).collect::<Result<_>>()?
            }
            Data::Table(_) => self.table(&["text"])?.require("text")?.short_str()?.as_bytes().to_vec(),
            _ => hex::parse(self.short_str()?).map_err(|error| {
                self.fault(text!(
                    "{cause}; for characters, write {{ text = \"…\" }}",
                    "{cause}；如需字符，请写 {{ text = \"…\" }}",
                    cause = error.cause
                ))
            })?,
        };
        if bytes.is_empty() {
            Err(self.expected(&text!("at least one byte", "至少一个字节")))
        } else {
            Ok(bytes)
        }
    }

    pub fn array(&self) -> Result<&[Item]> {
        match &self.data {
            Data::Array(items) => Ok(items),
            _ => Err(self.expected(&text!("a list in [ ]", " [ ] 列表"))),
        }
    }

    pub fn one_or_many(&self) -> &[Item] {
        self.array().unwrap_or(std::slice::from_ref(self))
    }

    /// `[least, most]`, each read by `read`.
    pub fn pair<T: PartialOrd>(&self, read: impl Fn(&Item) -> Result<T>) -> Result<RangeInclusive<T>> {
        if let [least, most] = self.one_or_many() {
            let (least, most) = (read(least)?, read(most)?);
            if least <= most {
                return Ok(least..=most);
            }
        }
        Err(self.fault(text!("expected [least, most]", "应为 [最小值, 最大值]")))
    }

    pub fn entries(&self) -> Result<&[Entry]> {
        match &self.data {
            Data::Table(entries) => Ok(entries),
            _ => Err(self.expected(&text!("a table in {{ }}", " {{ }} 表"))),
        }
    }

    pub fn get(&self, key: &str) -> Option<&Item> {
        match &self.data {
            Data::Table(entries) => entries.iter().find(|entry| entry.key == key).map(|entry| &entry.item),
            _ => None,
        }
    }

    /// Checks that this is a table with none but the `known` keys.
    pub fn table(&self, known: &[&str]) -> Result<&Self> {
        match self.entries()?.iter().find(|entry| !known.contains(&entry.key.as_str())) {
            Some(entry) => {
                Err(entry.fault(unknown_name(&text!("key", "键"), &entry.key, known.iter().copied())))
            }
            None => Ok(self),
        }
    }

    pub fn require(&self, key: &str) -> Result<&Item> {
        self.entries()?;
        self.get(key).ok_or_else(|| self.fault(text!("`{key}` is missing", "缺少 `{key}`")))
    }

    /// Reads `key` with `read`, if it is there.
    pub fn read<'a, T>(&'a self, key: &str, read: impl FnOnce(&'a Item) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn flag(&self, key: &str) -> Result<bool> {
        Ok(self.read(key, Item::bool)?.unwrap_or(false))
    }

    /// `"words"` or `{ en = "…", zh = "…" }`; a missing language takes the other's words.
    pub fn text(&self) -> Result<Text> {
        self.text_or(None)
    }

    fn text_or(&self, english: Option<&str>) -> Result<Text> {
        if self.as_str().is_some() {
            return Ok(Text::plain(printable(self.short_str()?)));
        }
        self.table(&["en", "zh"])?;
        let (en, zh) = (self.read("en", Item::short_str)?.or(english), self.read("zh", Item::short_str)?);
        match (en.or(zh), zh.or(en)) {
            (Some(en), Some(zh)) => Ok(Text::new(printable(en), printable(zh))),
            _ => Err(self.fault(text!("give `en`, `zh` or both", "请填写 `en`、`zh` 或两者"))),
        }
    }

    /// This table's `label`. Where English is missing, `charge_fet` reads "Charge fet".
    pub fn label(&self, name: &str) -> Result<Text> {
        let mut characters = name.chars().map(|character| if character == '_' { ' ' } else { character });
        let words: String =
            characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect();
        let english = Some(words.as_str()).filter(|words| !words.is_empty());
        Ok(self.read("label", |label| label.text_or(english))?.unwrap_or_else(|| Text::plain(&words)))
    }

    /// About the bytes that this item takes, and so the cost of compiling it once more.
    pub fn weight(&self) -> usize {
        8 + match &self.data {
            Data::String(words) => words.len(),
            Data::Array(items) => items.iter().map(Item::weight).sum(),
            Data::Table(entries) => entries.iter().map(|entry| entry.key.len() + entry.item.weight()).sum(),
            Data::Bool(_) | Data::Integer(_) | Data::Float(_) => 0,
        }
    }

    /// This table with the entries of `changes` in place of its own.
    pub fn overlaid(&self, changes: &[Entry]) -> Result<Item> {
        let kept =
            self.entries()?.iter().filter(|entry| changes.iter().all(|change| change.key != entry.key));
        Ok(Item { at: self.at, data: Data::Table(kept.chain(changes).cloned().collect()) })
    }

    pub fn without(&self, key: &str) -> Item {
        let entries = self.entries().unwrap_or_default().iter().filter(|entry| entry.key != key);
        Item { at: self.at, data: Data::Table(entries.cloned().collect()) }
    }

    pub fn json(&self) -> Json {
        match &self.data {
            Data::Bool(flag) => Json::Bool(*flag),
            Data::Integer(number) => serde_json::Number::from_i128(*number).map_or(Json::Null, Json::Number),
            Data::Float(number) => Json::from(*number),
            Data::String(words) => Json::from(words.as_str()),
            Data::Array(items) => items.iter().map(Item::json).collect(),
            // TOML has no null, so an empty table stands for "no reading".
            Data::Table(entries) if entries.is_empty() => Json::Null,
            Data::Table(entries) => {
                entries.iter().map(|entry| (entry.key.clone(), entry.item.json())).collect()
            }
        }
    }

    /// Field values by name, as `encode` takes them.
    pub fn fields(&self) -> Result<super::Fields> {
        Ok(self.entries()?.iter().map(|entry| (entry.key.clone(), entry.item.json())).collect())
    }
}
