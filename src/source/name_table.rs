//! Numbers names, such as those of rows or columns, in order of appearance.

use std::cell::Cell;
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
    /// A name that fits, padded with line ends, which no name holds. Else `LONG`.
    text: [u8; 8],
}

const LONG: [u8; 8] = *b"\n(long)\n";

impl Key {
    #[inline]
    fn new(name: &[u8]) -> Self {
        let (stem, digit) = match name {
            [stem @ .., last @ b'0'..=b'9'] => (stem, last - b'0'),
            whole => (whole, 0),
        };
        let place = (FxBuildHasher.hash_one(stem) as u32).wrapping_add(digit.into());
        let mut text = [b'\n'; 8];
        match text.get_mut(..name.len()) {
            Some(start) => start.copy_from_slice(name),
            None => text = LONG,
        }
        Self { place, text }
    }

    /// The table takes a slot's place from the low bits, and its tag from the high ones.
    fn hash(self) -> u64 {
        u64::from(self.place.wrapping_mul(0x9e37_79b9)) << 32 | u64::from(self.place)
    }
}

/// Where one field of one card last found its name, and how far that was from the time before.
/// Loops walk through names at an even pace, so this guess saves most visits to the hash table.
#[derive(Default)]
pub(super) struct Hint(Cell<(u32, u32)>);

impl Hint {
    #[inline]
    fn guess(&self) -> usize {
        let (last, step) = self.0.get();
        last.wrapping_add(step) as usize
    }

    #[inline]
    fn record(&self, index: usize) -> usize {
        let (last, index32) = (self.0.get().0, index as u32);
        self.0.set((index32, index32.wrapping_sub(last)));
        index
    }
}

#[derive(Default)]
pub(super) struct NameTable<Name> {
    list: Vec<Name>,
    slots: HashTable<Slot>,
}

impl<Name: Copy + Eq + AsRef<[u8]>> NameTable<Name> {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn list(&self) -> &[Name] {
        &self.list
    }

    pub fn into_list(self) -> Vec<Name> {
        self.list
    }

    pub fn find(&self, name: impl AsRef<[u8]>) -> Option<usize> {
        self.search(Key::new(name.as_ref()), name.as_ref())
    }

    #[inline]
    pub fn find_near(&self, name: Name, hint: &Hint) -> Option<usize> {
        if self.list.get(hint.guess()) == Some(&name) {
            return Some(hint.record(hint.guess()));
        }
        self.find(name).map(|index| hint.record(index))
    }

    /// The name's number, and whether the name is new.
    pub fn insert(&mut self, name: Name) -> (usize, bool) {
        let key = Key::new(name.as_ref());
        if let Some(number) = self.search(key, name.as_ref()) {
            return (number, false);
        }
        let number = self.list.len() as u32;
        let slot = Slot { key, number };
        self.slots.insert_unique(key.hash(), slot, |s| s.key.hash());
        self.list.push(name);
        (number as usize, true)
    }

    #[inline]
    pub fn insert_near(&mut self, name: Name, hint: &Hint) -> (usize, bool) {
        if self.list.get(hint.guess()) == Some(&name) {
            return (hint.record(hint.guess()), false);
        }
        let (index, is_new) = self.insert(name);
        (hint.record(index), is_new)
    }

    #[inline]
    fn search(&self, key: Key, name: &[u8]) -> Option<usize> {
        let is_it = |slot: &Slot| {
            slot.key == key
                && (key.text != LONG || self.list[slot.number as usize].as_ref() == name)
        };
        self.slots
            .find(key.hash(), is_it)
            .map(|slot| slot.number as usize)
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
            assert_eq!(table.insert(name.as_str()), (number, true));
        }
        for (number, name) in (0..).zip(&names) {
            assert_eq!(table.find(name), Some(number));
            assert_eq!(table.insert(name.as_str()), (number, false));
        }
        assert_eq!(table.list(), names);
    }
}
