//! What a check of derivatives found.

use std::fmt;

use crate::numbers::{scientific, significant};

/// A verdict lists this many of its wrong entries.
const MOST_LISTED: usize = 20;

/// What [`check_derivatives`](crate::check_derivatives) found. It prints as a few lines of text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DerivativeReport {
    /// Along how many variables the differences were taken.
    pub variables: usize,
    /// The verdict on ∇f, unless the problem has none.
    pub gradient: Option<DerivativeVerdict>,
    /// The verdict on the Jacobian, unless the problem has none.
    pub jacobian: Option<DerivativeVerdict>,
    /// The verdict on the Hessian of the Lagrangian, if it was checked.
    pub hessian: Option<DerivativeVerdict>,
}

/// How one of the gradient, the Jacobian and the Hessian fared.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DerivativeVerdict {
    /// How many entries are wrong, those missing from the pattern included.
    pub wrong: usize,
    /// How many could not be checked, since the function is undefined at every step.
    pub undefined: usize,
    /// The largest relative error of an entry, if any was checked.
    pub largest_error: Option<f64>,
    /// The worst of the wrong entries, worst first, and at most 20.
    pub entries: Vec<DerivativeEntry>,
}

/// A derivative that disagrees with its difference.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DerivativeEntry {
    /// The constraint of a Jacobian entry, the other variable of a Hessian entry, and else 0.
    pub row: usize,
    /// The variable along which the difference was taken.
    pub column: usize,
    /// Both in words, with the problem's names.
    pub place: String,
    /// What the problem gives.
    pub given: f64,
    /// What the closest difference gives.
    pub difference: f64,
    /// Their distance, relative to the larger of them or to 1.
    pub error: f64,
}

impl DerivativeReport {
    /// Whether every entry could be checked, and none is wrong.
    pub fn is_correct(&self) -> bool {
        self.verdicts()
            .all(|(_, verdict)| verdict.wrong + verdict.undefined == 0)
    }

    fn verdicts(&self) -> impl Iterator<Item = (&str, &DerivativeVerdict)> {
        let verdicts = [&self.gradient, &self.jacobian, &self.hessian];
        let named = ["gradient", "Jacobian", "Hessian"]
            .into_iter()
            .zip(verdicts);
        named.filter_map(|(name, verdict)| Some((name, verdict.as_ref()?)))
    }
}

impl DerivativeVerdict {
    /// Counts a wrong entry, and builds it only if it is among the worst.
    pub(super) fn add_wrong(&mut self, error: f64, entry: impl FnOnce() -> DerivativeEntry) {
        self.wrong += 1;
        let rank = self.entries.partition_point(|known| known.error >= error);
        if rank < MOST_LISTED {
            self.entries.insert(rank, entry());
            self.entries.truncate(MOST_LISTED);
        }
    }
}

impl fmt::Display for DerivativeReport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, verdict) in self.verdicts() {
            writeln!(formatter, "{name:<8}  {verdict}")?;
            for entry in verdict.entries.iter().skip(1) {
                writeln!(formatter, "{:<8}  also at {entry}", "")?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for DerivativeVerdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        match (self.entries.first(), self.largest_error) {
            (Some(worst), _) => parts.push(format!("{} wrong, the worst at {worst}", self.wrong)),
            (_, Some(error)) => {
                parts.push(format!("agrees, largest error {}", scientific(error, 1)))
            }
            _ if self.undefined == 0 => parts.push("empty".to_owned()),
            _ => {}
        }
        if self.undefined > 0 {
            parts.push(format!(
                "{} unchecked, as the function is undefined there (try another point)",
                self.undefined
            ));
        }
        formatter.write_str(&parts.join("; "))
    }
}

impl fmt::Display for DerivativeEntry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (given, difference) = (significant(self.given, 7), significant(self.difference, 7));
        write!(
            formatter,
            "{}: {given} given, {difference} by differences",
            self.place
        )
    }
}
