//! The segments of a file, which may come in any order.

use rustc_hash::FxHashSet;

use super::Handover;
use super::expression::Expressions;
use super::graph::{Graph, Id};
use super::header::{COMPLEMENTARITY, Header, LOGICAL};
use super::scanner::{Scanner, quoted, unexpected};

/// The problem in a file.
pub(super) struct Content {
    pub graph: Graph,
    /// The constraints, then the objective.
    pub functions: Vec<Id>,
    pub data: Data,
}

#[derive(Default)]
pub(super) struct Data {
    pub is_maximization: bool,
    pub start: Vec<f64>,
    pub variable_bounds: Vec<(f64, f64)>,
    pub constraint_bounds: Vec<(f64, f64)>,
}

/// A constraint or objective is the sum of two parts, each from a segment of its own.
#[derive(Clone, Copy, Default)]
struct Parts {
    nonlinear: Option<Id>,
    linear: Option<Id>,
    is_maximized: bool,
}

struct Reader<'a, 'b> {
    scanner: &'a mut Scanner<'b>,
    header: Header,
    expressions: Expressions,
    /// Of the constraints, then of the objectives.
    parts: Vec<Parts>,
    data: Data,
    y: Vec<f64>,
    z: Vec<f64>,
    jacobian_entries: usize,
    gradient_entries: usize,
    single_segments: FxHashSet<u8>,
}

/// `objective` counts from 1, and 0 means none. The default is the first.
pub(super) fn read(
    scanner: &mut Scanner<'_>,
    objective: Option<usize>,
) -> Result<(Content, Handover), String> {
    let header = Header::read(scanner)?;
    let (n, m, objectives) = (header.variables, header.constraints, header.objectives);
    let objective = objective.unwrap_or(objectives.min(1));
    if objective > objectives {
        return Err(format!(
            "objno is {objective}, but the number of objectives is {objectives}"
        ));
    }
    let mut reader = Reader {
        scanner,
        expressions: Expressions::new(n, header.defined_variables),
        header,
        parts: vec![Parts::default(); m + objectives],
        data: Data {
            start: vec![0.0; n],
            ..Data::default()
        },
        y: vec![0.0; m],
        z: vec![0.0; n],
        jacobian_entries: 0,
        gradient_entries: 0,
        single_segments: FxHashSet::default(),
    };
    while !reader.scanner.is_at_end() {
        reader.segment()?;
    }
    match reader.missing() {
        Some(what) => Err(format!("{what}: the file may be truncated")),
        None => Ok(reader.finish(objective.checked_sub(1))),
    }
}

impl Reader<'_, '_> {
    fn segment(&mut self) -> Result<(), String> {
        let (n, m) = (self.header.variables, self.header.constraints);
        let letter = self.scanner.letter()?;
        if b"rbk".contains(&letter) && !self.single_segments.insert(letter) {
            return Err(format!("a second {} segment", char::from(letter)));
        }
        match letter {
            b'C' | b'O' => self.nonlinear_part(letter == b'O')?,
            b'J' | b'G' => self.linear_part(letter == b'G')?,
            b'V' => self.defined_variable()?,
            b'S' => self.suffix()?,
            b'r' => self.data.constraint_bounds = bounds(self.scanner, m)?,
            b'b' => self.data.variable_bounds = bounds(self.scanner, n)?,
            b'x' => start_values(self.scanner, &mut self.data.start, "variable", 1.0)?,
            // A dual is the objective's rate of change with the bound, which is −y.
            b'd' => start_values(self.scanner, &mut self.y, "constraint", -1.0)?,
            // The Jacobian's column counts follow from its rows.
            b'k' => {
                for _ in 0..self.scanner.count()? {
                    self.scanner.end_line()?;
                    self.scanner.integer()?;
                }
                self.scanner.end_line()?;
            }
            b'F' => {
                for _ in 0..3 {
                    self.scanner.integer()?;
                }
                let name = quoted(self.scanner.name()?);
                return Err(format!("imported functions are not supported: {name}"));
            }
            b'L' => return Err(LOGICAL.to_owned()),
            other => return Err(unexpected("the letter of a segment", &[other])),
        }
        Ok(())
    }

    /// Reads the number of a constraint or objective, and gives its place in `parts`.
    fn function(&mut self, is_objective: bool) -> Result<usize, String> {
        let m = self.header.constraints;
        match is_objective {
            true => Ok(m + self.scanner.index(self.header.objectives, "objective")?),
            false => self.scanner.index(m, "constraint"),
        }
    }

    fn describe(&self, function: usize) -> String {
        match function.checked_sub(self.header.constraints) {
            Some(objective) => format!("objective {objective}"),
            None => format!("constraint {function}"),
        }
    }

    fn nonlinear_part(&mut self, is_objective: bool) -> Result<(), String> {
        let function = self.function(is_objective)?;
        if self.parts[function].nonlinear.is_some() {
            return Err(format!(
                "a second expression for {}",
                self.describe(function)
            ));
        }
        self.parts[function].is_maximized = is_objective && self.scanner.integer()? != 0;
        self.scanner.end_line()?;
        self.parts[function].nonlinear = Some(self.expressions.read(self.scanner)?);
        Ok(())
    }

    fn linear_part(&mut self, is_objective: bool) -> Result<(), String> {
        let function = self.function(is_objective)?;
        if self.parts[function].linear.is_some() {
            return Err(format!(
                "a second linear part for {}",
                self.describe(function)
            ));
        }
        let count = self.scanner.count()?;
        match is_objective {
            true => self.gradient_entries += count,
            false => self.jacobian_entries += count,
        }
        self.parts[function].linear = Some(self.linear_terms(count)?);
        Ok(())
    }

    /// Ends the line that gave the count, and reads a term from each of the next.
    fn linear_terms(&mut self, count: usize) -> Result<Id, String> {
        let mut sum = self.expressions.graph.zero;
        for _ in 0..count {
            self.scanner.end_line()?;
            let variable = self.expressions.variable(self.scanner)?;
            sum = (self.expressions.graph).sum(sum, self.scanner.finite()?, variable);
            self.expressions.check_size()?;
        }
        self.scanner.end_line()?;
        Ok(sum)
    }

    fn defined_variable(&mut self) -> Result<(), String> {
        let variables = &self.expressions.variables;
        let index = self.scanner.index(variables.len(), "variable")?;
        if variables[index].is_some() {
            return Err(format!("variable {index} exists already"));
        }
        let count = self.scanner.count()?;
        // Which functions use it.
        self.scanner.integer()?;
        let linear = self.linear_terms(count)?;
        let nonlinear = self.expressions.read(self.scanner)?;
        let node = self.expressions.graph.sum(linear, 1.0, nonlinear);
        self.expressions.variables[index] = Some(node);
        Ok(())
    }

    fn suffix(&mut self) -> Result<(), String> {
        let (kind, count) = (self.scanner.integer()?, self.scanner.count()?);
        let name = self.scanner.name()?;
        let (is_real, is_of_variables) = (kind & 4 != 0, kind & 3 == 0);
        let is_multiplier = matches!(name, b"ipopt_zL_in" | b"ipopt_zU_in" | b"arcnlp_z_in");
        for _ in 0..count {
            self.scanner.end_line()?;
            let variable = match is_of_variables {
                true => Some(self.scanner.index(self.z.len(), "variable")?),
                false => self.scanner.integer().map(|_| None)?,
            };
            let value = match is_real {
                true => self.scanner.real()?,
                false => self.scanner.integer()? as f64,
            };
            if matches!(name, b"sosno" | b"sos") && value != 0.0 {
                return Err("special ordered sets are not supported".to_owned());
            }
            if let Some(variable) = variable.filter(|_| is_multiplier) {
                self.z[variable] += value;
                if !self.z[variable].is_finite() {
                    return Err("a starting multiplier is infinite".to_owned());
                }
            }
        }
        self.scanner.end_line()
    }

    fn missing(&self) -> Option<String> {
        let header = &self.header;
        if let Some(function) = self.parts.iter().position(|part| part.nonlinear.is_none()) {
            return Some(format!("{} has no expression", self.describe(function)));
        }
        let counts = [
            (
                "variable bounds",
                self.data.variable_bounds.len(),
                header.variables,
            ),
            (
                "constraint bounds",
                self.data.constraint_bounds.len(),
                header.constraints,
            ),
            (
                "Jacobian entries",
                self.jacobian_entries,
                header.jacobian_entries,
            ),
            (
                "gradient entries",
                self.gradient_entries,
                header.gradient_entries,
            ),
        ];
        let (what, found, declared) = counts.into_iter().find(|count| count.1 != count.2)?;
        Some(format!(
            "{found} {what} where the header declares {declared}"
        ))
    }

    fn finish(mut self, objective: Option<usize>) -> (Content, Handover) {
        let (m, mut graph) = (self.header.constraints, self.expressions.graph);
        let chosen = objective.map_or_else(Parts::default, |index| self.parts[m + index]);
        self.data.is_maximization = chosen.is_maximized;
        let join = |parts: &Parts| {
            let [nonlinear, linear] =
                [parts.nonlinear, parts.linear].map(|part| part.unwrap_or(graph.zero));
            graph.sum(nonlinear, 1.0, linear)
        };
        let functions = self.parts[..m].iter().chain([&chosen]).map(join).collect();
        let has_multipliers = self.y.iter().chain(&self.z).any(|&value| value != 0.0);
        let handover = Handover {
            options: self.header.options,
            bound_tolerance: self.header.bound_tolerance,
            objective,
            objective_count: self.header.objectives,
            multipliers: has_multipliers.then_some((self.y, self.z)),
        };
        let content = Content {
            graph,
            functions,
            data: self.data,
        };
        (content, handover)
    }
}

fn bounds(scanner: &mut Scanner<'_>, count: usize) -> Result<Vec<(f64, f64)>, String> {
    let mut bounds = Vec::with_capacity(count);
    for _ in 0..count {
        scanner.end_line()?;
        bounds.push(match scanner.letter()? {
            b'0' => (scanner.real()?, scanner.real()?),
            b'1' => (f64::NEG_INFINITY, scanner.real()?),
            b'2' => (scanner.real()?, f64::INFINITY),
            b'3' => (f64::NEG_INFINITY, f64::INFINITY),
            b'4' => scanner.real().map(|value| (value, value))?,
            b'5' => return Err(COMPLEMENTARITY.to_owned()),
            other => return Err(unexpected("a kind of bound from 0 to 4", &[other])),
        });
    }
    scanner.end_line()?;
    Ok(bounds)
}

fn start_values(
    scanner: &mut Scanner<'_>,
    values: &mut [f64],
    what: &str,
    sign: f64,
) -> Result<(), String> {
    for _ in 0..scanner.count()? {
        scanner.end_line()?;
        let index = scanner.index(values.len(), what)?;
        values[index] = sign * scanner.finite()?;
    }
    scanner.end_line()
}
