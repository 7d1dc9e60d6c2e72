//! Numbers the names of rows or columns in order of appearance.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A large file's reading time is mostly cache misses in this table. So a slot holds enough to
/// grow the table, and to know a short name, without a visit to the file's text.
struct Slot {
    key: Key,
    number: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Key {
    /// Names that differ only in a final digit get neighbouring slots, and so share cache lines.
    place: u32,
    /// A name that fits, padded with a byte that UTF-8 lacks. Else `LONG`.
    text: [u8; 8],
}

const LONG: [u8; 8] = [0xfe; 8];

impl Key {
    fn new(name: &str) -> Self {
        let (stem, digit) = match name.as_bytes() {
            [stem @ .., last @ b'0'..=b'9'] => (stem, last - b'0'),
            whole => (whole, 0),
        };
        let place = (FxBuildHasher.hash_one(stem) as u32).wrapping_add(digit.into());
        let mut text = [0xff; 8];
        match text.get_mut(..name.len()) {
            Some(start) => start.copy_from_slice(name.as_bytes()),
            None => text = LONG,
        }
        Self { place, text }
    }

    /// The table takes a slot's place from the low bits, and its tag from the high ones.
    fn hash(self) -> u64 {
        u64::from(self.place.wrapping_mul(0x9e37_79b9)) << 32 | u64::from(self.place)
    }
}

#[derive(Default)]
pub(super) struct NameTable<'a> {
    list: Vec<&'a str>,
    slots: HashTable<Slot>,
}

impl<'a> NameTable<'a> {
    pub fn list(&self) -> &[&'a str] {
        &self.list
    }

    pub fn into_list(self) -> Vec<&'a str> {
        self.list
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.search(Key::new(name), name)
    }

    /// The name's number, and whether the name is new.
    pub fn insert(&mut self, name: &'a str) -> (u32, bool) {
        let key = Key::new(name);
        if let Some(number) = self.search(key, name) {
            return (number, false);
        }
        let number = self.list.len() as u32;
        let slot = Slot { key, number };
        self.slots.insert_unique(key.hash(), slot, |s| s.key.hash());
        self.list.push(name);
        (number, true)
    }

    fn search(&self, key: Key, name: &str) -> Option<u32> {
        let is_it = |slot: &Slot| {
            slot.key == key && (key.text != LONG || self.list[slot.number as usize] == name)
        };
        self.slots.find(key.hash(), is_it).map(|slot| slot.number)
    }
}

#[cfg(test)]
mod tests {
    use super::NameTable;

    #[test]
    fn names_with_one_place_keep_their_own_numbers() {
        // A name has one place with or without a final 0.
        let mut names: Vec<String> = (0..5000).map(|k| format!("r{k}")).collect();
        names.extend(
            [
                "r",
                "r\0",
                "",
                "0",
                "é",
                "8 bytes.",
                "8 bytes.0",
                "a long name",
                "a long name0",
            ]
            .map(String::from),
        );
        let mut table = NameTable::default();
        for (number, name) in (0..).zip(&names) {
            assert_eq!(table.find(name), None);
            assert_eq!(table.insert(name), (number, true));
        }
        for (number, name) in (0..).zip(&names) {
            assert_eq!(table.find(name), Some(number));
            assert_eq!(table.insert(name), (number, false));
        }
        assert_eq!(table.list(), names);
    }
}
