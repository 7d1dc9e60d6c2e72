//! Do the derivatives of a solution agree with differences of whole solves, and what do they cost?
//!
//! `cargo bench --bench sensitivity -- [seed=S] [size=MOST] FILE...` solves each problem with at most
//! that n + m, and changes one price, one right side and one bound, each drawn at random. It prints
//! a row for each, and the totals on standard error.
//!
//! `cargo bench --bench sensitivity -- cost [N]` times one more direction on ARCCTRL.

mod changed;
mod trial;

use std::collections::BTreeMap;
use std::error::Error;
use std::time::{Duration, Instant};

use arcnlp::{
    Backend, LoadOptions, Model, Options, Perturbation, Problem, Sensitivity, Solution, Weights,
};

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let words: Vec<_> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    let mut loading = LoadOptions::default();
    loading.backend = Backend::Native;
    if words.first().is_some_and(|word| word == "cost") {
        loading.parameter("N", words.get(1).map_or("33333", String::as_str));
        return cost(arcnlp::load("ARCCTRL", &loading)?);
    }
    let (mut seed, mut size, mut files) = (1, 200, Vec::new());
    for word in words {
        match word.split_once('=') {
            Some(("seed", text)) => seed = text.parse()?,
            Some(("size", text)) => size = text.parse()?,
            _ => files.push(word),
        }
    }
    println!("problem,kind,verdict,disagreement,causes");
    let mut counts: BTreeMap<_, usize> = BTreeMap::new();
    for file in files {
        match arcnlp::load(&file, &loading) {
            Ok(model) if model.variable_count() + model.constraint_count() > size => {}
            Ok(model) => {
                for verdict in compare(model, seed)? {
                    *counts.entry(verdict).or_default() += 1;
                }
            }
            Err(error) => eprintln!("{error}"),
        }
    }
    let total: usize = counts.values().sum();
    for (verdict, count) in counts {
        let share = 100.0 * count as f64 / total as f64;
        eprintln!("{verdict}: {count} of {total}, {share:.2}%");
    }
    Ok(())
}

fn compare(mut model: Model, seed: u64) -> Outcome<Vec<&'static str>> {
    let mut options = Options::default();
    options.time_limit = Some(Duration::from_secs(2));
    let solution = arcnlp::solve(&mut model, &options)?;
    if !solution.is_solved() {
        return Ok(Vec::new());
    }
    let mut sensitivity = Sensitivity::new(&mut model, &solution)?;
    let own_seed =
        (model.name().bytes()).fold(seed, |sum, byte| sum.wrapping_mul(257) ^ u64::from(byte));
    let mut verdicts = Vec::new();
    for (kind, change, size) in
        directions(&mut model, &solution, fastrand::Rng::with_seed(own_seed))
    {
        let rates = sensitivity.forward(&change)?;
        let missing = rates.x.iter().filter(|rate| rate.is_nan()).count();
        let error = if missing == rates.x.len() {
            f64::NAN
        } else {
            trial::disagreement(&mut model, &solution, (&change, size), &rates)
        };
        let verdict = match error {
            _ if missing == rates.x.len() => "all of x flagged",
            f64::INFINITY => "no differences",
            _ if error > trial::AGREEMENT => "differs",
            _ if missing > 0 => "part of x flagged and the rest agrees",
            _ if rates.flaws.is_empty() => "agrees",
            _ => "multipliers flagged and the rest agrees",
        };
        let causes: Vec<_> = rates.flaws.iter().map(|flaw| flaw.cause.name()).collect();
        println!(
            "{},{kind},{verdict},{error:.1e},{}",
            model.name(),
            causes.join(" ")
        );
        verdicts.push(verdict);
    }
    Ok(verdicts)
}

/// Each with its kind, and the change of the datum that counts as large.
fn directions(
    model: &mut Model,
    solution: &Solution,
    mut random: fastrand::Rng,
) -> Vec<(&'static str, Perturbation, f64)> {
    let (n, m, x) = (solution.x.len(), solution.y.len(), &solution.x);
    let unit = |count: usize, index: usize| (0..count).map(|k| f64::from(k == index)).collect();
    let (mut lower, mut upper) = (vec![f64::NEG_INFINITY; n], vec![f64::INFINITY; n]);
    model.variable_bounds(&mut lower, &mut upper);
    let (mut gradient, mut rows) = (vec![0.0; n], vec![0.0; m]);
    model.gradient(x, &mut gradient);
    model.constraints(x, &mut rows);
    let mut all = Vec::new();
    if let Some(i) = random.choice(0..n) {
        let mut change = Perturbation::default();
        change.prices = unit(n, i);
        all.push(("price", change, gradient[i].abs().max(1.0)));
    }
    if let Some(j) = random.choice(0..m) {
        let mut change = Perturbation::default();
        change.right_sides = unit(m, j);
        all.push(("right side", change, rows[j].abs().max(1.0)));
    }
    let bounded = (0..n).filter(|&i| lower[i] > -1e20 || upper[i] < 1e20);
    if let Some(i) = random.choice(bounded.collect::<Vec<_>>()) {
        let mut change = Perturbation::default();
        // The nearer bound is the one that may matter.
        let part = if lower[i] == upper[i] {
            &mut change.fixed
        } else if x[i] - lower[i] <= upper[i] - x[i] {
            &mut change.xl
        } else {
            &mut change.xu
        };
        *part = unit(n, i);
        all.push(("bound", change, x[i].abs().max(1.0)));
    }
    all
}

/// The least of several timings of each, since other work on the machine only adds to them.
fn cost(mut model: Model) -> Outcome<()> {
    let (mut iteration, mut set_up) = (f64::INFINITY, f64::INFINITY);
    let (mut forward, mut reverse, mut step) = (iteration, iteration, iteration);
    let time =
        |least: &mut f64, started: Instant| *least = least.min(started.elapsed().as_secs_f64());
    for _ in 0..5 {
        let solution = arcnlp::solve(&mut model, &Options::default())?;
        iteration = iteration
            .min((solution.seconds - solution.split.analysis) / solution.iterations as f64);
        let started = Instant::now();
        let mut sensitivity = Sensitivity::new(&mut model, &solution)?;
        time(&mut set_up, started);
        let (mut change, mut weights) = (Perturbation::default(), Weights::default());
        change.right_sides = (0..solution.y.len())
            .map(|j| 1e-12 * (j as f64).sin())
            .collect();
        weights.x = (0..solution.x.len()).map(|i| (i as f64).sin()).collect();
        for _ in 0..10 {
            let started = Instant::now();
            let mut flaws = sensitivity.forward(&change)?.flaws;
            time(&mut forward, started);
            let started = Instant::now();
            flaws.extend(sensitivity.reverse(&weights)?.flaws);
            time(&mut reverse, started);
            let started = Instant::now();
            flaws.extend(sensitivity.step(&change)?.flaws);
            time(&mut step, started);
            if let Some(flaw) = flaws.first() {
                return Err(flaw.to_string().into());
            }
        }
    }
    let (n, milliseconds) = (model.variable_count(), 1e3 * iteration);
    println!("n = {n}: an iteration takes {milliseconds:.1} ms, without the analysis");
    for (name, seconds) in [
        ("set-up", set_up),
        ("forward", forward),
        ("reverse", reverse),
        ("step", step),
    ] {
        println!("{name:8} {:.3} iterations", seconds / iteration);
    }
    Ok(())
}
