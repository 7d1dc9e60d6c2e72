//! Several objectives with priorities and weights. Those of one priority add up to one objective.

use super::Cause;
use super::card::finite_number;

pub(super) struct Part {
    pub weight: f64,
    pub constant: Option<f64>,
    /// The latest column with an entry in this row.
    pub latest_column: Option<u32>,
}

#[derive(Default)]
pub(super) struct Blend {
    priority: Option<f64>,
    pub parts: Vec<Part>,
}

impl Blend {
    /// Gives the new part's number.
    pub fn add(&mut self, (priority, weight): (&str, &str)) -> Result<u32, Cause> {
        let (priority, weight) = (finite_number(priority)?, finite_number(weight)?);
        if *self.priority.get_or_insert(priority) != priority {
            let cause = "objectives of different priorities are not supported: \
                         -p objective=NAME solves for one of them";
            return Err(Cause::Refusal(cause.to_owned()));
        }
        self.parts.push(Part {
            weight,
            constant: None,
            latest_column: None,
        });
        Ok(self.parts.len() as u32 - 1)
    }

    pub fn constant(&self) -> f64 {
        let weighted = |part: &Part| part.weight * part.constant.unwrap_or(0.0);
        self.parts.iter().map(weighted).sum()
    }
}
