//! One solve, as a result file holds it.

use super::Details;
use crate::solve::Solution;
use crate::verdict::USUAL_VIOLATION;

/// Rises only if a column changes its meaning. Adding a column leaves it as it is.
pub(super) const FORMAT: usize = 1;

/// A type that a column can have.
pub(crate) trait Cell: Sized {
    const IS_NUMBER: bool;
    fn write(&self) -> String;
    /// The error says what was expected.
    fn read(text: &str) -> Result<Self, &'static str>;
}

/// What makes a spreadsheet run a cell as a formula, and the mark that stops it.
const FORMULA_STARTS: [char; 5] = ['=', '+', '-', '@', '\''];

impl Cell for String {
    const IS_NUMBER: bool = false;

    fn write(&self) -> String {
        let line = self.replace(char::is_control, " ");
        match line.trim() {
            line if line.starts_with(FORMULA_STARTS) => format!("'{line}"),
            line => line.to_owned(),
        }
    }

    fn read(text: &str) -> Result<Self, &'static str> {
        let marked = text
            .strip_prefix('\'')
            .filter(|rest| rest.starts_with(FORMULA_STARTS));
        Ok(marked.unwrap_or(text).to_owned())
    }
}

impl Cell for Option<f64> {
    const IS_NUMBER: bool = true;

    fn write(&self) -> String {
        self.map(|value| format!("{value:?}")).unwrap_or_default()
    }

    fn read(text: &str) -> Result<Self, &'static str> {
        match text {
            "" => Ok(None),
            _ => text
                .replace('\u{2212}', "-")
                .parse()
                .map(Some)
                .map_err(|_| "a number"),
        }
    }
}

impl Cell for Option<usize> {
    const IS_NUMBER: bool = true;

    fn write(&self) -> String {
        self.map(|value| value.to_string()).unwrap_or_default()
    }

    fn read(text: &str) -> Result<Self, &'static str> {
        // Some programs write 12 as 12.0. But 1.000 may be a thousand, so it is refused.
        let is_grouped = text
            .split_once('.')
            .is_some_and(|(_, rest)| rest.len() == 3);
        match Option::<f64>::read(text) {
            Ok(None) => Ok(None),
            Ok(Some(value)) if value >= 0.0 && value.fract() == 0.0 && !is_grouped => {
                Ok(Some(value as usize))
            }
            _ => Err("a whole number"),
        }
    }
}

/// Declares the row, with a column for each field.
macro_rules! row {
    ($($(#[$meta:meta])* $column:ident: $type:ty,)*) => {
        #[derive(Clone, Debug, Default, PartialEq)]
        pub(crate) struct Row {
            $($(#[$meta])* pub $column: $type,)*
            /// No column of a file.
            pub details: Details,
        }

        impl Row {
            pub const COLUMNS: &[&str] = &[$(stringify!($column)),*];
            pub(super) const IS_NUMBER: &[bool] = &[$(<$type>::IS_NUMBER),*];

            pub fn cells(&self) -> Vec<String> {
                vec![$(self.$column.write()),*]
            }

            /// From cells in the order of [`COLUMNS`](Self::COLUMNS).
            pub fn from_cells(cells: &[String]) -> Result<Self, String> {
                let mut cells = cells.iter().map(String::as_str);
                Ok(Self {$(
                    $column: {
                        let (column, text) = (stringify!($column), cells.next().unwrap_or(""));
                        Cell::read(text).map_err(|expected| {
                            format!("{column} is \"{text}\", not {expected} in plain digits")
                        })?
                    },
                )* details: Details::default() })
            }
        }
    };
}

row! {
    problem: String,
    parameters: String,
    n: Option<usize>,
    m: Option<usize>,
    /// As it was asked for, so possibly `auto`.
    method: String,
    backend: String,
    status: String,
    /// For people and scripts. We always recompute it.
    solved: Option<usize>,
    objective: Option<f64>,
    iterations: Option<usize>,
    factorizations: Option<usize>,
    objective_evaluations: Option<usize>,
    gradient_evaluations: Option<usize>,
    hessian_evaluations: Option<usize>,
    constraint_violation: Option<f64>,
    dual_infeasibility: Option<f64>,
    complementarity: Option<f64>,
    load_seconds: Option<f64>,
    seconds: Option<f64>,
    evaluation_seconds: Option<f64>,
    analysis_seconds: Option<f64>,
    factorization_seconds: Option<f64>,
    linear_solve_seconds: Option<f64>,
    peak_megabytes: Option<f64>,
    message: String,
    method_used: String,
    /// The method's own settings.
    settings: String,
    /// The limits and options that all methods of a batch share.
    options: String,
    /// Of the problem's file.
    checksum: String,
    version: String,
    /// Never empty, so that a row which was cut short shows.
    format: Option<usize>,
    /// Whether the judge confirms the status. Empty if that claims nothing, or was not judged.
    verified: Option<usize>,
}

impl Row {
    /// A row of this release that says nothing yet.
    pub fn blank() -> Self {
        Self {
            solved: Some(0),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            format: Some(FORMAT),
            ..Self::default()
        }
    }

    pub fn record(&mut self, solution: &Solution) {
        self.status = solution.status.name().to_owned();
        self.objective = Some(solution.objective);
        self.iterations = Some(solution.iterations);
        self.factorizations = Some(solution.factorizations);
        self.objective_evaluations = Some(solution.objective_evaluations);
        self.gradient_evaluations = Some(solution.gradient_evaluations);
        self.hessian_evaluations = Some(solution.hessian_evaluations);
        self.constraint_violation = Some(solution.constraint_violation);
        self.dual_infeasibility = Some(solution.dual_infeasibility);
        self.complementarity = Some(solution.complementarity);
        self.seconds = Some(solution.seconds);
        self.evaluation_seconds = Some(solution.split.evaluation);
        self.analysis_seconds = Some(solution.split.analysis);
        self.factorization_seconds = Some(solution.split.factorization);
        self.linear_solve_seconds = Some(solution.split.solves);
        self.message = solution.message.clone().unwrap_or_default();
        self.method_used = solution.method.name().to_owned();
        self.details.record(solution);
        self.solved = Some(self.is_solved().into());
    }

    /// Whether the method's own stopping test was met.
    pub fn is_converged(&self) -> bool {
        self.status == "optimal" || self.status == "acceptable"
    }

    pub fn is_solved(&self) -> bool {
        self.is_converged()
            && self
                .constraint_violation
                .is_some_and(|v| v <= USUAL_VIOLATION)
    }

    /// The problem with its parameters, for messages.
    pub fn title(&self) -> String {
        format!("{} {}", self.problem, self.parameters)
            .trim_end()
            .to_owned()
    }
}
