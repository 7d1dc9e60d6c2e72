//! Performance profiles (Dolan and Moré, 2002), and the figures that go with them.

mod comparison;
mod plot;

pub(crate) use comparison::{Comparison, Metric};

/// What each of some solvers paid on each of some problems.
#[derive(Clone, Debug)]
pub(crate) struct Profile {
    /// What is counted, such as "iterations".
    pub measure: String,
    pub series: Vec<Series>,
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub name: String,
    /// For each problem a positive cost, or `None` if it was not solved.
    pub costs: Vec<Option<f64>>,
}

impl Profile {
    pub fn problem_count(&self) -> usize {
        self.series.first().map_or(0, |series| series.costs.len())
    }

    /// A solver's cost over the least of any solver, on the problems that it solved, rising.
    fn ratios(&self, series: &Series) -> Vec<f64> {
        let ratio = |(problem, cost): (usize, &Option<f64>)| {
            let costs = self.series.iter().filter_map(|other| other.costs[problem]);
            Some((*cost)? / costs.fold(f64::INFINITY, f64::min))
        };
        let mut ratios: Vec<_> = series.costs.iter().enumerate().filter_map(ratio).collect();
        ratios.sort_by(f64::total_cmp);
        ratios
    }
}

/// One solver against another, on the problems that both solve.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Duel {
    pub wins: usize,
    pub ties: usize,
    pub losses: usize,
    /// The geometric mean of the first's cost over the second's.
    pub ratio: Option<f64>,
}

impl Duel {
    pub fn between(first: &Series, second: &Series) -> Self {
        let pairs = first.costs.iter().zip(&second.costs);
        let logarithms: Vec<f64> = pairs
            .filter_map(|(a, b)| Some(((*a)? / (*b)?).ln()))
            .collect();
        let count = |holds: fn(f64) -> bool| logarithms.iter().filter(|&&l| holds(l)).count();
        let mean = logarithms.iter().sum::<f64>() / logarithms.len() as f64;
        Self {
            wins: count(|l| l < 0.0),
            ties: count(|l| l == 0.0),
            losses: count(|l| l > 0.0),
            ratio: (!logarithms.is_empty()).then(|| mean.exp()),
        }
    }

    pub fn both(&self) -> usize {
        self.wins + self.ties + self.losses
    }

    pub fn shown_ratio(&self) -> String {
        self.ratio.map_or_else(
            || "-".to_owned(),
            |ratio| super::layout::significant(ratio, 3),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ratios_are_to_the_best_solver_of_each_problem() {
        let series = |costs: [Option<f64>; 4]| Series {
            name: String::new(),
            costs: costs.into(),
        };
        let a = series([Some(2.0), Some(8.0), Some(5.0), None]);
        let b = series([Some(32.0), Some(4.0), Some(5.0), Some(7.0)]);
        let duel = Duel::between(&a, &b);
        assert_eq!((duel.wins, duel.ties, duel.losses), (1, 1, 1));
        // The cube root of 1/16 × 2 × 1.
        assert!((duel.ratio.unwrap() - 0.5).abs() < 1e-15);
        let profile = Profile {
            measure: String::new(),
            series: vec![a, b],
        };
        assert_eq!(profile.ratios(&profile.series[0]), [1.0, 1.0, 2.0]);
        assert_eq!(profile.ratios(&profile.series[1]), [1.0, 1.0, 1.0, 16.0]);
    }
}
