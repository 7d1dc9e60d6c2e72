//! Solves a problem in four sets of random units, and judges each answer in its own.

use arcnlp::{Options, Problem, Solution, Status};

use super::restated::{Restated, Units, times};

/// What is restated, and the largest power of ten for the objective, a row and a variable.
const KINDS: [(&str, [u64; 3]); 4] = [
    ("objective", [6, 0, 0]),
    ("rows", [0, 6, 0]),
    ("variables", [0, 0, 4]),
    ("all", [6, 6, 4]),
];
/// A right answer has at most this violation, and either an objective this close to the first
/// run's or lower, or residuals this small.
const VIOLATION: f64 = 1e-4;
const OBJECTIVE: f64 = 1e-4;
const RESIDUAL: f64 = 1e-5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Right,
    /// Any other claim to have converged, and any claim of infeasibility or unboundedness.
    False,
    /// A limit or a numerical failure: honest, but no answer.
    Failed,
}

#[derive(Debug)]
pub struct Trial {
    pub kind: &'static str,
    pub verdict: Verdict,
    pub status: Status,
    /// In the problem's own units, and in these.
    pub iterations: [usize; 2],
    pub violation: f64,
    pub residual: f64,
}

/// Powers of ten that depend on a text alone, on every machine and in every release.
struct Powers(u64);

impl Powers {
    fn new(text: &str) -> Self {
        const FNV_PRIME: u64 = 0x100_0000_01b3;
        let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME);
        Self(text.bytes().fold(1, mix))
    }

    fn next(&mut self, largest: u64) -> f64 {
        // Knuth's linear congruential generator.
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005);
        self.0 = self.0.wrapping_add(1_442_695_040_888_963_407);
        10f64.powi(((self.0 >> 33) % (2 * largest + 1)) as i32 - largest as i32)
    }
}

/// The units of each kind, in order.
pub fn draw(problem: &dyn Problem, seed: &str) -> [(&'static str, Units); 4] {
    let mut powers = Powers::new(seed);
    let (n, m) = (problem.variable_count(), problem.constraint_count());
    KINDS.map(|(kind, [objective, row, variable])| {
        let units = Units {
            objective: powers.next(objective),
            row: (0..m).map(|_| powers.next(row)).collect(),
            variable: (0..n).map(|_| powers.next(variable)).collect(),
        };
        (kind, units)
    })
}

/// Nothing if the problem is not solved as given.
pub fn run(problem: &mut dyn Problem, options: &Options, seed: &str) -> Vec<Trial> {
    let Some(first) = arcnlp::solve(problem, options)
        .ok()
        .filter(Solution::is_solved)
    else {
        return Vec::new();
    };
    let all = draw(problem, seed).into_iter();
    all.filter_map(|(kind, units)| {
        let end = arcnlp::solve(&mut Restated::new(problem, &units), options).ok()?;
        Some(judge(problem, kind, &units, &first, &end))
    })
    .collect()
}

fn judge(
    problem: &mut dyn Problem,
    kind: &'static str,
    units: &Units,
    first: &Solution,
    end: &Solution,
) -> Trial {
    let y = (end.y.iter().zip(&units.row)).map(|(y, unit)| y * unit / units.objective);
    let z = (end.z.iter().zip(&units.variable)).map(|(z, unit)| z / unit / units.objective);
    let (y, z): (Vec<f64>, Vec<f64>) = (y.collect(), z.collect());
    let (violation, residual) = residuals(problem, &times(&end.x, &units.variable), &y, &z);
    let margin = OBJECTIVE * first.objective.abs().max(1.0);
    let is_as_low = end.objective / units.objective <= first.objective + margin;
    let is_right = violation <= VIOLATION && (is_as_low || residual <= RESIDUAL);
    Trial {
        kind,
        verdict: match end.status {
            Status::Optimal | Status::Acceptable if is_right => Verdict::Right,
            Status::Optimal | Status::Acceptable => Verdict::False,
            Status::Unbounded | Status::Infeasible => Verdict::False,
            _ => Verdict::Failed,
        },
        status: end.status,
        iterations: [first.iterations, end.iterations],
        violation,
        residual,
    }
}

/// The violation, and the larger of the relative dual residual and complementarity.
fn residuals(problem: &mut dyn Problem, x: &[f64], y: &[f64], z: &[f64]) -> (f64, f64) {
    let (n, m, pattern) = (x.len(), y.len(), problem.jacobian_pattern());
    let (mut lower, mut upper) = (vec![f64::NEG_INFINITY; n + m], vec![f64::INFINITY; n + m]);
    problem.variable_bounds(&mut lower[..n], &mut upper[..n]);
    problem.constraint_bounds(&mut lower[n..], &mut upper[n..]);
    let mut values = [x, &vec![0.0; m]].concat();
    let (mut dual, mut jacobian) = (vec![0.0; n], vec![0.0; pattern.len()]);
    let size = problem.objective(x).abs().max(1.0);
    problem.constraints(x, &mut values[n..]);
    problem.gradient(x, &mut dual);
    problem.jacobian(x, &mut jacobian);
    let slope = dual.iter().fold(1.0, |most: f64, g| most.max(g.abs()));
    for (&(j, i), value) in pattern.iter().zip(&jacobian) {
        dual[i] += value * y[j];
    }
    let duals = dual.iter().zip(z).map(|(dual, z)| (dual - z).abs() / slope);
    let (mut violation, mut residual) = (0.0f64, duals.fold(0.0, f64::max));
    for (k, push) in z.iter().copied().chain(y.iter().map(|y| -y)).enumerate() {
        let (above, below) = (values[k] - lower[k], upper[k] - values[k]);
        let gap = if push > 0.0 { above } else { below };
        violation = violation.max(-above).max(-below);
        residual = residual.max(push.abs() * gap.clamp(0.0, 1.0) / size);
    }
    (violation, residual)
}
