//! The long expressions of a tape, and those of them that get a variable of their own.
//!
//! A long sum is cut once. A chain, each of whose links is long since it holds all before it, is cut
//! wherever a link has gathered a few variables since the last cut.

use std::ops::Range;

use super::super::limits;
use super::super::tape::{Step, Tape};
use super::kinks::Kinks;
use crate::source::lifting::{Forecast, LONG, Written};

/// A link of a chain may hold this many variables. Fewer give more rows, and more give larger blocks.
const LINK: usize = 4;

/// What the users of a quantity do with its gradient. A step with one operand only scales the
/// gradient, so its users count as those of the operand.
#[derive(Clone, Copy, Default)]
struct Usage {
    uses: u32,
    width: u32,
    is_in_nonlinear_step: bool,
    /// Whether it is needed whichever way each `if` goes. Otherwise it may be undefined.
    is_always_needed: bool,
    function: u32,
}

pub(in crate::source::nl) struct Longest {
    pub variables: usize,
    pub function: usize,
    /// The function that is applied to it, if one is.
    pub user: Option<&'static str>,
}

#[derive(Default)]
pub(in crate::source::nl) struct Lifts {
    /// In rising order.
    pub steps: Vec<usize>,
    pub is_worthwhile: bool,
    pub longest_lifted: Option<Longest>,
    /// Of those that may be undefined, and so cannot be lifted.
    pub longest_left: Option<Longest>,
}

impl Lifts {
    /// The exact ones of `kinks` are replaced already.
    pub fn find(tape: &Tape, kinks: &Kinks) -> Self {
        if !may_have_long_operand(tape) {
            return Self::default();
        }
        let mut replaced = vec![None; tape.steps.len()];
        for (index, kink) in (0_u32..).zip(&kinks.0).filter(|(_, kink)| kink.is_exact) {
            replaced[kink.step] = Some(index);
        }
        let replaced = |step: usize| replaced[step].map(|index| &kinks.0[index as usize].shape);
        let sizes = sizes(tape, |step| replaced(step).is_some());
        let usages = usages(tape, &sizes, |step| {
            replaced(step).map(|shape| shape.operands())
        });
        let is_long = |step: usize| {
            let (quantity, usage) = (tape.variables + step, usages[tape.variables + step]);
            sizes[quantity] as usize > LONG
                && tape.edges(step).len() > 1
                && (usage.is_in_nonlinear_step || usage.uses > 1)
        };

        let mut lifts = Self::default();
        let mut forecast = Forecast::new(tape.variables, tape.operands.len());
        let mut supports = Supports::new(tape);
        for step in 0..tape.first_function - tape.variables {
            let (quantity, usage) = (tape.variables + step, usages[tape.variables + step]);
            if replaced(step).is_some() || usage.uses == 0 {
                supports.push_variable();
                continue;
            }
            supports.push_union(tape.operands_of(step));
            if limits::GRADIENT_TERMS.check(supports.visits).is_err() {
                lifts.steps.clear();
                break;
            }
            if is_long(step) && usage.is_always_needed {
                let written = Written {
                    variables: sizes[quantity] as usize,
                    uses: usage.uses as usize,
                    width: usage.width as usize,
                };
                forecast.add_written(written);
                if supports.of(quantity).len() > LINK {
                    forecast.add_row(supports.of(quantity), written);
                    supports.pop();
                    supports.push_variable();
                    lifts.steps.push(step);
                }
            }
        }
        lifts.is_worthwhile = !lifts.steps.is_empty() && forecast.favours_lifting();
        [lifts.longest_lifted, lifts.longest_left] = [true, false].map(|is_liftable| {
            let long = (0..tape.steps.len()).filter(|&step| is_long(step));
            let quantity = (long.map(|step| tape.variables + step))
                .filter(|&quantity| usages[quantity].is_always_needed == is_liftable)
                .max_by_key(|&quantity| sizes[quantity])?;
            Some(Longest {
                variables: sizes[quantity] as usize,
                function: usages[quantity].function as usize,
                user: user(tape, quantity),
            })
        });
        lifts
    }
}

/// An upper bound on the variables of a quantity, from their number and their least and greatest.
#[derive(Clone, Copy)]
struct Extent {
    count: u32,
    first: u32,
    last: u32,
}

impl Extent {
    fn of_variable(index: usize) -> Self {
        Self {
            count: 1,
            first: index as u32,
            last: index as u32,
        }
    }

    fn of_union(extents: &[Self], operands: &[u32]) -> Self {
        let mut all = Self {
            count: 0,
            first: u32::MAX,
            last: 0,
        };
        for one in operands.iter().map(|&operand| extents[operand as usize]) {
            all.count = all.count.saturating_add(one.count);
            (all.first, all.last) = (all.first.min(one.first), all.last.max(one.last));
        }
        all.count = all.count.min(all.last.saturating_sub(all.first) + 1);
        all
    }
}

/// One quick pass spares most models the rest.
fn may_have_long_operand(tape: &Tape) -> bool {
    let mut extents: Vec<_> = (0..tape.variables).map(Extent::of_variable).collect();
    (0..tape.first_function - tape.variables).any(|step| {
        let extent = Extent::of_union(&extents, tape.operands_of(step));
        extents.push(extent);
        extent.count as usize > LONG
    })
}

/// The variables of each quantity as written. The count is exact if no operand is long.
fn sizes(tape: &Tape, is_replaced: impl Fn(usize) -> bool) -> Vec<u32> {
    let mut extents: Vec<_> = (0..tape.variables).map(Extent::of_variable).collect();
    let mut supports = Supports::new(tape);
    for step in 0..tape.steps.len() {
        let operands = tape.operands_of(step);
        let mut extent = Extent::of_union(&extents, operands);
        if is_replaced(step) {
            extent = Extent::of_variable(tape.variables + step);
            supports.push_variable();
        } else if operands
            .iter()
            .all(|&u| extents[u as usize].count as usize <= LONG)
        {
            supports.push_union(operands);
            extent.count = supports.of(tape.variables + step).len() as u32;
        } else {
            // It is long, so nothing reads its support.
            supports.push_union(&[]);
        }
        extents.push(extent);
    }
    extents.into_iter().map(|extent| extent.count).collect()
}

/// `pieces` gives what the rows of a replaced kink hold.
fn usages(tape: &Tape, sizes: &[u32], pieces: impl Fn(usize) -> Option<Vec<u32>>) -> Vec<Usage> {
    let mut usages = vec![Usage::default(); tape.values.len()];
    let row = |function| Usage {
        uses: 1,
        is_always_needed: true,
        function,
        ..Usage::default()
    };
    for (function, usage) in (0..).zip(&mut usages[tape.first_function..]) {
        *usage = row(function);
    }
    for (step, &kind) in tape.steps.iter().enumerate().rev() {
        let (own, operands) = (usages[tape.variables + step], tape.operands_of(step));
        let mut add = |operand: u32, usage: Usage| usages[operand as usize].add(usage);
        if own.uses == 0 {
            continue;
        }
        if let Some(pieces) = pieces(step) {
            pieces
                .into_iter()
                .for_each(|piece| add(piece, row(own.function)));
            continue;
        }
        let is_if = matches!(kind, Step::Choice(_)) && tape.extreme(step).is_none();
        let mut usage = if operands.len() == 1 {
            own
        } else {
            row(own.function)
        };
        usage.is_in_nonlinear_step |= kind != Step::Sum;
        usage.is_always_needed = own.is_always_needed && !is_if;
        operands.iter().for_each(|&operand| add(operand, usage));
        for &(a, b) in kind.curved_pairs(&tape.calls) {
            for (u, v) in [(operands[a], operands[b]), (operands[b], operands[a])] {
                add(
                    u,
                    Usage {
                        uses: 0,
                        width: sizes[v as usize],
                        ..usage
                    },
                );
            }
        }
        // A jump has no edges, but its operands' gradients are planned all the same.
        let unseen = Usage {
            is_always_needed: usage.is_always_needed,
            ..row(own.function)
        };
        match kind {
            Step::Choice(condition) if is_if => add(
                condition,
                Usage {
                    is_always_needed: own.is_always_needed,
                    ..unseen
                },
            ),
            Step::Jump(_, operands) => operands.into_iter().for_each(|u| add(u, unseen)),
            _ => {}
        }
    }
    usages
}

impl Usage {
    fn add(&mut self, other: Self) {
        self.uses = self.uses.saturating_add(other.uses);
        self.width = self.width.max(other.width);
        self.is_in_nonlinear_step |= other.is_in_nonlinear_step;
        self.is_always_needed |= other.is_always_needed;
        self.function = other.function;
    }
}

/// The name of a nonlinear step that uses a quantity.
fn user(tape: &Tape, quantity: usize) -> Option<&'static str> {
    let users =
        (0..tape.steps.len()).filter(|&step| tape.operands_of(step).contains(&(quantity as u32)));
    users.filter_map(|step| tape.steps[step].name()).next()
}

/// The set of variables of each quantity so far. A quantity that gets a variable lends it its number.
struct Supports {
    spans: Vec<Range<u32>>,
    columns: Vec<u32>,
    /// The last quantity whose union held each variable.
    marks: Vec<u32>,
    visits: usize,
}

impl Supports {
    fn new(tape: &Tape) -> Self {
        let n = tape.variables as u32;
        Self {
            spans: (0..n).map(|i| i..i + 1).collect(),
            columns: (0..n).collect(),
            marks: vec![u32::MAX; tape.values.len()],
            visits: 0,
        }
    }

    fn of(&self, quantity: usize) -> &[u32] {
        let span = &self.spans[quantity];
        &self.columns[span.start as usize..span.end as usize]
    }

    fn push_variable(&mut self) {
        let start = self.columns.len() as u32;
        self.columns.push(self.spans.len() as u32);
        self.spans.push(start..start + 1);
    }

    fn push_union(&mut self, operands: &[u32]) {
        if let [operand] = operands {
            return self.spans.push(self.spans[*operand as usize].clone());
        }
        let (quantity, start) = (self.spans.len() as u32, self.columns.len() as u32);
        for &operand in operands {
            for entry in self.spans[operand as usize].clone() {
                let column = self.columns[entry as usize];
                if std::mem::replace(&mut self.marks[column as usize], quantity) != quantity {
                    self.columns.push(column);
                }
                self.visits += 1;
            }
        }
        self.spans.push(start..self.columns.len() as u32);
    }

    /// Takes back a union of several operands.
    fn pop(&mut self) {
        if let Some(span) = self.spans.pop() {
            self.columns.truncate(span.start as usize);
        }
    }
}
