//! The way in to the judge, for anyone's answer.

use super::{Answer, Options, Status, Verification, reformulation, solve};
use crate::error::Result;
use crate::problem::Problem;

/// Judges an answer by the test that `arc`, `line`, `qp` and the LP methods stop by. Of the options,
/// the tolerances count, and `acceptable_tolerance` if it is set.
///
/// An answer that is infeasible or unbounded without its evidence costs a solve, which looks for
/// some.
///
/// ```
/// use arcnlp::{Answer, LoadOptions, Options, Status};
///
/// let (mut model, options) = (arcnlp::load("HS71", &LoadOptions::default())?, Options::default());
/// let mut answer = Answer::new(Status::Optimal, arcnlp::solve(&mut model, &options)?.x);
/// assert!(arcnlp::verify(&mut model, &answer, &options)?.holds);
/// answer.x[1] += 0.001;
/// assert!(!arcnlp::verify(&mut model, &answer, &options)?.holds);
/// # Ok::<(), arcnlp::Error>(())
/// ```
///
/// # Errors
/// If the options or the problem's description are invalid, or a vector has the wrong size or is not
/// finite. A false claim is no error.
pub fn verify(
    problem: &mut dyn Problem,
    answer: &Answer,
    options: &Options,
) -> Result<Verification> {
    options.validate()?;
    let first = reformulation::verify(problem, answer, options)?;
    let lacks_evidence = match answer.status {
        Status::Infeasible => answer.certificate.is_none(),
        Status::Unbounded => answer.ray.is_none(),
        _ => false,
    };
    if first.holds || !lacks_evidence {
        return Ok(first);
    }
    let mut search = Options {
        tolerance: options.tolerance,
        constraint_tolerance: options.constraint_tolerance,
        time_limit: options.time_limit,
        stop: options.stop.clone(),
        ..Options::default()
    };
    if answer.status == Status::Infeasible {
        search.warm_start_from(Some(&answer.x), None, None);
    }
    let ours = solve(problem, &search)?;
    let second = reformulation::verify(problem, &Answer::from(&ours), options)?;
    Ok(if second.holds && ours.status == answer.status {
        Verification {
            message: format!("{}, by evidence that a solve of ours found", second.message),
            has_estimates: true,
            measures: second.measures,
            holds: true,
            proves: second.proves,
            ..first
        }
    } else {
        Verification {
            message: format!(
                "{}, and a solve of ours ends as {}",
                first.message, ours.status
            ),
            ..first
        }
    })
}
