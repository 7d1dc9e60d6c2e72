//! From the statements of one type to its value, gradient and Hessian.

use std::collections::BTreeMap;

use super::graph::{Degree, Graph, Id, Node};
use super::parser::parse;
use super::scope::{Scope, Type};
use super::{Library, Part, Role, Statement, identifier};
use crate::error::{Error, Result};
use crate::source::sif::card::{Card, EXPRESSION, FIELD_2, FIELD_3, FIELD_4, FIELD_5, FIELD_6};
use crate::source::sif::data::FunctionType;
use crate::source::sif::limits;
use crate::source::sif::name::{Name, Names};

/// Entries of a symmetric matrix, with row ≥ column.
type Triangle = Vec<((usize, usize), Id)>;

/// A type's function of its own variables. Derivatives that are always zero are left out.
pub(in crate::source::sif) struct Function {
    pub graph: Graph,
    pub value: Id,
    pub gradient: Vec<(usize, Id)>,
    pub hessian: Triangle,
}

impl Function {
    pub fn is_linear(&self) -> bool {
        let fixed = |&(_, id): &(usize, Id)| self.graph.degree(id) == Degree::Fixed;
        self.graph.degree(self.value) <= Degree::Affine
            && self.gradient.iter().all(fixed)
            && self.hessian.is_empty()
    }

    pub fn is_quadratic(&self) -> bool {
        let degree = |id: Id| self.graph.degree(id);
        degree(self.value) <= Degree::Quadratic
            && self
                .gradient
                .iter()
                .all(|&(_, id)| degree(id) <= Degree::Affine)
            && self
                .hessian
                .iter()
                .all(|&(_, id)| degree(id) == Degree::Fixed)
    }
}

impl Library {
    /// `shared` has, for each parameter, its value if all instances agree on it.
    pub fn function(
        &self,
        role: Role,
        kind: &FunctionType,
        shared: &[Option<f64>],
    ) -> Result<Function> {
        let (part, heading) = match role {
            Role::Element => (&self.elements, "ELEMENTS"),
            Role::Group => (&self.groups, "GROUPS"),
        };
        let (name, file) = (kind.name, &self.file);
        let at_type = |cause| Error::input(file, Some(kind.line), cause);
        let statements = part.types.get(&name).ok_or_else(|| {
            at_type(format!(
                "type `{name}` is not defined in the {heading} part: the file may be truncated"
            ))
        })?;
        let mut definition = Definition::new(self, part, role, kind);
        for statement in &part.globals {
            definition.run(statement)?;
        }
        let (ranges, formulas): (Vec<_>, Vec<_>) =
            statements.iter().partition(|s| s.card.code() == *b"R ");
        for Statement { card, .. } in ranges {
            let outcome = definition.range_card(card);
            outcome.map_err(|cause| Error::input(file, Some(card.line), cause))?;
        }
        definition.bind(shared).map_err(at_type)?;
        for statement in formulas {
            definition.run(statement)?;
        }
        definition.finish().map_err(at_type)
    }

    fn charge(&self, operations: usize) -> Result<(), String> {
        self.operations.set(self.operations.get() + operations);
        limits::OPERATIONS.check(self.operations.get())
    }
}

struct Definition<'a> {
    library: &'a Library,
    part: &'a Part,
    role: Role,
    kind: &'a FunctionType,
    scope: Scope,
    /// U: each internal variable as a combination of the type's variables.
    range: Vec<BTreeMap<usize, f64>>,
    value: Option<Id>,
    /// By internal variable, as is the Hessian.
    gradient: BTreeMap<usize, Id>,
    hessian: BTreeMap<(usize, usize), Id>,
}

impl<'a> Definition<'a> {
    fn new(library: &'a Library, part: &'a Part, role: Role, kind: &'a FunctionType) -> Self {
        let range = match kind.internals.len() {
            0 => (0..kind.variables.len())
                .map(|j| [(j, 1.0)].into())
                .collect(),
            count => vec![BTreeMap::new(); count],
        };
        Self {
            library,
            part,
            role,
            kind,
            scope: part.scope.clone(),
            range,
            value: None,
            gradient: BTreeMap::new(),
            hessian: BTreeMap::new(),
        }
    }

    fn find(&self, names: &Names, name: Name) -> Result<usize, String> {
        let kind = self.kind.name;
        let found = names.find(name);
        found.ok_or_else(|| format!("`{name}` is not defined as such a variable of type `{kind}`"))
    }

    /// The variable that a derivative card names.
    fn internal(&self, name: Name) -> Result<usize, String> {
        match (self.role, self.kind.internals.len()) {
            (Role::Group, _) => Ok(0),
            (Role::Element, 0) => self.find(&self.kind.variables, name),
            (Role::Element, _) => self.find(&self.kind.internals, name),
        }
    }

    fn range_card(&mut self, card: &Card) -> Result<(), String> {
        if self.kind.internals.len() == 0 {
            // Without internal variables SIFDecode checks the name and passes over the card.
            return self.internal(card.name(FIELD_2)).map(drop);
        }
        let row = self.find(&self.kind.internals, card.name(FIELD_2))?;
        for (name, number) in [(FIELD_3, FIELD_4), (FIELD_5, FIELD_6)] {
            let name = card.name(name);
            if name.is_blank() || name.bytes().starts_with(b"[") {
                break;
            }
            let value = card.real(number)?;
            if value != 0.0 {
                let column = self.find(&self.kind.variables, name)?;
                self.range[row].insert(column, value);
            }
        }
        Ok(())
    }

    /// Gives the variables and parameters their nodes.
    fn bind(&mut self, shared: &[Option<f64>]) -> Result<(), String> {
        let (kind, scope) = (self.kind, &mut self.scope);
        let mut variables = Vec::new();
        for (index, &name) in kind.variables.list().iter().enumerate() {
            variables.push(scope.graph.insert(Node::Variable(index)));
            scope.declare(&identifier(name), Type::Double, Some(variables[index]));
        }
        for (index, &name) in kind.parameters.list().iter().enumerate() {
            let id = match shared[index] {
                Some(value) => scope.graph.constant(value),
                None => scope.graph.insert(Node::Parameter(index)),
            };
            scope.declare(&identifier(name), Type::Double, Some(id));
        }
        for (&name, row) in kind.internals.list().iter().zip(&self.range) {
            if row.is_empty() {
                return Err(format!("internal variable `{name}` has no R card"));
            }
            let terms = row.iter().map(|(&j, &u)| (u, variables[j]));
            let id = scope.graph.combination(terms);
            scope.declare(&identifier(name), Type::Double, Some(id));
        }
        Ok(())
    }

    fn run(&mut self, statement: &Statement) -> Result<()> {
        let Err(cause) = self.execute(statement) else {
            return Ok(());
        };
        let (file, line) = (&self.library.file, statement.card.line);
        let externals = &self.part.externals;
        match &self.scope.unknown_call {
            Some(called) if self.library.has_fortran || externals.contains(called) => {
                Err(Error::Unsupported(format!(
                    "{file}:{line}: {called} is external Fortran, which the native back end cannot \
                     run; use --backend cutest"
                )))
            }
            _ => Err(Error::input(file, Some(line), cause)),
        }
    }

    fn execute(&mut self, Statement { card, expression }: &Statement) -> Result<(), String> {
        let code = card.code()[0];
        let (second, third) = (card.name(FIELD_2), card.name(FIELD_3));
        if matches!(code, b'A' | b'F' | b'G') && !third.is_blank() {
            let column = EXPRESSION.start + 1;
            return Err(format!(
                "the expression must start in column {column} or later"
            ));
        }
        self.library.charge(1 + expression.len() / 8)?;
        let value = parse(expression, &mut self.scope)?;
        let earlier = match code {
            b'A' => return self.scope.assign(&identifier(second), value, None),
            b'I' | b'E' => {
                let truth = self.scope.read(&identifier(second))?.truth()?;
                let condition = Some((truth, code == b'I'));
                return self.scope.assign(&identifier(third), value, condition);
            }
            b'F' => self.value.replace(value.number()?),
            b'G' => self
                .gradient
                .insert(self.internal(second)?, value.number()?),
            _ => {
                let (a, b) = (self.internal(second)?, self.internal(third)?);
                self.hessian.insert((a.max(b), a.min(b)), value.number()?)
            }
        };
        match earlier {
            Some(_) => Err("this value or derivative was given already".into()),
            None => Ok(()),
        }
    }

    fn finish(mut self) -> Result<Function, String> {
        let name = self.kind.name;
        let value = (self.value).ok_or_else(|| format!("type `{name}` has no F card"))?;
        self.library.charge(self.scope.size())?;
        let mut gradient = if self.gradient.is_empty() {
            let slopes = self.differentiate(&[(usize::MAX, value)])?;
            slopes.into_iter().map(|((_, j), id)| (j, id)).collect()
        } else {
            self.given_gradient()
        };
        gradient.retain(|&(_, id)| !self.scope.graph.is_zero(id));
        let mut hessian = if self.hessian.is_empty() {
            self.differentiate(&gradient)?
        } else {
            self.given_hessian()?
        };
        hessian.retain(|&(_, id)| !self.scope.graph.is_zero(id));
        Ok(Function {
            graph: self.scope.graph,
            value,
            gradient,
            hessian,
        })
    }

    /// The derivative of each (row, node) by each variable up to that row.
    fn differentiate(&mut self, roots: &[(usize, Id)]) -> Result<Triangle, String> {
        let count = roots.iter().map(|&(_, id)| id + 1).max().unwrap_or(0);
        let graph = &mut self.scope.graph;
        let mut entries = Vec::new();
        for variable in 0..self.kind.variables.len() {
            let before = graph.nodes().len();
            let slopes = graph.differentiate(count, variable)?;
            let added = graph.nodes().len() - before;
            self.library.charge(added + count / 8 + roots.len())?;
            let rows = roots.iter().filter(|&&(row, _)| row >= variable);
            entries.extend(rows.map(|&(row, id)| ((row, variable), slopes[id])));
        }
        Ok(entries)
    }

    /// Uᵀg.
    fn given_gradient(&mut self) -> Vec<(usize, Id)> {
        let mut terms: BTreeMap<usize, Vec<(f64, Id)>> = BTreeMap::new();
        for (&internal, &id) in &self.gradient {
            for (&j, &u) in &self.range[internal] {
                terms.entry(j).or_default().push((u, id));
            }
        }
        let sum = |(j, terms)| (j, self.scope.graph.combination(terms));
        terms.into_iter().map(sum).collect()
    }

    /// UᵀHU.
    fn given_hessian(&mut self) -> Result<Triangle, String> {
        let mut terms: BTreeMap<(usize, usize), Vec<(f64, Id)>> = BTreeMap::new();
        for (&(a, b), &id) in &self.hessian {
            if self.scope.graph.is_zero(id) {
                continue;
            }
            (self.library).charge(self.range[a].len() * self.range[b].len())?;
            for (&j, &u) in &self.range[a] {
                for (&k, &v) in self.range[b].iter().filter(|&(&k, _)| a != b || k <= j) {
                    let copies = if a != b && j == k { 2.0 } else { 1.0 };
                    let entry = terms.entry((j.max(k), j.min(k))).or_default();
                    entry.push((copies * u * v, id));
                }
            }
        }
        let sum = |(place, terms)| (place, self.scope.graph.combination(terms));
        Ok(terms.into_iter().map(sum).collect())
    }
}
