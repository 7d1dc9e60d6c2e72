//! A name on a card, with its indices resolved once.

use crate::source::name_table::Hint;
use crate::source::sif::name::{NAME_LENGTH, Name, Names};

const MOST_INDICES: usize = 3;

/// `X(I,J)` stands for the plain name `X3,4` when I is 3 and J is 4.
#[derive(Default)]
pub(super) struct Field {
    stem: Name,
    stem_length: u8,
    index_count: u8,
    /// Numbers of integer parameters.
    indices: [u32; MOST_INDICES],
    pub hint: Hint,
}

impl Field {
    pub fn plain(stem: Name) -> Self {
        Self {
            stem,
            ..Self::default()
        }
    }

    pub fn indexed(name: Name, integers: &Names) -> Result<Self, String> {
        let text = name.bytes();
        let Some(open) = text.iter().position(|&byte| byte == b'(') else {
            return Ok(Self::plain(name));
        };
        let Some(length) = text[open..].iter().position(|&byte| byte == b')') else {
            return Err(format!("`{name}` has no `)` within its 10 columns"));
        };
        let mut field = Self::plain(Name::from_bits(name.bits() & ((1 << (8 * open)) - 1)));
        field.stem_length = open as u8;
        let indices = text[open + 1..open + length].split(|&byte| byte == b',');
        for index in indices.filter(|index| !index.is_empty()) {
            let place = field.indices.get_mut(usize::from(field.index_count));
            let place = place.ok_or_else(|| format!("`{name}` has more than 3 indices"))?;
            *place = find_integer(integers, Name::new(index))? as u32;
            field.index_count += 1;
        }
        Ok(field)
    }

    /// The name without its indices.
    pub fn stem(&self) -> Name {
        self.stem
    }

    pub fn is_blank(&self) -> bool {
        self.stem.is_blank() && self.index_count == 0
    }

    #[inline]
    pub fn name(&self, integers: &[i32]) -> Result<Name, String> {
        if self.index_count == 0 {
            return Ok(self.stem);
        }
        // Built from the last character to the first, which ends in the lowest byte.
        let (mut bits, mut length) = (0_u128, usize::from(self.stem_length));
        let mut prepend = |byte: u8| {
            bits = bits << 8 | u128::from(byte);
            length += 1;
        };
        for place in (0..usize::from(self.index_count)).rev() {
            let value = integers[self.indices[place] as usize];
            let mut rest = value.unsigned_abs();
            loop {
                prepend(b'0' + (rest % 10) as u8);
                rest /= 10;
                if rest == 0 {
                    break;
                }
            }
            if value < 0 {
                prepend(b'-');
            }
            if place > 0 {
                prepend(b',');
            }
        }
        if length > NAME_LENGTH {
            return Err(self.too_long(integers));
        }
        let bits = self.stem.bits() | bits << (8 * self.stem_length);
        Ok(Name::from_bits(bits))
    }

    #[cold]
    fn too_long(&self, integers: &[i32]) -> String {
        let indices = self.indices[..usize::from(self.index_count)].iter();
        let values: Vec<_> = indices.map(|&i| integers[i as usize].to_string()).collect();
        let (stem, values) = (self.stem, values.join(","));
        format!("the name `{stem}{values}` is longer than SIF's limit of 10 characters")
    }

    /// The number of this name in `names`, which holds things of the kind `what`.
    #[inline]
    pub fn find(&self, names: &Names, integers: &[i32], what: &str) -> Result<usize, String> {
        let name = self.name(integers)?;
        let found = names.find_near(name, &self.hint);
        found.ok_or_else(|| undefined(what, name))
    }
}

pub(super) fn find_integer(integers: &Names, name: Name) -> Result<usize, String> {
    let found = integers.find(name);
    found.ok_or_else(|| undefined("integer parameter", name))
}

#[cold]
pub(super) fn undefined(what: &str, name: Name) -> String {
    format!("{what} `{name}` is not defined")
}
