//! A change of a layout's scaling.

use super::Layout;

/// What multiplies the objective, each row, and the unit of each variable.
pub(crate) struct Factors {
    pub objective: f64,
    pub rows: Vec<f64>,
    pub variables: Vec<f64>,
}

impl Factors {
    pub fn ones(layout: &Layout) -> Self {
        Self {
            objective: 1.0,
            rows: vec![1.0; layout.rows.len()],
            variables: vec![1.0; layout.variables.len()],
        }
    }

    pub fn fill(&mut self, value: f64) {
        self.functions().for_each(|factor| *factor = value);
        self.variables.fill(value);
    }

    pub fn functions(&mut self) -> impl Iterator<Item = &mut f64> {
        self.rows.iter_mut().chain([&mut self.objective])
    }

    pub fn are_ones(&self) -> bool {
        let mut others = self.rows.iter().chain(&self.variables);
        self.objective == 1.0 && others.all(|&factor| factor == 1.0)
    }

    /// Drops each factor that would take its scale beyond `range` or below its inverse.
    pub fn limit(&mut self, layout: &Layout, range: f64) {
        let rows = self.rows.iter_mut().zip(&layout.row_scales);
        let variables = self.variables.iter_mut().zip(&layout.variable_scales);
        let objective = (&mut self.objective, &layout.objective_scale);
        for (factor, scale) in rows.chain(variables).chain([objective]) {
            if !(1.0 / range..=range).contains(&(*factor * scale)) {
                *factor = 1.0;
            }
        }
    }

    /// What multiplies an entry of w: a variable's, or a slack's.
    pub fn of_entry(&self, layout: &Layout, index: usize) -> f64 {
        match index.checked_sub(self.variables.len()) {
            None => 1.0 / self.variables[index],
            Some(slack) => self.rows[layout.slack_rows[slack] as usize],
        }
    }
}
