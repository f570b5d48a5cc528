//! A panel is described as plain data and the document is patched to match. Elements that stay are
//! never replaced or moved, so focus, typing and scrolling last through every redraw. One patcher is
//! also far less Wasm than a typed view for each of six panels.

use std::collections::VecDeque;
use std::rc::Rc;

use leptos::prelude::document;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Element, HtmlInputElement, HtmlSelectElement};

use crate::text::Text;

/// What a button does when clicked, a select when changed, or a form when submitted. It is given
/// the select's value, or those of the form's controls.
pub type Action = Rc<dyn Fn(&[String]) -> Result<(), Text>>;

#[derive(Default)]
pub struct Part {
    tag: &'static str,
    /// Tells it from its siblings. Without one, its place does.
    key: Option<String>,
    attributes: Vec<(&'static str, String)>,
    /// A part has text or children, not both.
    text: String,
    children: Vec<Option<Part>>,
    action: Option<Action>,
}

pub fn part(tag: &'static str, class: &str) -> Part {
    let part = Part { tag, ..Part::default() };
    if class.is_empty() { part } else { part.set("class", class) }
}

impl Part {
    /// Siblings with keys must keep their order.
    pub fn key(self, key: &str) -> Self {
        Self { key: Some(key.to_owned()), ..self }
    }

    pub fn text(self, text: &str) -> Self {
        Self { text: text.to_owned(), ..self }
    }

    pub fn set(mut self, name: &'static str, value: &str) -> Self {
        self.attributes.push((name, value.to_owned()));
        self
    }

    /// An attribute that is there or not.
    pub fn flag(self, name: &'static str, is_set: bool) -> Self {
        if is_set { self.set(name, "") } else { self }
    }

    pub fn with(self, child: Self) -> Self {
        self.maybe(Some(child))
    }

    /// A child that is absent still holds its place.
    pub fn maybe(mut self, child: Option<Self>) -> Self {
        self.children.push(child);
        self
    }

    pub fn push(&mut self, child: Self) {
        self.children.push(Some(child));
    }

    pub fn if_filled(self) -> Option<Self> {
        self.children.iter().any(Option::is_some).then_some(self)
    }

    pub fn on(self, action: Action) -> Self {
        Self { action: Some(action), ..self }
    }

    fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| *own == name).map(|(_, value)| value.as_str())
    }
}

/// An element, and the part that it shows.
pub struct Drawn {
    element: Element,
    part: Part,
    place: usize,
    children: VecDeque<Drawn>,
}

impl Drawn {
    pub fn new(element: Element) -> Self {
        Self { element, part: Part::default(), place: 0, children: VecDeque::new() }
    }

    pub fn patch(&mut self, mut part: Part) -> Result<(), JsValue> {
        for (name, _) in self.part.attributes.iter().filter(|(name, _)| part.attribute(name).is_none()) {
            self.element.remove_attribute(name)?;
        }
        for (name, value) in &part.attributes {
            if self.part.attribute(name) != Some(value) {
                self.element.set_attribute(name, value)?;
            }
        }
        let mut old = std::mem::take(&mut self.children);
        if part.text != self.part.text {
            self.element.set_text_content(Some(&part.text));
            old.clear();
        }
        for (place, child) in std::mem::take(&mut part.children).into_iter().enumerate() {
            let Some(child) = child else { continue };
            let is_same = |known: &Self| {
                known.part.tag == child.tag
                    && known.part.key == child.key
                    && (child.key.is_some() || known.place == place)
            };
            let found = old.iter().position(is_same).and_then(|index| {
                old.drain(..index).for_each(|gone| gone.element.remove());
                old.pop_front()
            });
            let mut drawn = match found {
                Some(drawn) => drawn,
                None => {
                    let element = document().create_element(child.tag)?;
                    self.element.insert_before(&element, old.front().map(|next| &*next.element))?;
                    Self { place, ..Self::new(element) }
                }
            };
            drawn.patch(child)?;
            self.children.push_back(drawn);
        }
        old.iter().for_each(|gone| gone.element.remove());
        if let Some(value) = part.attribute("data-chosen")
            && let Some(select) = self.element.dyn_ref::<HtmlSelectElement>()
            && select.value() != value
        {
            select.set_value(value);
        }
        self.part = part;
        Ok(())
    }

    /// The action of the `tag` element at or around `target`, and the values to give it.
    pub fn action(&self, tag: &str, target: &Element) -> Option<(Action, Vec<String>)> {
        if let Some(action) = self.part.action.as_ref().filter(|_| self.part.tag == tag) {
            let mut values = Vec::new();
            self.gather(&mut values);
            return Some((action.clone(), values));
        }
        self.children.iter().find(|child| child.element.contains(Some(target)))?.action(tag, target)
    }

    fn gather(&self, values: &mut Vec<String>) {
        match self.part.tag {
            "input" => values.push(self.element.unchecked_ref::<HtmlInputElement>().value()),
            "select" => values.push(self.element.unchecked_ref::<HtmlSelectElement>().value()),
            _ => self.children.iter().for_each(|child| child.gather(values)),
        }
    }
}
