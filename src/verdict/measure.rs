//! A measured error, with the place where it is largest and the limit that it must meet.

use crate::numbers::scientific;
use crate::problem::{Problem, describe_constraint, describe_variable};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Place {
    /// A sum over the whole problem, or an error of 0.
    #[default]
    Nowhere,
    Variable(usize),
    Constraint(usize),
}

impl Place {
    pub fn describe(self, problem: &dyn Problem) -> Option<String> {
        match self {
            Self::Nowhere => None,
            Self::Variable(i) => Some(describe_variable(problem, i)),
            Self::Constraint(j) => Some(describe_constraint(problem, j)),
        }
    }
}

/// A maximum, in which NaN counts as infinite.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Worst {
    pub value: f64,
    pub place: Place,
}

impl Worst {
    pub fn of(value: f64) -> Self {
        let mut worst = Self::default();
        worst.include(value, Place::Nowhere);
        worst
    }

    #[inline]
    pub fn include(&mut self, value: f64, place: Place) {
        if value > self.value {
            *self = Self { value, place };
        } else if value.is_nan() && self.value.is_finite() {
            (self.value, self.place) = (f64::INFINITY, place);
        }
    }

    /// Includes error / size. An error of 0 or less is none, even beside a size of 0.
    #[inline]
    pub fn include_ratio(&mut self, error: f64, size: f64, place: Place) {
        if error > self.value * size || (error + size).is_nan() {
            self.include(error / size, place);
        }
    }

    pub fn within(self, name: &'static str, limit: f64) -> Criterion {
        Criterion {
            name,
            value: self.value,
            limit,
            place: self.place,
        }
    }
}

/// It is met if value ≤ limit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Criterion {
    pub name: &'static str,
    pub value: f64,
    pub limit: f64,
    pub place: Place,
}

impl Criterion {
    pub fn is_met(&self) -> bool {
        self.value <= self.limit
    }

    /// Those that are not met, in words, if there are any.
    pub fn describe_misses(criteria: &[Self], problem: &dyn Problem) -> Option<String> {
        let missed = criteria.iter().filter(|criterion| !criterion.is_met());
        let texts = missed.map(|criterion| criterion.describe_miss(problem));
        texts.reduce(|all, next| format!("{all}, and {next}"))
    }

    /// "the relative gap is 3.1e-5, above 1.0e-6", with the place if there is one.
    fn describe_miss(&self, problem: &dyn Problem) -> String {
        let place = self.place.describe(problem);
        format!(
            "the {} is {}{}, above {}",
            self.name,
            scientific(self.value, 1),
            place.map_or(String::new(), |place| format!(" at {place}")),
            scientific(self.limit, 1)
        )
    }
}
