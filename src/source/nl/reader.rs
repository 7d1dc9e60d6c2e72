//! The segments of a file, which may come in any order.

use rustc_hash::FxHashSet;

use super::complementarity::Products;
use super::expression::Expressions;
use super::graph::{Graph, Id};
use super::header::{Header, LOGICAL};
use super::scanner::{Scanner, unexpected};
use super::suffixes::{Factors, Suffixes};
use super::{Handover, imported};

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
    pub variable_scaling: Factors,
    pub constraint_scaling: Factors,
    pub objective_scaling: Option<f64>,
}

/// What the caller says about reading a file.
#[derive(Clone, Copy)]
pub(super) struct Choices<'a> {
    /// Counts from 1, and 0 means none. The default is the first.
    pub objective: Option<usize>,
    /// Where imported functions come from, in place of what the environment says.
    pub libraries: Option<&'a str>,
    pub relaxes_integers: bool,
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
    choices: Choices<'a>,
    expressions: Expressions,
    /// Of the constraints, then of the objectives.
    parts: Vec<Parts>,
    data: Data,
    y: Vec<f64>,
    suffixes: Suffixes,
    /// (constraint, variable).
    complements: Vec<(usize, usize)>,
    jacobian_entries: usize,
    gradient_entries: usize,
    single_segments: FxHashSet<u8>,
}

pub(super) fn read(
    scanner: &mut Scanner<'_>,
    choices: Choices<'_>,
) -> Result<(Content, Handover), String> {
    let header = Header::read(scanner, choices.relaxes_integers)?;
    let (n, m, objectives) = (header.variables, header.constraints, header.objectives);
    let objective = choices.objective.unwrap_or(objectives.min(1));
    if objective > objectives {
        return Err(format!(
            "objno is {objective}, but the number of objectives is {objectives}"
        ));
    }
    let mut reader = Reader {
        scanner,
        expressions: Expressions::new(n, header.defined_variables, header.functions),
        header,
        choices,
        parts: vec![Parts::default(); m + objectives],
        data: Data {
            start: vec![0.0; n],
            ..Data::default()
        },
        y: vec![0.0; m],
        suffixes: Suffixes::new(n),
        complements: Vec::new(),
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
        let letter = self.scanner.letter()?;
        if b"rbkK".contains(&letter) && !self.single_segments.insert(letter) {
            return Err(format!("a second {} segment", char::from(letter)));
        }
        match letter {
            b'C' | b'O' => self.nonlinear_part(letter == b'O')?,
            b'J' | b'G' => self.linear_part(letter == b'G')?,
            b'V' => self.defined_variable()?,
            b'S' => self.suffixes.read(self.scanner, &self.header)?,
            b'r' => self.constraint_bounds()?,
            b'b' => self.variable_bounds()?,
            b'x' => start_values(self.scanner, &mut self.data.start, "variable", 1.0)?,
            // A dual is the objective's rate of change with the bound, which is −y.
            b'd' => start_values(self.scanner, &mut self.y, "constraint", -1.0)?,
            // The Jacobian's column counts, summed up or not, follow from its rows.
            b'k' | b'K' => {
                for _ in 0..self.scanner.count()? {
                    self.scanner.end_line()?;
                    self.scanner.integer()?;
                }
                self.scanner.end_line()?;
            }
            b'F' => self.imported_function()?,
            b'L' => return Err(LOGICAL.to_owned()),
            other => return Err(unexpected("the letter of a segment", &[other])),
        }
        Ok(())
    }

    /// Reads the number of a constraint or objective, and gives its place in `parts`.
    fn function(&mut self, is_objective: bool) -> Result<usize, String> {
        let m = self.header.constraints;
        if is_objective {
            Ok(m + self.scanner.index(self.header.objectives, "objective")?)
        } else {
            self.scanner.index(m, "constraint")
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
        if is_objective {
            self.gradient_entries += count
        } else {
            self.jacobian_entries += count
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

    /// `F<index> <type> <arguments> <name>`. The library knows the two in the middle better.
    fn imported_function(&mut self) -> Result<(), String> {
        let index = self
            .scanner
            .index(self.header.functions, "imported function")?;
        self.scanner.integer()?;
        self.scanner.integer()?;
        let function = imported::find(self.scanner.name()?, self.choices.libraries)?;
        if self.expressions.functions[index]
            .replace(function)
            .is_some()
        {
            return Err(format!("imported function {index} is declared twice"));
        }
        self.scanner.end_line()
    }

    fn constraint_bounds(&mut self) -> Result<(), String> {
        for row in 0..self.header.constraints {
            self.scanner.end_line()?;
            let bounds = match self.scanner.letter()? {
                b'5' => {
                    // Which of the variable's bounds are finite, as the bounds themselves show.
                    self.scanner.integer()?;
                    let number = self.scanner.integer()?;
                    let n = self.header.variables;
                    if !(1..=n as i64).contains(&number) {
                        return Err(format!(
                            "the complement {number} is no variable from 1 to {n}"
                        ));
                    }
                    self.complements.push((row, number as usize - 1));
                    (f64::NEG_INFINITY, f64::INFINITY)
                }
                kind => interval(self.scanner, kind)?,
            };
            self.data.constraint_bounds.push(bounds);
        }
        self.scanner.end_line()
    }

    fn variable_bounds(&mut self) -> Result<(), String> {
        for _ in 0..self.header.variables {
            self.scanner.end_line()?;
            let kind = self.scanner.letter()?;
            self.data
                .variable_bounds
                .push(interval(self.scanner, kind)?);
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
        let mut functions: Vec<_> = self.parts[..m].iter().chain([&chosen]).map(join).collect();
        let cost = functions.split_off(m);
        let (variables, rows) = (&self.data.variable_bounds, &mut self.data.constraint_bounds);
        let products = Products::new(&self.complements, variables, rows);
        products.add_functions(&mut graph, &mut functions);
        self.y.resize(functions.len(), 0.0);
        functions.extend(cost);
        let Suffixes {
            marks,
            z,
            scaling: [variables, constraints, objectives],
        } = self.suffixes;
        self.data.objective_scaling = objective.and_then(|index| objectives.get(index));
        (self.data.variable_scaling, self.data.constraint_scaling) = (variables, constraints);
        let has_multipliers = self.y.iter().chain(&z).any(|&value| value != 0.0);
        let handover = Handover {
            options: self.header.options,
            bound_tolerance: self.header.bound_tolerance,
            objective,
            objective_count: self.header.objectives,
            multipliers: has_multipliers.then_some((self.y, z)),
            integers: self.header.integers,
            wants_suffixes: self.header.wants_suffixes,
            products,
            marks,
        };
        let content = Content {
            graph,
            functions,
            data: self.data,
        };
        (content, handover)
    }
}

fn interval(scanner: &mut Scanner<'_>, kind: u8) -> Result<(f64, f64), String> {
    Ok(match kind {
        b'0' => (scanner.real()?, scanner.real()?),
        b'1' => (f64::NEG_INFINITY, scanner.real()?),
        b'2' => (scanner.real()?, f64::INFINITY),
        b'3' => (f64::NEG_INFINITY, f64::INFINITY),
        b'4' => scanner.real().map(|value| (value, value))?,
        other => return Err(unexpected("a kind of bound from 0 to 4", &[other])),
    })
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
