//! The safe owner of CUTEst's global state.
//!
//! A problem without constraints goes through the `u` routines, because `cshj` ignores its
//! objective weight there. Any other goes through the `c` routines, because the `u` routines
//! would add its constraints to the objective.

mod evaluate;
mod setup;

use std::ffi::c_int;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result, call};
use crate::library::Tools;
use crate::triplets::Triplets;

const NAME_BYTES: usize = 10;

static IS_CLAIMED: AtomicBool = AtomicBool::new(false);

/// The right to use CUTEst. Unlike a mutex's guard, it can move to another thread.
struct Claim;

impl Claim {
    fn take() -> Result<Self> {
        if IS_CLAIMED.swap(true, Ordering::Acquire) {
            Err(Error::Busy)
        } else {
            Ok(Self)
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        IS_CLAIMED.store(false, Ordering::Release);
    }
}

/// The files of a decoded and compiled problem.
#[derive(Clone, Copy, Debug)]
pub struct Files<'a> {
    /// Its `OUTSDIF.d`. The path may have at most 256 bytes.
    pub data: &'a Path,
    /// The shared library of its Fortran, with or without CUTEst linked in.
    pub library: &'a Path,
    /// CUTEst's shared library, which is used if `library` does not hold CUTEst.
    pub shared_cutest: Option<&'a Path>,
}

/// The fixed data of a problem, in the order of its SIF file. A bound of magnitude 1e20 or more
/// is no bound.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Description {
    /// The starting point.
    pub x: Vec<f64>,
    /// Lower bounds on the variables.
    pub x_lower: Vec<f64>,
    /// Upper bounds on the variables.
    pub x_upper: Vec<f64>,
    /// The starting multipliers.
    pub y: Vec<f64>,
    /// Lower bounds on the constraints.
    pub c_lower: Vec<f64>,
    /// Upper bounds on the constraints.
    pub c_upper: Vec<f64>,
    /// Whether each constraint is linear.
    pub is_linear: Vec<bool>,
}

/// CUTEst's own count of its work.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Evaluations of the objective, its gradient, its Hessian, Hessian products, the
    /// constraints, their gradients and their Hessians.
    pub calls: [f64; 7],
    /// Processor seconds for the set-up and since, then the same by the clock.
    pub times: [f64; 4],
}

/// An open problem. There is at most one in a process.
///
/// Indices start at 0, and the Lagrangian is f + yᵀc. Evaluations allocate nothing. They may
/// succeed with NaN where a function is undefined, and panic if a slice has the wrong length.
pub struct Problem {
    n: c_int,
    m: c_int,
    description: Description,
    /// Of the problem, the variables and the constraints, one after another.
    names: Vec<u8>,
    jacobian: Triplets,
    hessian: Triplets,
    /// For outputs that a routine has but the caller does not want.
    spare_gradient: Vec<f64>,
    spare_constraints: Vec<f64>,
    tools: Tools,
    /// Last, so that it is released after the libraries are unloaded.
    _claim: Claim,
}

impl Problem {
    /// Sizes, bounds and the start.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// The name in the SIF file.
    pub fn name(&self) -> String {
        self.name_at(0)
    }

    /// A variable's name, if there is such a variable.
    pub fn variable_name(&self, index: usize) -> Option<String> {
        (index < self.n as usize).then(|| self.name_at(1 + index))
    }

    /// A constraint's name, if there is such a constraint.
    pub fn constraint_name(&self, index: usize) -> Option<String> {
        (index < self.m as usize).then(|| self.name_at(1 + self.n as usize + index))
    }

    fn name_at(&self, place: usize) -> String {
        let name = &self.names[place * NAME_BYTES..][..NAME_BYTES];
        name.trim_ascii_end()
            .iter()
            .map(|&byte| char::from(byte))
            .collect()
    }

    /// The (constraint, variable) position of each Jacobian entry.
    pub fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        self.jacobian.pattern()
    }

    /// The position of each entry in the upper triangle of the Hessian of the Lagrangian.
    pub fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        self.hessian.pattern()
    }

    /// CUTEst's counts and times since the set-up.
    ///
    /// # Errors
    /// If CUTEst reports a failure.
    pub fn report(&mut self) -> Result<Report> {
        let mut report = Report {
            calls: [0.0; 7],
            times: [0.0; 4],
        };
        let (calls, times) = (report.calls.as_mut_ptr(), report.times.as_mut_ptr());
        // SAFETY: the problem is set up, and the arrays are as long as either routine needs.
        call("report", |status| unsafe {
            match self.m {
                0 => self.tools.cutest_ureport_(status, calls, times),
                _ => self.tools.cutest_creport_(status, calls, times),
            }
        })?;
        Ok(report)
    }
}

impl Drop for Problem {
    fn drop(&mut self) {
        let mut status = 0;
        // SAFETY: the problem is set up, and is not used again.
        unsafe {
            match self.m {
                0 => self.tools.cutest_uterminate_(&mut status),
                _ => self.tools.cutest_cterminate_(&mut status),
            }
        }
    }
}
