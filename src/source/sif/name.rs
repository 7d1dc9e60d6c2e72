//! Names of up to ten characters, and tables that number them.

use std::cell::Cell;
use std::fmt;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;

pub(super) const NAME_LENGTH: usize = 10;

const ABSENT: u32 = u32::MAX;

/// Latin-1 bytes, padded with zeros. Leading and inner blanks count.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Name([u8; NAME_LENGTH]);

impl Name {
    /// The name in a field of at most ten columns.
    pub fn new(field: &[u8]) -> Self {
        let field = field.trim_ascii_end();
        let mut bytes = [0; NAME_LENGTH];
        bytes[..field.len()].copy_from_slice(field);
        Self(bytes)
    }

    /// The name whose first character is the lowest byte.
    #[inline]
    pub fn from_bits(bits: u128) -> Self {
        let mut bytes = [0; NAME_LENGTH];
        bytes.copy_from_slice(&bits.to_le_bytes()[..NAME_LENGTH]);
        Self(bytes)
    }

    #[inline]
    pub fn bits(self) -> u128 {
        let mut bytes = [0; 16];
        bytes[..NAME_LENGTH].copy_from_slice(&self.0);
        u128::from_le_bytes(bytes)
    }

    pub fn bytes(&self) -> &[u8] {
        let length = self.0.iter().position(|&byte| byte == 0);
        &self.0[..length.unwrap_or(NAME_LENGTH)]
    }

    /// The name with a final digit turned to 0, and that digit.
    #[inline]
    fn decade(self) -> (Self, usize) {
        let bits = self.bits();
        let shift = (bits | 1).ilog2() / 8 * 8;
        let digit = match (bits >> shift) as u8 {
            last @ b'0'..=b'9' => last - b'0',
            _ => 0,
        };
        (
            Self::from_bits(bits - (u128::from(digit) << shift)),
            usize::from(digit),
        )
    }

    pub fn is_blank(self) -> bool {
        self.0[0] == 0
    }
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Numbered names differ in a few bits of a few bytes: a folded product spreads those.
        let bits = self.bits();
        let low = bits as u64 ^ 0x243f_6a88_85a3_08d3;
        let high = (bits >> 64) as u64 ^ 0x9e37_79b9_7f4a_7c15;
        let product = u128::from(low) * u128::from(high);
        state.write_u64(product as u64 ^ (product >> 64) as u64);
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&latin1(self.bytes()))
    }
}

pub(super) fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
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

/// Names, numbered in order of appearance.
#[derive(Default)]
pub(super) struct Names {
    list: Vec<Name>,
    /// Names that differ only in a final digit share one entry, so that a long numbered run needs
    /// a tenth of the table and of its cache misses.
    decades: FxHashMap<Name, u32>,
    numbers: Vec<[u32; 10]>,
}

impl Names {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn list(&self) -> &[Name] {
        &self.list
    }

    pub fn into_list(self) -> Vec<Name> {
        self.list
    }

    pub fn find(&self, name: Name) -> Option<usize> {
        let (decade, digit) = name.decade();
        let index = self.numbers[*self.decades.get(&decade)? as usize][digit];
        (index != ABSENT).then_some(index as usize)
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
        let (decade, digit) = name.decade();
        let entry = *self.decades.entry(decade).or_insert_with(|| {
            self.numbers.push([ABSENT; 10]);
            self.numbers.len() as u32 - 1
        });
        let index = &mut self.numbers[entry as usize][digit];
        let new = *index == ABSENT;
        if new {
            *index = self.list.len() as u32;
            self.list.push(name);
        }
        (*index as usize, new)
    }

    #[inline]
    pub fn insert_near(&mut self, name: Name, hint: &Hint) -> (usize, bool) {
        if self.list.get(hint.guess()) == Some(&name) {
            return (hint.record(hint.guess()), false);
        }
        let (index, new) = self.insert(name);
        (hint.record(index), new)
    }
}
