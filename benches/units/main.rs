//! Does a method's verdict depend on the units of the model?
//!
//! `cargo bench --bench units -- [KEY=VALUE]... FILE...` prints a row for each run, and the totals
//! on standard error. The keys are `method`, `seed`, `seconds`, `size` (the most n + m),
//! `variables` (the most n), and the method's own settings.

mod restated;
mod trial;

use std::error::Error;
use std::time::Duration;

use arcnlp::{Backend, LoadOptions, Options, Problem};
use trial::Verdict;

fn main() -> Result<(), Box<dyn Error>> {
    let (mut loading, mut options) = (LoadOptions::default(), Options::default());
    loading.backend = Backend::Native;
    options.time_limit = Some(Duration::from_secs(1));
    let (mut seed, mut size, mut variables) = ("1".to_owned(), usize::MAX, usize::MAX);
    let mut files = Vec::new();
    for argument in std::env::args().skip(1).filter(|word| word != "--bench") {
        match argument.split_once('=') {
            Some(("method", name)) => options.method = name.parse()?,
            Some(("seed", text)) => seed = text.to_owned(),
            Some(("seconds", limit)) => {
                options.time_limit = Some(Duration::try_from_secs_f64(limit.parse()?)?);
            }
            Some(("size", most)) => size = most.parse()?,
            Some(("variables", most)) => variables = most.parse()?,
            Some((key, value)) => _ = options.set(key, value),
            None => files.push(argument),
        }
    }
    println!("problem,kind,verdict,status,own_iterations,iterations,violation,residual");
    let mut verdicts = Vec::new();
    for file in files {
        let Ok(mut model) = arcnlp::load(&file, &loading).inspect_err(|error| eprintln!("{error}"))
        else {
            continue;
        };
        let (name, n) = (model.name().to_owned(), model.variable_count());
        if n > variables || n + model.constraint_count() > size {
            continue;
        }
        for run in trial::run(&mut model, &options, &format!("{name}{seed}")) {
            let ([own, other], verdict) = (run.iterations, format!("{:?}", run.verdict));
            println!(
                "{name},{},{},{},{own},{other},{:.1e},{:.1e}",
                run.kind,
                verdict.to_lowercase(),
                run.status,
                run.violation,
                run.residual
            );
            verdicts.push(run.verdict);
        }
    }
    for verdict in [Verdict::Right, Verdict::False, Verdict::Failed] {
        let count = verdicts.iter().filter(|&&other| other == verdict).count();
        let (runs, share) = (verdicts.len(), count as f64 / verdicts.len().max(1) as f64);
        eprintln!("{verdict:?}: {count} of {runs}, {:.2}%", 100.0 * share);
    }
    Ok(())
}
