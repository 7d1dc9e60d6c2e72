//! Which reductions presolve may make.

use crate::method::settings::SettingValue;

/// 1 to 10 are those of section 4.2, extended to general bounds.
#[derive(Clone, Copy, Debug)]
pub(super) enum Rule {
    EmptyRow = 1,
    DuplicateRows,
    EmptyColumn,
    DuplicateColumns,
    RowSingleton,
    FreeVariable,
    ForcingRow,
    ForcingDifference,
    ImpliedByRow,
    SingletonDifference,
    Doubleton,
    ImpliedByColumn,
    DominatedColumn,
}

const COUNT: u32 = Rule::DominatedColumn as u32;

/// A set of rules, by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rules(u32);

impl Rules {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self((2 << COUNT) - 2);

    pub(super) fn has(self, rule: Rule) -> bool {
        self.0 & (1 << rule as u32) != 0
    }
}

impl SettingValue for Rules {
    fn parse(text: &str) -> Result<Self, String> {
        let add = |rules: Self, word: &str| {
            let number: u32 = word.trim().parse().ok()?;
            (1..=COUNT)
                .contains(&number)
                .then(|| Self(rules.0 | 1 << number))
        };
        match text {
            "all" | "on" | "true" => Ok(Self::ALL),
            "none" | "off" | "false" => Ok(Self::NONE),
            _ => (text.split(',').try_fold(Self::NONE, add))
                .ok_or_else(|| format!("all, none, or numbers from 1 to {COUNT} between commas")),
        }
    }

    fn show(&self) -> String {
        let numbers = (1..=COUNT).filter(|number| self.0 & (1 << number) != 0);
        match *self {
            Self::ALL => "all".to_owned(),
            Self::NONE => "none".to_owned(),
            _ => numbers.map(|n| n.to_string()).collect::<Vec<_>>().join(","),
        }
    }
}
