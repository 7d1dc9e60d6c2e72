//! The list of methods: names, summaries, settings and dispatch.

use std::fmt;
use std::str::FromStr;

use super::approximation;
use super::reformulation::setting as reformulate;
use crate::error::{Error, Result};
use crate::method::entry::Entry;
use crate::method::published::{arc_search, csipm, sqcqp};
use crate::method::settings::SettingHelp;
use crate::method::{filter, ipopt, lp, qp};

/// An algorithm. Its command-line name converts with `parse` and `to_string`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The best method for the problem's class.
    #[default]
    Auto,
    /// A filter interior-point method that steps along arcs.
    Arc,
    /// The same method with straight steps only.
    Line,
    /// Yamashita, Iida and Yang's arc search, their Algorithm 3.1.
    PaperArc,
    /// Their arc search without third derivatives, from section 5.2.
    PaperArcSimple,
    /// Their line search, Algorithm 5.1.
    PaperLine,
    /// Yang's arc search for linear programs.
    LpArc,
    /// Mehrotra's predictor-corrector method for linear programs, on the same code.
    LpMehrotra,
    /// Moguerza and Prieto's curvilinear search with negative curvature, for small problems.
    Csipm,
    /// Kato's inexact SQCQP method, for convex inequality constraints.
    Isqcqp,
    /// The same, with a search that is nonmonotone in the merit function.
    Nisqcqp1,
    /// The same, with a search that is nonmonotone in the objective.
    Nisqcqp2,
    /// The user's Ipopt, as a peer: `$IPOPT_LIBRARY`, else the one on the loader's path.
    Ipopt,
    /// A predictor-corrector method for convex quadratic programs. What it cannot settle, it hands
    /// to [`Arc`](Self::Arc).
    Qp,
}

const AUTO: Entry = Entry {
    name: "auto",
    summary: "lp-arc for a linear program, qp for a convex quadratic one, else arc",
    settings: Vec::new,
    check_settings: check_auto_settings,
    prepare: || Ok(()),
    // `dispatch` puts another method in its place.
    run: filter::ARC.run,
};

/// Refuses what no method that `auto` can choose would take. The chosen one checks again.
fn check_auto_settings(pairs: &[(String, String)]) -> Result<()> {
    for pair in pairs {
        let check = |method: Method| method.check_settings(std::slice::from_ref(pair));
        if let (Err(arc), Err(lp)) = (check(Method::Arc), check(Method::LpArc)) {
            let message = format!("with arc, {arc}\n  with lp-arc, {lp}");
            return Err(Error::InvalidOption(message));
        }
    }
    Ok(())
}

impl Method {
    pub(crate) const ALL: &[Self] = &[
        Self::Auto,
        Self::Arc,
        Self::Line,
        Self::PaperArc,
        Self::PaperArcSimple,
        Self::PaperLine,
        Self::LpArc,
        Self::LpMehrotra,
        Self::Qp,
        Self::Csipm,
        Self::Isqcqp,
        Self::Nisqcqp1,
        Self::Nisqcqp2,
        Self::Ipopt,
    ];

    pub(super) fn entry(self) -> &'static Entry {
        match self {
            Self::Auto => &AUTO,
            Self::Arc => &filter::ARC,
            Self::Line => &filter::LINE,
            Self::PaperArc => &arc_search::ARC,
            Self::PaperArcSimple => &arc_search::SIMPLE_ARC,
            Self::PaperLine => &arc_search::LINE,
            Self::LpArc => &lp::ARC,
            Self::LpMehrotra => &lp::MEHROTRA,
            Self::Qp => &qp::QP,
            Self::Csipm => &csipm::CSIPM,
            Self::Isqcqp => &sqcqp::MONOTONE,
            Self::Nisqcqp1 => &sqcqp::NONMONOTONE_MERIT,
            Self::Nisqcqp2 => &sqcqp::NONMONOTONE_OBJECTIVE,
            Self::Ipopt => &ipopt::IPOPT,
        }
    }

    /// The name on the command line, such as `paper-arc`.
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    pub(crate) fn summary(self) -> &'static str {
        self.entry().summary
    }

    pub(crate) fn settings(self) -> Vec<SettingHelp> {
        let mut settings = (self.entry().settings)();
        if self != Self::Auto && approximation::is_setting_of(self) {
            settings.push(approximation::help());
        }
        if self != Self::Auto && reformulate::is_setting_of(self) {
            settings.push(reformulate::help());
        }
        settings
    }

    pub(super) fn check_settings(self, pairs: &[(String, String)]) -> Result<()> {
        let mut own = pairs.to_vec();
        if reformulate::is_setting_of(self) {
            reformulate::value(pairs)?;
            own.retain(|(key, _)| key != reformulate::KEY);
        }
        if approximation::is_setting_of(self) {
            approximation::chosen_mode(pairs)?;
            own.retain(|(key, _)| key != approximation::KEY);
        }
        (self.entry().check_settings)(&own)
    }

    pub(crate) fn prepare(self) -> Result<()> {
        (self.entry().prepare)()
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.iter().find(|method| method.name() == name);
        found.copied().ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|method| method.name()).collect();
            Error::InvalidOption(format!(
                "unknown method {name}: choose from {}",
                names.join(", ")
            ))
        })
    }
}
