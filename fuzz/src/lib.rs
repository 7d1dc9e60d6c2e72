//! What every fuzz target does with its input.

use std::io::Write;
use std::path::Path;

use arcnlp::{Answer, Backend, LoadOptions, Model, Options, Problem};
use tempfile::NamedTempFile;

/// Larger problems are only loaded, so that the fuzzer spends its time on new inputs.
const MOST_EVALUATED: usize = 1000;

/// Loads `bytes` as a file with this ending. An error is a correct answer, and a panic is not.
pub fn load_and_evaluate(bytes: &[u8], ending: &str) {
    let file = saved(bytes, ending);
    let mut options = LoadOptions::default();
    options.backend = Backend::Native;
    match arcnlp::load(file.path(), &options) {
        Ok(model) if model.variable_count() + model.constraint_count() > MOST_EVALUATED => {}
        Ok(mut model) => {
            evaluate(&mut model);
            if ending == ".nl" {
                begin_to_solve(&mut model);
            }
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
}

/// Reads `bytes` as an answer to a small model with a complementarity constraint, and judges it.
pub fn read_and_verify(bytes: &[u8]) {
    let model = saved(include_bytes!("../answered.nl"), ".nl");
    let mut model = arcnlp::load(model.path(), &LoadOptions::default()).expect("a valid model");
    let answer = Answer::read(saved(bytes, ".sol").path(), &mut model);
    if let Err(error) =
        answer.and_then(|answer| arcnlp::verify(&mut model, &answer, &Options::default()))
    {
        assert!(!error.to_string().is_empty());
    }
}

fn saved(bytes: &[u8], ending: &str) -> NamedTempFile {
    let mut builder = tempfile::Builder::new();
    builder.suffix(ending);
    let memory = Path::new("/dev/shm");
    let file = builder.tempfile_in(memory).or_else(|_| builder.tempfile());
    let mut file = file.expect("a temporary file");
    file.write_all(bytes).expect("room for the input");
    file
}

/// A solve rewrites the model's kinks, and takes its last point back.
fn begin_to_solve(model: &mut Model) {
    let mut options = Options::default();
    options.max_iterations = 1;
    if let Ok(solution) = arcnlp::solve(model, &options) {
        assert_eq!(
            (solution.x.len(), solution.y.len()),
            (model.variable_count(), model.constraint_count())
        );
        solution.hints(model);
    }
}

fn evaluate(model: &mut Model) {
    let (n, m) = (model.variable_count(), model.constraint_count());
    let free = |count| (vec![f64::NEG_INFINITY; count], vec![f64::INFINITY; count]);
    let (mut lower, mut upper) = free(n);
    model.variable_bounds(&mut lower, &mut upper);
    let (mut lower, mut upper) = free(m);
    model.constraint_bounds(&mut lower, &mut upper);
    for variable in 0..n {
        model.variable_name(variable);
    }
    for constraint in 0..m {
        model.constraint_name(constraint);
        model.constraint_is_linear(constraint);
    }

    let (jacobian, hessian) = (model.jacobian_pattern(), model.hessian_pattern());
    assert!(jacobian.iter().all(|&(row, column)| row < m && column < n));
    assert!(hessian.iter().all(|&(row, column)| row < n && column < n));

    let mut x = vec![0.0; n];
    model.start(&mut x);
    model.objective(&x);
    model.gradient(&x, &mut vec![0.0; n]);
    model.constraints(&x, &mut vec![0.0; m]);
    model.jacobian(&x, &mut vec![0.0; jacobian.len()]);
    model.hessian(&x, 1.0, &vec![1.0; m], &mut vec![0.0; hessian.len()]);
}
