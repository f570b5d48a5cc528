//! A map in order of its keys, for the few things that a panel lists. A `BTreeMap` would add
//! kilobytes to the Wasm for each type of value.

use std::borrow::Borrow;
use std::ops::Range;

pub struct Sorted<K, V> {
    keys: Vec<K>,
    values: Vec<V>,
}

type Iter<'a, K, V> = std::iter::Zip<std::slice::Iter<'a, K>, std::slice::Iter<'a, V>>;

impl<K, V> Default for Sorted<K, V> {
    fn default() -> Self {
        Self { keys: Vec::new(), values: Vec::new() }
    }
}

impl<K: Ord, V> Sorted<K, V> {
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    fn place<Q: Ord + ?Sized>(&self, key: &Q) -> Result<usize, usize>
    where
        K: Borrow<Q>,
    {
        self.keys.binary_search_by(|known| known.borrow().cmp(key))
    }

    pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.values.get(self.place(key).ok()?)
    }

    pub fn keys(&self) -> impl Iterator<Item = &K> {
        self.keys.iter()
    }

    pub fn iter(&self) -> Iter<'_, K, V> {
        self.keys.iter().zip(&self.values)
    }

    pub fn range(&self, keys: Range<K>) -> impl Iterator<Item = (&K, &V)> {
        self.iter().filter(move |(key, _)| keys.contains(key))
    }

    /// The key's value, which is added if need be. `None` if that would make more than `most`.
    pub(in crate::devices) fn entry(&mut self, key: K, most: usize) -> Option<&mut V>
    where
        V: Default,
    {
        let place = match self.place(&key) {
            Ok(place) => place,
            Err(_) if self.len() >= most => return None,
            Err(place) => {
                self.keys.insert(place, key);
                self.values.insert(place, V::default());
                place
            }
        };
        self.values.get_mut(place)
    }

    pub(in crate::devices) fn retain(&mut self, keep: impl Fn(&K, &V) -> bool) {
        for place in (0..self.len()).rev() {
            if !keep(&self.keys[place], &self.values[place]) {
                self.keys.remove(place);
                self.values.remove(place);
            }
        }
    }
}

impl<'a, K: Ord, V> IntoIterator for &'a Sorted<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = Iter<'a, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
