//! Where the second derivatives of a solve come from.

use std::fmt;

/// Where the second derivatives of a solve come from. The setting `hessian` takes these names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HessianMode {
    /// The problem's own.
    #[default]
    Exact,
    /// A model that learns from the gradients of the iterates.
    QuasiNewton,
    /// Differences of gradients, one for each colour of the Hessian's pattern.
    Differences,
}

impl HessianMode {
    pub(crate) const ALL: [Self; 3] = [Self::Exact, Self::QuasiNewton, Self::Differences];

    /// The name in settings and results, such as `quasi-newton`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::QuasiNewton => "quasi-newton",
            Self::Differences => "differences",
        }
    }
}

impl fmt::Display for HessianMode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
