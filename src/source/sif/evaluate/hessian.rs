//! The Hessian of L: Σ multiplier(r) (φ′ ∇²a(r) + φ″ ∇a(r) ∇a(r)ᵀ) over the rows r.

use super::Functions;
use super::groups::GroupKernel;
use super::kernel::{Kernel, Place};
use super::outer::OuterProducts;
use super::pattern::Pattern;
use super::rows::{Rows, Term};
use crate::source::sif::data::{Entry, Instance};
use crate::source::sif::limits;

pub(super) struct Hessian {
    pub pattern: Pattern,
    /// The part of ∇²f that is the same at every point; empty if there is none.
    constant: Vec<f64>,
    varying: Terms,
    slots: Vec<u32>,
    /// For each row, multiplier · φ′ and multiplier · φ″.
    slope_weights: Vec<f64>,
    curvature_weights: Vec<f64>,
}

#[derive(Default)]
struct Terms {
    elements: Vec<ElementTerms>,
    /// From the slope weights of rows to the weights of elements.
    uses: Vec<Term>,
    element_weights: Vec<f64>,
    outer: OuterProducts,
}

/// The second derivatives of all elements of one type.
struct ElementTerms {
    count: usize,
    first_weight: usize,
    first_slot: usize,
    /// The offset, stride and factor of each derivative.
    outputs: Vec<(usize, usize, f64)>,
    /// (element, derivative) where a mixed derivative lands on the diagonal, and so counts twice.
    doubled: Vec<(usize, usize)>,
}

impl Hessian {
    /// `uses` has (row, element) entries. `linear` says whether the whole problem is.
    pub fn new(
        functions: &Functions,
        uses: &[Entry],
        instances: &[Instance],
        linear: bool,
    ) -> Result<Self, String> {
        let (rows, kernels) = (&functions.rows, &functions.elements);
        let plain_objective = rows.len() - 1;
        let is_fixed = |kernel: &Kernel| kernel.hessian.iter().all(|(_, output)| output.fixed);
        let mut constant_kinds: Vec<bool> = kernels.iter().map(is_fixed).collect();
        for entry in uses.iter().filter(|e| e.row as usize != plain_objective) {
            constant_kinds[instances[entry.column as usize].kind as usize] = false;
        }
        let terms = kernels
            .iter()
            .map(|k| k.count.saturating_mul(k.hessian.len()));
        limits::DERIVATIVE_TERMS.check(terms.fold(0, usize::saturating_add))?;

        let (mut entries, mut blocks) = (Vec::new(), Vec::new());
        let mut part = |constant: bool| {
            let kinds = constant_kinds.iter().map(|&kind| kind == constant);
            let mut terms = Terms::of_elements(kernels, kinds, uses, instances, &mut entries);
            let curved = functions.groups.iter();
            let members = curved
                .filter(|g| !g.kernel.hessian.is_empty())
                .flat_map(|group| {
                    let fixed = is_fixed(&group.kernel);
                    let all = group.rows.iter().map(|&row| row as usize);
                    all.filter(move |&r| constant == (fixed && r >= functions.m && rows.linear[r]))
                });
            terms.outer = OuterProducts::new(members, rows, &mut entries, &mut blocks)?;
            Ok::<_, String>((terms, entries.len()))
        };
        let (mut varying, varying_slots) = part(false)?;
        let (mut fixed, first_quadratic) = part(true)?;
        entries.extend(functions.quadratic.iter().map(|q| (q.row, q.column)));
        if !linear && entries.is_empty() && blocks.is_empty() {
            // An empty pattern would declare a linear program, which |x| is not.
            entries.push((0, 0));
        }
        let (pattern, placement) = Pattern::new(functions.n, &entries, &blocks)?;
        drop(entries);
        let (mut slots, mut runs) = (placement.slots, placement.runs.into_iter());
        varying.outer.place(&mut runs);
        fixed.outer.place(&mut runs);

        let mut slope_weights = vec![0.0; rows.len()];
        let mut curvature_weights = vec![0.0; rows.len()];
        let mut constant = Vec::new();
        if !(fixed.elements.is_empty() && fixed.outer.is_empty() && functions.quadratic.is_empty())
        {
            constant.resize(pattern.len(), 0.0);
            slope_weights.fill(1.0);
            let work = &functions.memory.work;
            weigh(
                &functions.groups,
                work,
                &mut slope_weights,
                &mut curvature_weights,
            );
            let weights = (&slope_weights[..], &curvature_weights[..]);
            fixed.add(rows, work, weights, &slots, &mut constant);
            for (entry, &slot) in functions.quadratic.iter().zip(&slots[first_quadratic..]) {
                constant[slot as usize] += entry.value;
            }
        }
        slots.truncate(varying_slots);
        slots.shrink_to_fit();
        Ok(Self {
            pattern,
            constant,
            varying,
            slots,
            slope_weights,
            curvature_weights,
        })
    }

    /// Whether the result depends on the point or the multipliers.
    pub fn varies(&self) -> bool {
        !(self.varying.elements.is_empty() && self.varying.outer.is_empty())
    }

    pub fn write(&mut self, functions: &Functions, weight: f64, y: &[f64], values: &mut [f64]) {
        if self.constant.is_empty() || weight == 0.0 {
            values.fill(0.0);
        } else {
            (values.iter_mut().zip(&self.constant))
                .for_each(|(value, term)| *value = weight * term);
        }
        if !self.varies() {
            return;
        }
        let (slopes, curvatures) = (&mut self.slope_weights, &mut self.curvature_weights);
        slopes[..functions.m].copy_from_slice(y);
        slopes[functions.m..].fill(weight);
        let work = &functions.memory.work;
        weigh(&functions.groups, work, slopes, curvatures);
        (self.varying).add(
            &functions.rows,
            work,
            (slopes, curvatures),
            &self.slots,
            values,
        );
    }
}

/// Turns the multipliers in `slopes` into both weights. A zero multiplier hides a NaN.
fn weigh(groups: &[GroupKernel], work: &[f64], slopes: &mut [f64], curvatures: &mut [f64]) {
    for group in groups {
        for (index, &row) in group.rows.iter().enumerate() {
            let row = row as usize;
            (slopes[row], curvatures[row]) = match slopes[row] {
                0.0 => (0.0, 0.0),
                multiplier => (
                    multiplier * group.slope(index, work),
                    multiplier * group.curvature(index, work),
                ),
            };
        }
    }
}

impl Terms {
    /// The terms of the chosen types, whose positions are appended to `entries`.
    fn of_elements(
        kernels: &[Kernel],
        chosen: impl Iterator<Item = bool>,
        uses: &[Entry],
        instances: &[Instance],
        entries: &mut Vec<(u32, u32)>,
    ) -> Self {
        let mut terms = Self::default();
        let mut first_weights = vec![None; kernels.len()];
        let mut weight_count = 0;
        for ((kernel, chosen), first) in kernels.iter().zip(chosen).zip(&mut first_weights) {
            if chosen && !kernel.hessian.is_empty() {
                *first = Some(weight_count);
                (terms.elements).push(ElementTerms::new(kernel, weight_count, entries));
                weight_count += kernel.count;
            }
        }
        terms.element_weights = vec![0.0; weight_count];
        terms.uses.extend(uses.iter().filter_map(|entry| {
            let Instance { kind, index } = instances[entry.column as usize];
            let element = first_weights[kind as usize]? + index as usize;
            Some(Term::new(element, entry.row as usize, entry.value))
        }));
        terms
    }

    fn add(
        &mut self,
        rows: &Rows,
        work: &[f64],
        (slope_weights, curvature_weights): (&[f64], &[f64]),
        slots: &[u32],
        values: &mut [f64],
    ) {
        let weights = &mut self.element_weights[..];
        weights.fill(0.0);
        for term in &self.uses {
            weights[term.to as usize] += term.factor * slope_weights[term.from as usize];
        }
        for elements in &self.elements {
            elements.add(work, weights, slots, values);
        }
        self.outer.add(rows, curvature_weights, slots, values);
    }
}

impl ElementTerms {
    fn new(kernel: &Kernel, first_weight: usize, entries: &mut Vec<(u32, u32)>) -> Self {
        let first_slot = entries.len();
        let mut doubled = Vec::new();
        entries.reserve(kernel.count * kernel.hessian.len());
        for element in 0..kernel.count {
            for (derivative, &((a, b), _)) in kernel.hessian.iter().enumerate() {
                let (i, j) = (kernel.argument(element, a), kernel.argument(element, b));
                entries.push((i.max(j) as u32, i.min(j) as u32));
                if i == j && a != b {
                    doubled.push((element, derivative));
                }
            }
        }
        let outputs = kernel.hessian.iter().map(|(_, output)| match output.place {
            Place::Stream { offset, stride } => (offset, stride, output.factor),
            Place::Variable(_) => unreachable!("second derivatives are kept in streams"),
        });
        Self {
            count: kernel.count,
            first_weight,
            first_slot,
            outputs: outputs.collect(),
            doubled,
        }
    }

    fn add(&self, work: &[f64], weights: &[f64], slots: &[u32], values: &mut [f64]) {
        let weights = &weights[self.first_weight..][..self.count];
        let (slots, width) = (&slots[self.first_slot..], self.outputs.len());
        let mut add = |element: usize, slot: u32, (offset, stride, factor): (usize, usize, f64)| {
            values[slot as usize] += weights[element] * factor * work[offset + element * stride];
        };
        for element in (0..self.count).filter(|&element| weights[element] != 0.0) {
            for (&slot, &output) in slots[element * width..][..width].iter().zip(&self.outputs) {
                add(element, slot, output);
            }
        }
        for &(element, derivative) in &self.doubled {
            if weights[element] != 0.0 {
                add(
                    element,
                    slots[element * width + derivative],
                    self.outputs[derivative],
                );
            }
        }
    }
}
