//! What each status is called by Ipopt and by AMPL.

use super::IpoptOptions;
use crate::method::Status;

pub(crate) struct Codes {
    /// Ipopt's `ApplicationReturnStatus`.
    return_code: i32,
    /// AMPL's `solve_result_num`. Callers go by its hundreds.
    pub result_code: i64,
    /// The phrase that clients look for in Ipopt's log and in its .sol file.
    pub wording: &'static str,
}

/// A time limit that `max_wall_time` has set.
const WALL_TIME: Codes = Codes {
    return_code: -5,
    result_code: 402,
    wording: "Maximum Wallclock Time Exceeded.",
};
/// Ipopt's result code for an interruption. Ours is 402, since we have one kind of time limit.
const IPOPT_INTERRUPTED: i64 = 403;

impl Codes {
    pub fn of(status: Status) -> Self {
        let (return_code, result_code, wording) = match status {
            Status::Optimal => (0, 0, "Optimal Solution Found."),
            Status::Acceptable => (1, 1, "Solved To Acceptable Level."),
            Status::Infeasible => (
                2,
                200,
                "Converged to a point of local infeasibility. Problem may be infeasible.",
            ),
            Status::Unbounded => (4, 300, "Iterates diverging; problem might be unbounded."),
            Status::IterationLimit => (-1, 400, "Maximum Number of Iterations Exceeded."),
            Status::TimeLimit => (-4, 401, "Maximum CPU Time Exceeded."),
            Status::Interrupted => (
                5,
                402,
                "Stopping optimization at current point as requested by user.",
            ),
            Status::NumericalFailure => (-3, 500, "Error in step computation."),
            Status::EvaluationError => (
                -13,
                550,
                "Invalid number in NLP function or derivative detected.",
            ),
        };
        Self {
            return_code,
            result_code,
            wording,
        }
    }
}

pub(crate) const STATUSES: [Status; 9] = [
    Status::Optimal,
    Status::Acceptable,
    Status::Infeasible,
    Status::Unbounded,
    Status::IterationLimit,
    Status::TimeLimit,
    Status::Interrupted,
    Status::NumericalFailure,
    Status::EvaluationError,
];

/// What any solver's `solve_result_num` claims: our own meaning if it has one, else that of its hundreds.
pub(crate) fn status_of_result_code(code: i64) -> Option<Status> {
    let own = |code| (STATUSES.into_iter()).find(|&status| Codes::of(status).result_code == code);
    match code {
        // AMPL's "solved?".
        100..200 => Some(Status::Acceptable),
        IPOPT_INTERRUPTED => Some(Status::Interrupted),
        0..600 => own(code).or(own(code / 100 * 100)),
        600..1000 => Some(Status::NumericalFailure),
        _ => None,
    }
}

impl IpoptOptions {
    /// The code that Ipopt returns when a solve under these options ends with this status.
    pub fn return_code(&self, status: Status) -> i32 {
        self.codes(status).return_code
    }

    /// All as Ipopt has them.
    pub(crate) fn codes(&self, status: Status) -> Codes {
        let seconds = |name| self.number(name).unwrap_or(f64::INFINITY);
        match status {
            Status::TimeLimit if seconds("max_wall_time") < seconds("max_cpu_time") => WALL_TIME,
            Status::Interrupted => Codes {
                result_code: IPOPT_INTERRUPTED,
                ..Codes::of(status)
            },
            _ => Codes::of(status),
        }
    }
}
