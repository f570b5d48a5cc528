//! Names, each with its place in some list.

use crate::definition::Fields;

/// JSON's map is in the Wasm anyway, where a map of another type would add kilobytes.
#[derive(Default)]
pub struct Places(Fields);

impl Places {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, name: &str) -> Option<usize> {
        Some(self.0.get(name)?.as_u64()? as usize)
    }

    /// Returns whether the name is new.
    pub fn insert(&mut self, name: String, place: usize) -> bool {
        self.0.insert(name, place.into()).is_none()
    }
}
