//! What a method is asked for, besides the problem and the limits that its monitor keeps.

use crate::error::{Error, Result};
use crate::linalg::vector::all_finite;

#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub tolerance: f64,
    pub threads: usize,
    pub user_scaling: bool,
    /// Whether those factors count even where the method chooses none of its own.
    pub keeps_user_scaling: bool,
    /// The method's own.
    pub settings: &'a [(String, String)],
    /// With the signs of a minimisation. Its x is the problem's start already.
    pub warm_start: Option<&'a WarmStart>,
}

impl Request<'_> {
    pub const TOLERANCE: f64 = 1e-8;
}

impl Default for Request<'_> {
    fn default() -> Self {
        Self {
            tolerance: Self::TOLERANCE,
            threads: 1,
            user_scaling: true,
            keeps_user_scaling: false,
            settings: &[],
            warm_start: None,
        }
    }
}

/// A primal-dual point to start from, with the signs of a [`Solution`](crate::Solution).
#[derive(Clone, Debug)]
pub(crate) struct WarmStart {
    pub x: Option<Vec<f64>>,
    pub y: Option<Vec<f64>>,
    pub z: Option<Vec<f64>>,
}

impl WarmStart {
    /// With x alone, a start is just another guess.
    pub fn has_multipliers(&self) -> bool {
        self.y.is_some() || self.z.is_some()
    }

    pub fn check(&self, n: usize, m: usize) -> Result<()> {
        for (name, part, size) in [("x", &self.x, n), ("y", &self.y, m), ("z", &self.z, n)] {
            let fault = match part {
                Some(part) if part.len() != size => {
                    format!(
                        "has {} entries in {name}, but n = {n} and m = {m}",
                        part.len()
                    )
                }
                Some(part) if !all_finite(part) => format!("holds NaN or infinity in {name}"),
                _ => continue,
            };
            return Err(Error::InvalidOption(format!("the warm start {fault}")));
        }
        Ok(())
    }
}
