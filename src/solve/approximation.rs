//! The setting `hessian`, and what a solve says about derivatives that it had to approximate.

use std::borrow::Cow;

use super::{Method, Options};
use crate::error::{Error, Result};
use crate::method::settings::{SettingHelp, SettingValue};
use crate::problem::Problem;
use crate::problem::derivatives::{Completed, Demand, HessianMode};

/// It acts before a method is chosen, since it decides whether the problem is seen to be linear.
pub(super) const KEY: &str = "hessian";
/// Differences of values are good to about 1e-10 of a function's size, and seldom to less than this.
const LEAST_TOLERANCE_OVER_NOISE: f64 = 1e-6;

impl SettingValue for HessianMode {
    fn parse(text: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|mode| mode.name() == text);
        found.ok_or_else(|| format!("one of {}", Self::ALL.map(Self::name).join(", ")))
    }

    fn show(&self) -> String {
        self.to_string()
    }
}

pub(super) fn is_setting_of(method: Method) -> bool {
    matches!(method, Method::Auto | Method::Arc | Method::Line)
}

pub(super) fn help() -> SettingHelp {
    SettingHelp {
        key: KEY,
        default: "auto".to_owned(),
        help: "Second derivatives: exact, quasi-newton or differences. With auto, exact if the \
               problem has them."
            .to_owned(),
    }
}

pub(super) fn chosen_mode(pairs: &[(String, String)]) -> Result<Option<HessianMode>> {
    let Some((_, text)) = pairs.iter().find(|(key, _)| key == KEY) else {
        return Ok(None);
    };
    SettingValue::parse(text).map_err(|expected| {
        Error::InvalidOption(format!("setting {KEY}={text}: expected {expected}"))
    })
}

pub(super) fn demand(problem: &dyn Problem, options: &Options) -> Result<Demand> {
    Ok(match options.method {
        // As a peer, Ipopt is left to its own limited-memory mode.
        Method::Ipopt => Demand {
            mode: (!problem.has_hessian()).then_some(HessianMode::QuasiNewton),
            can_learn: true,
        },
        _ => Demand {
            mode: if options.settings.iter().any(|(key, _)| key == KEY) {
                chosen_mode(&options.settings)?
            } else {
                chosen_mode(&options.preferences)?
            },
            can_learn: is_setting_of(options.method),
        },
    })
}

pub(super) fn allow_for_noise<'a>(
    mut options: Cow<'a, Options>,
    problem: &Completed<'_>,
) -> Cow<'a, Options> {
    if problem.differences_values() && options.tolerance < LEAST_TOLERANCE_OVER_NOISE {
        options.to_mut().tolerance = LEAST_TOLERANCE_OVER_NOISE;
    }
    options
}

/// The method's message, followed by what the caller should know of the derivatives.
pub(super) fn explain(message: Option<String>, problem: &Completed<'_>) -> Option<String> {
    let allowance = (problem.differences_values()).then(|| {
        "first derivatives are differences, and the stopping test allows for their error".to_owned()
    });
    let warning = problem
        .warning
        .as_ref()
        .map(|text| format!("warning: {text}"));
    let parts: Vec<_> = [message, warning, allowance]
        .into_iter()
        .flatten()
        .collect();
    (!parts.is_empty()).then(|| parts.join("; "))
}
