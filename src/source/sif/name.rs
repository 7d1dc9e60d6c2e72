//! Names of up to ten characters, and tables that number them.

use std::fmt;
use std::hash::{Hash, Hasher};

use crate::source::name_table::NameTable;

pub(super) const NAME_LENGTH: usize = 10;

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

    pub fn is_blank(self) -> bool {
        self.0[0] == 0
    }
}

impl AsRef<[u8]> for Name {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        self.bytes()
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

pub(super) type Names = NameTable<Name>;
