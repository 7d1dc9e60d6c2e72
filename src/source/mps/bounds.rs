//! What the cards say about the bounds of a row or a column.

use super::card::number;
use super::{Cause, quoted};

const INFINITY: f64 = f64::INFINITY;

#[derive(Clone, Copy)]
pub(super) enum Relation {
    Equal,
    Less,
    Greater,
}

pub(super) struct RowBounds {
    pub relation: Relation,
    pub right_side: Option<f64>,
    pub range: Option<f64>,
}

impl RowBounds {
    pub fn interval(&self) -> (f64, f64) {
        let side = self.right_side.unwrap_or(0.0);
        let (below, above) = match (self.relation, self.range) {
            (Relation::Equal, None) => (0.0, 0.0),
            (Relation::Equal, Some(range)) => ((-range).max(0.0), range.max(0.0)),
            (Relation::Less, range) => (range.map_or(INFINITY, f64::abs), 0.0),
            (Relation::Greater, range) => (0.0, range.map_or(INFINITY, f64::abs)),
        };
        let shifted = |width: f64| {
            if width.is_finite() {
                side + width
            } else {
                width
            }
        };
        (shifted(-below), shifted(above))
    }
}

#[derive(Default)]
pub(super) struct ColumnBounds {
    lower: Option<f64>,
    upper: Option<f64>,
    is_semicontinuous: bool,
    /// The column lies between integer markers.
    pub is_marked: bool,
}

impl ColumnBounds {
    /// Returns whether the card makes the variable discrete.
    pub fn apply(&mut self, code: &str, value: &str) -> Result<bool, Cause> {
        let code = code.to_ascii_uppercase();
        if !value.is_empty() {
            number(value)?;
        }
        let (lower, upper) = match &*code {
            "LO" | "LI" => (Some(number(value)?), None),
            "UP" | "UI" | "SC" | "SI" => (None, Some(number(value)?)),
            "FX" => (Some(number(value)?), Some(number(value)?)),
            "FR" => (Some(-INFINITY), Some(INFINITY)),
            "MI" => (Some(-INFINITY), None),
            "PL" => (None, Some(INFINITY)),
            "BV" => (Some(0.0), Some(1.0)),
            _ => return Err(format!("unknown bound type {}", quoted(&code)).into()),
        };
        (self.lower, self.upper) = (lower.or(self.lower), upper.or(self.upper));
        self.is_semicontinuous |= matches!(&*code, "SC" | "SI");
        Ok(matches!(&*code, "LI" | "UI" | "BV" | "SC" | "SI"))
    }

    pub fn interval(&self) -> (f64, f64) {
        let (lower, upper) = match (self.lower, self.upper) {
            (None, None) if self.is_marked => (0.0, 1.0),
            (None, Some(upper)) if upper < 0.0 => (-INFINITY, upper),
            (lower, upper) => (lower.unwrap_or(0.0), upper.unwrap_or(INFINITY)),
        };
        if self.is_semicontinuous {
            (lower.min(0.0), upper.max(0.0))
        } else {
            (lower, upper)
        }
    }
}
