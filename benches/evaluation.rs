//! Times the native back end against compiled Fortran through CUTEst.
//!
//! `cargo bench --bench evaluation -- FILE.SIF...`. For load times that include
//! decoding and compiling, point `$ARCNLP_CACHE` at an empty folder.

use std::hint::black_box;
use std::time::{Duration, Instant};

use arcnlp::{Backend, Error, LoadOptions, Problem};

/// The seconds to load, and the least seconds for values, gradient, Jacobian and Hessian at a
/// new point.
fn measure(file: &str, backend: Backend) -> Result<(f64, f64), Error> {
    let mut options = LoadOptions::default();
    options.backend = backend;
    let clock = Instant::now();
    let mut model = arcnlp::load(file, &options)?;
    let load = clock.elapsed().as_secs_f64();

    let (n, m) = (model.variable_count(), model.constraint_count());
    let entries = (
        model.jacobian_pattern().len(),
        model.hessian_pattern().len(),
    );
    let [
        mut start,
        mut gradient,
        mut constraints,
        mut jacobian,
        mut hessian,
    ] = [n, n, m, entries.0, entries.1].map(|size| vec![0.0; size]);
    model.start(&mut start);
    let moved = |step: f64| start.iter().map(|x| x + step).collect::<Vec<_>>();
    let (points, y) = ([moved(1e-3), moved(2e-3)], vec![0.5; m]);
    let repeats = 2 * (1 + 200 / (n + m));
    let (clock, mut best) = (Instant::now(), f64::INFINITY);
    for round in 0.. {
        if round >= 3 && clock.elapsed() > Duration::from_millis(100) {
            break;
        }
        let lap = Instant::now();
        for x in points.iter().cycle().take(repeats) {
            black_box(model.objective(x));
            model.constraints(x, &mut constraints);
            model.gradient(x, &mut gradient);
            model.jacobian(x, &mut jacobian);
            model.hessian(x, 1.0, &y, &mut hessian);
        }
        best = best.min(lap.elapsed().as_secs_f64() / repeats as f64);
    }
    Ok((load, best))
}

fn main() -> Result<(), Error> {
    println!("native µs  cutest µs   ratio  load ratio  file");
    let (mut count, mut evaluation, mut loading) = (0.0, 0.0, 0.0);
    for file in std::env::args().skip(1).filter(|word| word != "--bench") {
        let (our_load, ours) = measure(&file, Backend::Native)?;
        let (their_load, theirs) = measure(&file, Backend::Cutest)?;
        let (ratio, load_ratio) = (ours / theirs, our_load / their_load);
        let (ours, theirs) = (ours * 1e6, theirs * 1e6);
        println!("{ours:9.2} {theirs:10.2} {ratio:7.3} {load_ratio:11.4}  {file}");
        count += 1.0;
        evaluation += ratio.ln();
        loading += load_ratio.ln();
    }
    let [evaluation, loading] = [evaluation, loading].map(|sum| (sum / count).exp());
    println!("geometric means: evaluation {evaluation:.3}, loading {loading:.4}");
    Ok(())
}
