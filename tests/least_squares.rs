//! Fits whose answers follow from the normal equations.

use arcnlp::{Error, Fit, LeastSquares, Loss, Options, least_squares};

/// The line a + b t, through points at t = 0, 1, 2 and so on. A third parameter adds to a.
struct Line {
    heights: Vec<f64>,
    start: Vec<f64>,
    steepest: f64,
    loss: Loss,
}

impl Line {
    fn through(heights: &[f64]) -> Self {
        Self {
            heights: heights.to_vec(),
            start: vec![0.0; 2],
            steepest: f64::INFINITY,
            loss: Loss::Linear,
        }
    }

    fn fit(&mut self) -> Fit {
        let fit = least_squares(self, None, &Options::default(), None).unwrap();
        assert!(fit.solution.is_solved(), "{fit:?}");
        fit
    }
}

impl LeastSquares for Line {
    fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    fn residual_count(&self) -> usize {
        self.heights.len()
    }

    fn residuals(&mut self, x: &[f64], residuals: &mut [f64]) {
        for (t, height) in self.heights.iter().enumerate() {
            residuals[t] = x[0] + x.get(2).unwrap_or(&0.0) + x[1] * t as f64 - height;
        }
    }

    fn bounds(&self, _lower: &mut [f64], upper: &mut [f64]) {
        upper[1] = self.steepest;
    }

    fn loss(&mut self, squares: &[f64], terms: &mut [[f64; 3]]) {
        self.loss.apply(1.0, squares, terms);
    }
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near = |(a, b): (&f64, &f64)| a == b || (a - b).abs() < 1e-5 * b.abs().max(1.0);
    assert!(
        found.iter().zip(expected).all(is_near),
        "{found:?} for {expected:?}"
    );
}

#[test]
fn random_lines_have_the_textbook_estimates_and_errors() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..50 {
        let heights: Vec<_> = (0..random.usize(3..40))
            .map(|_| 10.0 * random.f64())
            .collect();
        let (m, points) = (heights.len() as f64, (0..).map(f64::from).zip(&heights));
        let (middle, mean) = ((m - 1.0) / 2.0, heights.iter().sum::<f64>() / m);
        let spread = m * (m * m - 1.0) / 12.0;
        let b = points.clone().map(|(t, y)| (t - middle) * y).sum::<f64>() / spread;
        let a = mean - b * middle;
        let variance = points.map(|(t, y)| (a + b * t - y).powi(2)).sum::<f64>() / (m - 2.0);
        let errors =
            [1.0 / m + middle * middle / spread, 1.0 / spread].map(|unit| (variance * unit).sqrt());
        let fit = Line::through(&heights).fit();
        assert_near(&fit.solution.x, &[a, b]);
        assert_near(&fit.covariance().unwrap().standard_errors(), &errors);
    }
}

#[test]
fn a_bound_holds_its_parameter() {
    let mut line = Line::through(&[0.0, 2.0, 4.0]);
    line.steepest = 1.0;
    let fit = line.fit();
    // What is left is the mean of 0, 1 and 2.
    assert_near(&fit.solution.x, &[1.0, 1.0]);
    assert_eq!(fit.active_bounds, [0, 1]);
    assert_near(
        &fit.covariance().unwrap().matrix,
        &[1.0 / 3.0, 0.0, 0.0, 0.0],
    );
}

#[test]
fn parameters_that_only_count_together_are_named() {
    let mut line = Line::through(&[0.0, 2.0, 1.0]);
    line.start = vec![0.0; 3];
    let covariance = line.fit().covariance().unwrap();
    assert_eq!(
        (covariance.undetermined, covariance.degrees_of_freedom),
        (vec![0, 2], 1)
    );
    assert_near(&covariance.matrix[4..5], &[0.5]);
}

#[test]
fn hubers_loss_lets_an_outlier_pull_with_a_force_of_one() {
    let mut line = Line::through(&[0.0, 0.0, 50.0, 0.0, 0.0]);
    line.loss = "huber".parse().unwrap();
    assert_near(&line.fit().solution.x, &[0.25, 0.0]);
}

#[test]
fn a_fit_without_data_is_an_error() {
    let fit = least_squares(&mut Line::through(&[]), None, &Options::default(), None);
    assert!(matches!(fit, Err(Error::InvalidProblem(_))));
}
