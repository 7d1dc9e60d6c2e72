//! Parses each card once, gathers loops and runs them.

use super::Data;
use super::builder::Builder;
use super::field::find_integer;
use super::parameters::{Assignment, Parameters};
use super::record::{Record, Section};
use crate::source::sif::card::{Card, FIELD_2, FIELD_3, FIELD_5};
use crate::source::sif::limits;
use crate::source::sif::name::Name;

/// A line and what is wrong there.
type Fault = (usize, String);

struct Statement {
    line: usize,
    action: Action,
}

enum Action {
    Assign(Assignment),
    Record(Record),
    Loop(Loop),
}

/// The counter and its limits are numbers of integer parameters.
struct Loop {
    counter: usize,
    first: usize,
    last: usize,
    step: Option<usize>,
    body: Vec<Statement>,
    /// The steps of one trip, without those of inner loops.
    cost: usize,
}

pub(super) struct Script<'a> {
    settings: &'a [(Name, f64)],
    parameters: Parameters,
    builder: Builder,
    open: Vec<(usize, Loop)>,
    held_cards: usize,
    steps: usize,
}

impl<'a> Script<'a> {
    pub fn new(settings: &'a [(Name, f64)]) -> Self {
        Self {
            settings,
            parameters: Parameters::default(),
            builder: Builder::default(),
            open: Vec::new(),
            held_cards: 0,
            steps: 0,
        }
    }

    /// The line of the innermost loop that has not ended.
    pub fn open_loop(&self) -> Option<usize> {
        self.open.last().map(|(line, _)| *line)
    }

    pub fn finish(self) -> Result<Data, String> {
        drop(self.parameters);
        self.builder.finish()
    }

    pub fn accept(&mut self, card: &Card, section: Section) -> Result<(), Fault> {
        let line = card.line;
        match &card.code() {
            b"OD" => self.close_loop(),
            b"ND" => (0..self.open.len()).try_for_each(|_| self.close_loop()),
            _ => match self.compile(card, section).map_err(|cause| (line, cause))? {
                Some(action) => self.submit(Statement { line, action }),
                None => Ok(()),
            },
        }
    }

    fn compile(&mut self, card: &Card, section: Section) -> Result<Option<Action>, String> {
        let integers = &self.parameters.integer_names;
        let name = card.name(FIELD_2);
        match &card.code() {
            b"DO" => {
                limits::LOOP_DEPTH.check(self.open.len() + 1)?;
                let opened = Loop {
                    first: find_integer(integers, card.name(FIELD_3))?,
                    last: find_integer(integers, card.name(FIELD_5))?,
                    counter: self.parameters.declare_integer(name)?,
                    step: None,
                    body: Vec::new(),
                    cost: 1,
                };
                self.open.push((card.line, opened));
                Ok(None)
            }
            b"DI" => {
                if let Some((_, innermost)) = self.open.last_mut()
                    && integers.find(name) == Some(innermost.counter)
                {
                    innermost.step = Some(find_integer(integers, card.name(FIELD_3))?);
                }
                Ok(None)
            }
            &code if Parameters::is_assignment(code) => {
                let mut settings = self.settings.iter().rev();
                let setting = settings.find(|(set, _)| card.settable && *set == name);
                let assignment = self.parameters.compile(card, setting.map(|set| set.1))?;
                Ok(Some(Action::Assign(assignment)))
            }
            [prefix, _] if !self.open.is_empty() && !matches!(prefix, b'X' | b'Z') => {
                Err("a card in a loop must set a parameter, or start with X or Z".into())
            }
            _ => Ok(Record::compile(card, section, integers)?.map(Action::Record)),
        }
    }

    fn close_loop(&mut self) -> Result<(), Fault> {
        let Some((line, closed)) = self.open.pop() else {
            return Ok(());
        };
        let action = Action::Loop(closed);
        self.submit(Statement { line, action })
    }

    /// Adds a statement to the open loop, or runs it if there is none.
    fn submit(&mut self, statement: Statement) -> Result<(), Fault> {
        let Some((line, innermost)) = self.open.last_mut() else {
            self.held_cards = 0;
            return self.run(&statement, false);
        };
        innermost.cost += match statement.action {
            Action::Assign(Assignment::Integer(..)) | Action::Loop(_) => 1,
            Action::Assign(Assignment::Real(..)) => 4,
            Action::Record(_) => 8,
        };
        innermost.body.push(statement);
        self.held_cards += 1;
        let within = limits::LOOP_CARDS.check(self.held_cards);
        within.map_err(|cause| (*line, cause))
    }

    #[inline]
    fn run(&mut self, statement: &Statement, nested: bool) -> Result<(), Fault> {
        match &statement.action {
            Action::Assign(assignment) => self.parameters.assign(assignment),
            Action::Record(record) => self.builder.apply(record, &self.parameters),
            Action::Loop(repeated) => return self.run_loop(repeated, statement.line, nested),
        }
        .map_err(|cause| (statement.line, cause))
    }

    fn run_loop(&mut self, repeated: &Loop, line: usize, nested: bool) -> Result<(), Fault> {
        let value = |index: usize| i64::from(self.parameters.integers[index]);
        let (first, last) = (value(repeated.first), value(repeated.last));
        let step = repeated.step.map_or(1, value);
        // SIFDecode counts down in an outermost loop only.
        if !(step > 0 && first <= last || step < 0 && first >= last && !nested) {
            return Ok(());
        }
        let trips = (last - first) / step + 1;
        let steps = usize::try_from(trips).unwrap_or(usize::MAX);
        self.steps = (self.steps).saturating_add(steps.saturating_mul(repeated.cost));
        let within = limits::LOOP_STEPS.check(self.steps);
        within.map_err(|cause| (line, cause))?;
        for trip in 0..trips {
            self.parameters.integers[repeated.counter] = (first + trip * step) as i32;
            for statement in &repeated.body {
                self.run(statement, true)?;
            }
        }
        Ok(())
    }
}
