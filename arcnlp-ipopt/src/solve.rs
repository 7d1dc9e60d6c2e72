//! One solve, with Ipopt's return codes.

use std::ffi::c_int;
use std::sync::atomic::Ordering;

use arcnlp::{Error, IpoptOptions, Method, Options, Solution, Status};

use crate::current::Watcher;
use crate::handle::Handle;
use crate::idle;
use crate::problem::Client;
use crate::types::{Code, Statistics, UserData};

/// What the caller's arrays hold on entry. A null one is `None`.
pub(crate) struct Start<'a> {
    pub x: Option<Vec<f64>>,
    /// Reads those of the rows, the lower bounds and the upper ones, which only a warm start sets.
    pub multipliers: &'a dyn Fn() -> Option<[Vec<f64>; 3]>,
}

pub(crate) struct Ending {
    pub code: c_int,
    pub solution: Solution,
    pub g: Vec<f64>,
    pub is_maximization: bool,
}

type Refusal = (Code, String);

/// After an error there is no point to return, and the caller's arrays stay as they are.
pub(crate) fn solve(
    handle: &Handle,
    start: &Start<'_>,
    user_data: UserData,
) -> Result<Ending, Code> {
    let mut options = handle.options.borrow().clone();
    let ending = (options.read_option_file().map_err(refusal))
        .and_then(|()| run(handle, &options, start, user_data));
    ending.map_err(|(code, fault)| {
        handle.complain(&options, &fault);
        code
    })
}

fn run(
    handle: &Handle,
    ipopt: &IpoptOptions,
    start: &Start<'_>,
    user_data: UserData,
) -> Result<Ending, Refusal> {
    let refuse = |code: Code, fault: &str| (code, fault.to_owned());
    let mut solver = (handle.solver.try_borrow_mut())
        .map_err(|_| refuse(Code::Unrecoverable, "this problem is being solved already"))?;
    handle.statistics.set(None);
    let x = (start.x.as_ref())
        .ok_or_else(|| refuse(Code::InvalidProblem, "there is no starting point"))?;
    let bounds = handle.bounds.borrow();
    for [lower, upper] in [&bounds.x, &bounds.g] {
        if let Some((lower, upper)) = lower.iter().zip(upper).find(|(lower, upper)| lower > upper) {
            return Err((
                Code::InvalidProblem,
                format!("the bounds {lower} and {upper} cross"),
            ));
        }
    }
    let mut options = own_options(ipopt, start).ok_or_else(|| {
        refuse(
            Code::Unrecoverable,
            "a warm start needs all three arrays of multipliers",
        )
    })?;
    handle.stop.store(false, Ordering::Relaxed);
    options.stop = Some(handle.stop.clone());

    let mut caller = handle.caller.borrow_mut();
    caller.begin(user_data);
    caller.jacobian_pattern = (caller.ask_jacobian_pattern())
        .ok_or_else(|| refuse(Code::Unrecoverable, "eval_jac_g gives no pattern"))?;
    let has_hessian = handle.functions.hessian.is_some()
        && ipopt.get("hessian_approximation") != Some("limited-memory");
    let no_pattern = "eval_h gives no pattern: set hessian_approximation to limited-memory";
    let hessian_pattern = has_hessian
        .then(|| {
            (caller.ask_hessian_pattern()).ok_or_else(|| refuse(Code::InvalidOption, no_pattern))
        })
        .transpose()?;
    let idle = (hessian_pattern.as_ref()).map_or_else(Vec::new, |hessian| {
        idle::find(&mut caller, hessian, &bounds, x)
    });
    drop(caller);

    let mut client = Client {
        handle,
        start: x,
        scaling: handle.scaling.borrow().clone(),
        hessian_pattern,
        idle,
    };
    let is_maximization = ipopt.maximizes(&client);
    handle.current.borrow_mut().is_maximization = is_maximization;
    let console = &mut |level, text: &str| handle.journal.get().print(level, text);
    let watcher = &mut Watcher(handle);
    let mut solve = |client: &mut Client<'_>, options| {
        (ipopt.solve_with_journal(&mut solver, client, options, Some(console), Some(watcher)))
            .map_err(refusal)
    };
    let spare = (!client.idle.is_empty()).then(|| options.clone());
    let mut solution = solve(&mut client, options)?;
    // A Hessian that leaves out some curvature can make a variable look idle.
    let has_slope = |&(i, _): &(usize, f64)| solution.z[i] != 0.0;
    if let Some(options) =
        spare.filter(|_| solution.is_solved() && client.idle.iter().any(has_slope))
    {
        client.idle.clear();
        solution = solve(&mut client, options)?;
    }
    handle.statistics.set(Some(statistics(&solution)));

    let mut caller = handle.caller.borrow_mut();
    let mut code = ipopt.return_code(solution.status);
    if let Some(name) = caller.failure.take() {
        handle.complain(ipopt, &format!("the run has ended because {name} failed"));
        code = ipopt.return_code(Status::EvaluationError);
        solution.objective = caller.objective(&solution.x);
    }
    Ok(Ending {
        code,
        g: caller.constraints(&solution.x).to_vec(),
        solution,
        is_maximization,
    })
}

fn statistics(solution: &Solution) -> Statistics {
    Statistics {
        iterations: solution.iterations as c_int,
        factorizations: solution.factorizations as c_int,
        constraint_violation: solution.constraint_violation,
        dual_infeasibility: solution.dual_infeasibility,
        complementarity: solution.complementarity,
        seconds: solution.seconds,
        analysis_seconds: solution.split.analysis,
    }
}

/// `None` if a warm start lacks an array.
fn own_options(ipopt: &IpoptOptions, start: &Start<'_>) -> Option<Options> {
    let mut options = Options::default();
    // Also for a linear program, since the LP methods show no iterates and ignore a start.
    options.method = Method::Arc;
    if ipopt.get("warm_start_init_point") == Some("yes") {
        let [y, lower, upper] = (start.multipliers)()?;
        let z: Vec<_> = lower
            .iter()
            .zip(upper)
            .map(|(lower, upper)| lower - upper)
            .collect();
        options.warm_start_from(None, Some(&y), Some(&z));
    }
    Some(options)
}

fn refusal(error: Error) -> Refusal {
    let code = match error {
        Error::InvalidProblem(_) | Error::Unsupported(_) => Code::InvalidProblem,
        _ => Code::InvalidOption,
    };
    (code, error.to_string())
}
