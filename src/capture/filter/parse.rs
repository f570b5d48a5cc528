//! The grammar: `or`, `and`, `not`, parentheses, and the conditions after a name.
//!
//! Where the expression runs out, the parser notes what could have come next, which is the completion.

use std::cmp::Ordering;
use std::ops::Range;

use super::condition::{Condition, Domain, Operand};
use super::lex::{self, Kind, Token};
use super::{Completion, FilterError, Test, pattern};
use crate::capture::paths::{self, Entry};
use crate::definition::Protocol;
use crate::text::{Text, excerpt};

const MOST_DEPTH: usize = 32;
const MOST_BYTES: usize = 2000;

pub type Parsed<T> = Result<T, FilterError>;

pub struct Parser<'p> {
    pub protocol: &'p Protocol,
    pub entries: std::rc::Rc<[Entry<'p>]>,
    pub offers: Vec<Completion>,
    tokens: Vec<Token>,
    pub next: usize,
    end: usize,
    depth: usize,
}

pub fn fault<T>(at: &Range<usize>, cause: Text) -> Parsed<T> {
    Err(FilterError { at: at.clone(), cause })
}

impl<'p> Parser<'p> {
    pub fn new(expression: &str, protocol: &'p Protocol) -> Parsed<Self> {
        let end = expression.len();
        if end > MOST_BYTES {
            return fault(
                &(0..end),
                text!("a filter may have {MOST_BYTES} bytes at most", "筛选条件最长 {MOST_BYTES} 字节"),
            );
        }
        let (tokens, entries) = (lex::tokens(expression)?, paths::entries(protocol).into());
        Ok(Self { protocol, entries, offers: Vec::new(), tokens, next: 0, end, depth: 0 })
    }

    pub fn whole(&mut self) -> Parsed<Test> {
        if self.tokens.is_empty() {
            self.offer_terms();
            return Ok(Test::All(Vec::new()));
        }
        let test = self.any()?;
        if self.peek(0).is_some() {
            self.expected(&text!("`and` or `or`", "`and` 或 `or`"))
        } else {
            Ok(test)
        }
    }

    pub fn peek(&self, ahead: usize) -> Option<&Token> {
        self.tokens.get(self.next + ahead)
    }

    pub fn offer(&mut self, text: &str, detail: Text) {
        if self.peek(0).is_none() {
            self.offers.push(Completion { text: text.to_owned(), detail });
        }
    }

    pub fn sees(&self, symbols: &[&str]) -> bool {
        self.peek(0).is_some_and(|token| token.kind == Kind::Symbol && symbols.contains(&token.text.as_str()))
    }

    fn eat_unoffered(&mut self, symbol: &str) -> bool {
        let is_there = self.sees(&[symbol]);
        self.next += usize::from(is_there);
        is_there
    }

    pub fn eat(&mut self, symbol: &str) -> bool {
        self.offer(symbol, Text::default());
        self.eat_unoffered(symbol)
    }

    pub fn expected<T>(&self, what: &Text) -> Parsed<T> {
        match self.peek(0) {
            Some(Token { text, at, .. }) => {
                let found = excerpt(text);
                fault(
                    at,
                    text!("expected {what}, not `{found}`", "此处应为{what}，而不是 `{found}`", what = what),
                )
            }
            None => {
                fault(&(self.end..self.end), text!("expected {what} here", "此处应为{what}", what = what))
            }
        }
    }

    fn close(&mut self, bracket: &str) -> Parsed<()> {
        if self.eat(bracket) { Ok(()) } else { self.expected(&Text::plain(format!("`{bracket}`"))) }
    }

    fn any(&mut self) -> Parsed<Test> {
        self.joined("or", |this| this.joined("and", Self::unary, Test::All), Test::Any)
    }

    fn joined(
        &mut self,
        word: &str,
        part: fn(&mut Self) -> Parsed<Test>,
        join: fn(Vec<Test>) -> Test,
    ) -> Parsed<Test> {
        let mut parts = vec![part(self)?];
        while self.eat(word) {
            parts.push(part(self)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { join(parts) })
    }

    fn unary(&mut self) -> Parsed<Test> {
        if let Some(token) = self.peek(0).filter(|_| self.depth > MOST_DEPTH) {
            return fault(&token.at, text!("nested more than {MOST_DEPTH} deep", "嵌套超过 {MOST_DEPTH} 层"));
        }
        self.offer_terms();
        self.depth += 1;
        let test = if self.eat("not") {
            Test::Not(Box::new(self.unary()?))
        } else if self.eat_unoffered("(") {
            let test = self.any()?;
            self.close(")")?;
            test
        } else {
            self.term()?
        };
        self.depth -= 1;
        Ok(test)
    }

    /// A word or a quoted text.
    pub fn value(&mut self, what: &Text) -> Parsed<Token> {
        let Some(token) = self.peek(0).filter(|token| token.kind != Kind::Symbol).cloned() else {
            return self.expected(what);
        };
        self.next += 1;
        Ok(token)
    }

    /// Adds the words of hex that follow `token` to it.
    pub fn gather_hex(&mut self, token: &mut Token) {
        while let Some(next) =
            self.peek(0).filter(|next| next.kind == Kind::Word && pattern::is_word(&next.text))
        {
            token.text.extend([" ", &next.text]);
            token.at.end = next.at.end;
            self.next += 1;
        }
    }

    /// `== item`, `!= item`, `in items` or `not in items`, with whether it is negated. `item` is
    /// told whether it may be a range.
    pub fn membership(
        &mut self,
        item: &mut dyn FnMut(&mut Self, bool) -> Parsed<()>,
    ) -> Parsed<Option<bool>> {
        for (symbol, is_negated) in [("==", false), ("!=", true)] {
            if self.eat(symbol) {
                return item(self, false).map(|()| Some(is_negated));
            }
        }
        let is_negated = self.eat_unoffered("not");
        if !self.eat("in") {
            return if is_negated { self.expected(&Text::plain("`in`")) } else { Ok(None) };
        }
        let closing = [("[", "]"), ("(", ")")].into_iter().find(|(opening, _)| self.eat_unoffered(opening));
        item(self, true)?;
        while self.eat_unoffered(",") {
            item(self, true)?;
        }
        closing.map_or(Ok(()), |(_, closing)| self.close(closing)).map(|()| Some(is_negated))
    }

    fn operand(&mut self, domains: &[Domain], is_ordered: bool) -> Parsed<(Operand, Range<usize>)> {
        for domain in domains {
            match domain {
                Domain::Flag => {
                    ["true", "false"].into_iter().for_each(|word| self.offer(word, Text::default()))
                }
                Domain::Enum(variants) if !is_ordered && self.peek(0).is_none() => {
                    variants
                        .iter()
                        .for_each(|variant| self.offer(&lex::name(&variant.name), variant.label.clone()));
                }
                _ => {}
            }
        }
        let mut token = self.value(&text!("a value", "一个值"))?;
        if domains.iter().any(|domain| matches!(domain, Domain::Bytes)) {
            self.gather_hex(&mut token);
        }
        let operand = Operand::new(&token.text, token.kind == Kind::Quoted);
        operand.check(domains, is_ordered || self.sees(&[".."])).or_else(|cause| fault(&token.at, cause))?;
        Ok((operand, token.at))
    }

    pub fn condition(&mut self, domains: &[Domain]) -> Parsed<Condition> {
        let mut ranges = Vec::new();
        let membership = self.membership(&mut |this, may_be_range| {
            let (low, start) = this.operand(domains, false)?;
            let is_range = may_be_range && this.eat_unoffered("..");
            let (high, end) =
                if is_range { this.operand(domains, true)? } else { (low.clone(), start.clone()) };
            if low.is_above(&high) {
                return fault(
                    &(start.start..end.end),
                    text!("write the range's lower end first", "范围应先写较小的一端"),
                );
            }
            ranges.push((low, high));
            Ok(())
        })?;
        if let Some(is_negated) = membership {
            return Ok(if is_negated { Condition::NotIn(ranges) } else { Condition::In(ranges) });
        }
        for (symbol, order) in [
            ("<", Ordering::Less),
            ("<=", Ordering::Less),
            (">", Ordering::Greater),
            (">=", Ordering::Greater),
        ] {
            if self.eat(symbol) {
                return Ok(Condition::Order(order, symbol.ends_with('='), self.operand(domains, true)?.0));
            }
        }
        Ok(if self.eat("contains") {
            Condition::Contains(self.operand(domains, false)?.0)
        } else {
            Condition::IsSet
        })
    }
}
