//! Whether it pays to give long inner expressions a variable and an equality each.
//!
//! A nonlinear function of k variables has a dense block of order k in the Hessian. Lifted, it has
//! one dense row in the Jacobian. Work is counted in the multiply-adds of a sparse loop.

/// An expression of more variables than this is long. Smaller blocks fit one small front.
pub(super) const LONG: usize = 64;
/// What an iteration spends on an entry of a derivative: evaluation, assembly and residuals.
const ENTRY: f64 = 50.0;
/// A dense kernel does this many multiply-adds in the time of one.
const DENSE_SPEED: f64 = 8.0;
/// Lifting changes the path to the solution, which may then take several times the iterations.
/// So it must save this factor, on work that takes some 30 ms: one block of about 700 variables.
const LEAST_GAIN: f64 = 4.0;
const LEAST_WORK: f64 = 3e7;

/// The work of one iteration, with and without lifting.
pub(super) struct Forecast {
    common: f64,
    written: f64,
    /// Σ l and Σ l² over the lengths l of the new rows.
    entries: f64,
    squares: f64,
    /// Of each variable: the new rows that hold it, and its widest block as written.
    variables: Vec<(f64, f64)>,
}

/// A long expression as it was written.
#[derive(Clone, Copy)]
pub(super) struct Written {
    pub variables: usize,
    /// How many of its users copy its gradient.
    pub uses: usize,
    /// The columns of its widest block in the Hessian.
    pub width: usize,
}

impl Forecast {
    /// `entries` counts the terms that the model has either way.
    pub fn new(variables: usize, entries: usize) -> Self {
        Self {
            common: ENTRY * entries as f64,
            written: 0.0,
            entries: 0.0,
            squares: 0.0,
            variables: vec![(0.0, 0.0); variables],
        }
    }

    pub fn add_written(&mut self, written: Written) {
        let per_variable = written.width as f64 / 2.0 + ENTRY * written.uses as f64;
        self.written += written.variables as f64 * per_variable;
    }

    /// The new row of an expression. Columns past the model's own are new variables.
    pub fn add_row(&mut self, columns: &[u32], written: Written) {
        let length = columns.len() as f64;
        self.entries += length;
        self.squares += length * length;
        for &column in columns {
            if let Some((rows, width)) = self.variables.get_mut(column as usize) {
                (*rows, *width) = (*rows + 1.0, width.max(written.width as f64));
            }
        }
    }

    pub fn favours_lifting(&self) -> bool {
        let sum =
            |term: fn(f64, f64) -> f64| self.variables.iter().map(|v| term(v.0, v.1)).sum::<f64>();
        // A block of order k has k²/2 entries, and takes k³/3 to factorise.
        let blocks = sum(|_, k| ENTRY * k / 2.0 + k * k / 3.0 / DENSE_SPEED);
        // Eliminating a variable links all its rows, and eliminating a row all its variables.
        let fill = sum(|rows, _| rows * rows).min(self.squares) / DENSE_SPEED;
        let (written, lifted) = (self.written + blocks, ENTRY * self.entries + fill);
        written > LEAST_WORK && self.common + written > LEAST_GAIN * (self.common + lifted)
    }
}

/// Why derivatives are past a limit, and what to do. `expression` has this many variables.
pub(super) fn explain(
    cause: &str,
    expression: &str,
    variables: usize,
    is_liftable: bool,
) -> String {
    let remedy = if is_liftable {
        ", as the methods auto, arc, line and qp do themselves unless reformulate=false"
    } else {
        ""
    };
    format!(
        "{cause}, since {expression} depends on {variables} variables: \
         give it a variable and an equality of its own{remedy}"
    )
}
