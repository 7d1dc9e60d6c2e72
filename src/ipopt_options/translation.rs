//! From Ipopt's names to [`Options`].

use super::{IpoptOptions, OWN_PREFIX};
use crate::error::{Error, Result};
use crate::solve::Options;

/// Ipopt allows wider ranges than these settings do.
const PUSHES: (f64, f64) = (1e-16, 0.5);
const BARRIERS: (f64, f64) = (1e-20, 1e20);
/// With `nlp_scaling_max_gradient` this large, Ipopt scales nothing.
const NO_GRADIENT_LIMIT: f64 = 1e20;

impl IpoptOptions {
    /// Changes what the options speak of, and leaves the rest. Those that change the problem, such
    /// as a negative `obj_scaling_factor`, and those of the log act only in [`solve`](Self::solve).
    ///
    /// # Errors
    /// If a value of an `arcnlp.` option is invalid.
    pub fn apply(&self, options: &mut Options) -> Result<()> {
        self.apply_limits(options);
        self.apply_tolerances(options);
        self.apply_start(options);
        let is_unscaled = self.is("nlp_scaling_method", "none")
            || self.number("nlp_scaling_max_gradient") >= Some(NO_GRADIENT_LIMIT)
            || self.number("nlp_scaling_min_value") >= Some(1.0);
        if is_unscaled {
            options.prefer("scaling", false);
            options.keeps_user_scaling = true;
        }
        if self.is("hessian_approximation", "limited-memory") {
            options.prefer("hessian", "quasi-newton");
        }
        for (name, key) in [
            ("mu_strategy", "barrier"),
            ("limited_memory_max_history", "memory"),
            ("limited_memory_update_type", "update"),
        ] {
            if let Some(value) = self.get(name) {
                options.prefer(key, value);
            }
        }
        self.apply_own(options)
    }

    fn apply_start(&self, options: &mut Options) {
        prefer_within(options, "initial_barrier", self.number("mu_init"), BARRIERS);
        // The view has made Ipopt's margins already, and this push goes no further.
        let push = self.margins().map(|[push, fraction]| push.min(fraction));
        prefer_within(options, "bound_push", push, PUSHES);
        let push = self.least(&[
            "warm_start_bound_push",
            "warm_start_bound_frac",
            "warm_start_slack_bound_push",
            "warm_start_slack_bound_frac",
        ]);
        prefer_within(options, "warm_bound_push", push, PUSHES);
        let push = self.number("warm_start_mult_bound_push");
        prefer_within(options, "warm_multiplier_push", push, PUSHES);
        if self.governing("warm_start_init_point") == Some("no")
            && let Some(warm) = &mut options.warm_start
        {
            (warm.y, warm.z) = (None, None);
        }
    }

    /// `bound_push` and `bound_frac`, if either is given.
    pub(super) fn margins(&self) -> Option<[f64; 2]> {
        let names = ["bound_push", "bound_frac"];
        (self.least(&names)).map(|_| names.map(|name| self.number_or_default(name)))
    }

    pub(super) fn apply_own(&self, options: &mut Options) -> Result<()> {
        self.values.iter().try_for_each(|(name, value)| {
            (name.strip_prefix(OWN_PREFIX)).map_or(Ok(()), |key| set_own(options, key, value))
        })
    }

    pub(super) fn least(&self, names: &[&str]) -> Option<f64> {
        let given = names.iter().filter_map(|name| self.number(name));
        given.reduce(f64::min)
    }
}

fn prefer_within(options: &mut Options, key: &str, value: Option<f64>, (least, most): (f64, f64)) {
    if let Some(value) = value {
        options.prefer(key, format!("{:e}", value.clamp(least, most)));
    }
}

pub(super) fn set_own(options: &mut Options, key: &str, value: &str) -> Result<()> {
    match key {
        "method" => options.method = value.parse()?,
        "threads" => {
            options.threads = value.parse().map_err(|_| {
                Error::InvalidOption(format!("threads={value}: expected a whole number"))
            })?;
        }
        _ => drop(options.set(key, value)),
    }
    Ok(())
}
