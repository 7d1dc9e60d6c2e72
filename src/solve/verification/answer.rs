//! What a solver claims.

use crate::error::{Error, Result};
use crate::linalg::vector::all_finite;
use crate::method::Status;
use crate::problem::Structure;
use crate::solve::Solution;

/// Any solver's claim about a problem, for [`verify`](crate::verify). The vectors have the sizes and
/// signs of a [`Solution`]'s, and what is `None` is estimated.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// What is claimed.
    pub status: Status,
    /// The variables.
    pub x: Vec<f64>,
    /// The constraint multipliers.
    pub y: Option<Vec<f64>>,
    /// The bound multipliers.
    pub z: Option<Vec<f64>>,
    /// See [`Solution::ray`].
    pub ray: Option<Vec<f64>>,
    /// See [`Solution::certificate`].
    pub certificate: Option<Vec<f64>>,
}

impl Answer {
    /// A claim about a point alone.
    pub fn new(status: Status, x: Vec<f64>) -> Self {
        Self {
            status,
            x,
            y: None,
            z: None,
            ray: None,
            certificate: None,
        }
    }

    pub(in crate::solve) fn check(&self, data: &Structure) -> Result<()> {
        let (n, m) = (data.n, data.m);
        let is_fixed = |i: usize| data.x_lower[i] == data.x_upper[i];
        for (name, part, size) in [
            ("x", Some(&self.x), n),
            ("y", self.y.as_ref(), m),
            ("z", self.z.as_ref(), n),
            ("ray", self.ray.as_ref(), n),
            ("certificate", self.certificate.as_ref(), m),
        ] {
            let Some(part) = part else { continue };
            let fault = if part.len() != size {
                format!(
                    "has {} entries in {name}, but the problem has n = {n} and m = {m}",
                    part.len()
                )
            } else if all_finite(part)
                || (name == "z" && (0..n).all(|i| part[i].is_finite() || is_fixed(i)))
            {
                // Any multiplier suits a fixed variable, and so does an unknown one.
                continue;
            } else {
                format!("holds NaN or infinity in {name}")
            };
            return Err(Error::InvalidOption(format!("the answer {fault}")));
        }
        Ok(())
    }
}

impl From<&Solution> for Answer {
    fn from(solution: &Solution) -> Self {
        Self {
            status: solution.status,
            x: solution.x.clone(),
            y: Some(solution.y.clone()),
            z: Some(solution.z.clone()),
            ray: solution.ray.clone(),
            certificate: solution.certificate.clone(),
        }
    }
}
