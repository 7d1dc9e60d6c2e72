//! The setting `hessian`, and what a solve says about derivatives that it had to approximate.

use std::borrow::Cow;

use super::{Method, Options};
use crate::error::{Error, Result};
use crate::linalg::vector::max_norm;
use crate::method::settings::{SettingHelp, SettingValue};
use crate::numbers::scientific;
use crate::problem::derivatives::{Completed, Demand, HessianMode};
use crate::problem::{Problem, Structure};

/// It acts before a method is chosen, since it decides whether the problem is seen to be linear.
pub(super) const KEY: &str = "hessian";
/// The last digits cost many values, so with differences the tolerance is eased by this factor, up to
/// this limit.
const EASING: f64 = 100.0;
const MOST_EASED: f64 = 1e-6;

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
    if problem.differences_values() && options.tolerance < MOST_EASED {
        options.to_mut().tolerance = (EASING * options.tolerance).min(MOST_EASED);
    }
    options
}

/// The method's message, followed by what the caller should know of the derivatives.
pub(super) fn explain(
    message: Option<String>,
    problem: &Completed<'_>,
    data: &Structure,
) -> Option<String> {
    let allowance = (problem.differences_values()).then(|| exactness(problem, data));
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

/// Call with the derivatives last evaluated at the answer.
fn exactness(problem: &Completed<'_>, data: &Structure) -> String {
    let (mut gradient, mut jacobian) = (vec![0.0; data.n], vec![0.0; data.jacobian.len()]);
    let (mut objective, mut constraints) = (0.0, vec![0.0; data.m]);
    problem.derivative_errors(&mut gradient, &mut jacobian);
    problem.value_errors(&mut objective, &mut constraints);
    let slopes = max_norm(&gradient).max(max_norm(&jacobian));
    let values = max_norm(&constraints).max(objective);
    if !(slopes + values).is_finite() {
        return "first derivatives are differences".to_owned();
    }
    format!(
        "first derivatives are differences with errors up to {}, from values with noise up to {}",
        scientific(slopes, 0),
        scientific(values, 0)
    )
}
