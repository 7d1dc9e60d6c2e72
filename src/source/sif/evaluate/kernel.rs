//! All the instances of one element or group type, with a program for each order of derivative.

use super::program::{Program, Step, register_operands};
use crate::source::sif::function::{Binary, Degree, Function, Graph, Id, Node};
use crate::source::sif::limits;

/// What is known at the current point. Each stage builds on those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    /// Only what depends on parameters alone.
    Fixed,
    Values,
    Gradients,
    Hessians,
}

const STAGES: usize = 4;
const NARROW: usize = 8;
const WIDE: usize = 32;

/// A node that takes this many simple operations is kept for later stages, not computed again.
const WORTH_KEEPING: u32 = 8;

/// The numbers that programs read and write.
pub(super) struct Memory {
    /// x, the number 1, the argument of each row, then the streams.
    pub work: Vec<f64>,
    /// Where `work` holds 1.
    pub one: usize,
    pub registers: Vec<f64>,
}

/// A value or derivative of a type: a constant factor times a number in the work vector.
#[derive(Clone, Copy)]
pub(super) struct Output {
    pub factor: f64,
    /// Whether it is the same at every point.
    pub fixed: bool,
    pub place: Place,
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    /// Instance e has its number at `offset + e * stride`.
    Stream { offset: usize, stride: usize },
    /// The number is one of the instance's own variables.
    Variable(usize),
}

pub(super) struct Kernel {
    pub count: usize,
    pub linear: bool,
    /// Of degree 2 at most.
    pub quadratic: bool,
    pub value: Output,
    pub gradient: Vec<(usize, Output)>,
    /// Never in `Place::Variable`.
    pub hessian: Vec<((usize, usize), Output)>,
    /// For each instance in turn, where the work vector holds each of its `width` variables.
    arguments: Vec<u32>,
    width: usize,
    lanes: usize,
    programs: [Program; STAGES],
}

/// The instances of a type: for each in turn, its variables and its parameters.
pub(super) struct Instances {
    pub count: usize,
    pub arguments: Vec<u32>,
    pub parameters: Vec<f64>,
}

impl Kernel {
    pub fn new(
        function: &Function,
        instances: Instances,
        memory: &mut Memory,
    ) -> Result<Self, String> {
        let (graph, count) = (&function.graph, instances.count);
        let lanes = match count {
            ..3 => 1,
            3..=24 => NARROW,
            _ => WIDE,
        };
        let mut plan = Plan::new(graph, count.next_multiple_of(lanes), memory);
        let value = plan.output(function.value, Stage::Values);
        let gradient = function.gradient.iter();
        let gradient = gradient.map(|&(j, id)| (j, plan.output(id, Stage::Gradients)));
        let gradient = gradient.collect();
        let hessian = function.hessian.iter();
        let hessian = hessian.map(|&(place, id)| (place, plan.output(id, Stage::Hessians)));
        let hessian = hessian.collect();
        let programs = plan.programs();

        let registers = programs.iter().map(|p| p.registers * lanes).max();
        let registers = registers.unwrap_or(0).max(memory.registers.len());
        limits::STORED_VALUES.check(plan.end.saturating_add(registers))?;
        memory.work.resize(plan.end, 0.0);
        memory.registers.resize(registers, 0.0);
        for (node, stream) in graph.nodes().iter().zip(&plan.streams) {
            if let (&Node::Parameter(index), &Some(stream)) = (node, stream) {
                let values = instances.parameters[index..].iter();
                let values = values.step_by(instances.parameters.len() / count);
                (memory.work[stream..].iter_mut().zip(values)).for_each(|(to, from)| *to = *from);
            }
        }
        let kernel = Self {
            count,
            linear: function.is_linear(),
            quadratic: function.is_quadratic(),
            value,
            gradient,
            hessian,
            width: instances.arguments.len() / count,
            arguments: instances.arguments,
            lanes,
            programs,
        };
        kernel.run(Stage::Fixed, memory);
        Ok(kernel)
    }

    #[inline]
    pub fn run(&self, stage: Stage, memory: &mut Memory) {
        let program = &self.programs[stage as usize];
        if program.is_empty() {
            return;
        }
        let instances = (&self.arguments[..], self.width, self.count);
        let (work, registers) = (&mut memory.work, &mut memory.registers);
        match self.lanes {
            WIDE => program.run::<WIDE>(instances, work, registers),
            NARROW => program.run::<NARROW>(instances, work, registers),
            _ => program.run::<1>(instances, work, registers),
        }
    }

    #[inline]
    pub fn argument(&self, instance: usize, variable: usize) -> usize {
        self.arguments[instance * self.width + variable] as usize
    }

    /// Where the work vector holds an output of one instance, before its factor.
    #[inline]
    pub fn locate(&self, output: &Output, instance: usize) -> usize {
        match output.place {
            Place::Stream { offset, stride } => offset + instance * stride,
            Place::Variable(variable) => self.argument(instance, variable),
        }
    }

    #[inline]
    pub fn read(&self, output: &Output, instance: usize, work: &[f64]) -> f64 {
        output.factor * work[self.locate(output, instance)]
    }
}

/// Decides which stage computes which node, and which nodes are kept in streams.
struct Plan<'a> {
    graph: &'a Graph,
    roots: [Vec<Id>; STAGES],
    streams: Vec<Option<usize>>,
    stream_length: usize,
    /// The length of the work vector with the streams so far.
    end: usize,
    one: usize,
}

impl<'a> Plan<'a> {
    fn new(graph: &'a Graph, stream_length: usize, memory: &Memory) -> Self {
        Self {
            graph,
            roots: Default::default(),
            streams: vec![None; graph.nodes().len()],
            stream_length,
            end: memory.work.len(),
            one: memory.one,
        }
    }

    fn stream(&mut self, id: Id) -> usize {
        *self.streams[id].get_or_insert_with(|| {
            let start = self.end;
            self.end = start.saturating_add(self.stream_length);
            start
        })
    }

    fn output(&mut self, id: Id, stage: Stage) -> Output {
        let (factor, rest) = self.graph.factor(id);
        let fixed = self.graph.degree(id) == Degree::Fixed;
        let place = match rest.map(|id| (id, self.graph.nodes()[id])) {
            None => Place::Stream {
                offset: self.one,
                stride: 0,
            },
            Some((_, Node::Variable(index))) if stage != Stage::Hessians => Place::Variable(index),
            Some((id, _)) => {
                self.roots[if fixed { Stage::Fixed } else { stage } as usize].push(id);
                let offset = self.stream(id);
                Place::Stream { offset, stride: 1 }
            }
        };
        Output {
            factor,
            fixed,
            place,
        }
    }

    fn programs(&mut self) -> [Program; STAGES] {
        let costs = costs(self.graph);
        let mut computed = vec![false; costs.len()];
        let mut orders: [Vec<(Id, bool)>; STAGES] = Default::default();
        // The fixed stage runs first but is planned last, when the others have said what they need.
        for stage in [
            Stage::Values,
            Stage::Gradients,
            Stage::Hessians,
            Stage::Fixed,
        ] {
            orders[stage as usize] = self.order(stage, &costs, &mut computed);
        }
        orders.map(|order| {
            let step = |(id, load): (Id, bool)| match self.streams[id].map(|s| s as u32) {
                Some(stream) if load => Step::Load(id, stream),
                stream => Step::Compute(id, stream),
            };
            Program::new(self.graph, &order.into_iter().map(step).collect::<Vec<_>>())
        })
    }

    /// The nodes of one stage, operands first, each with whether it is loaded from a stream.
    fn order(&mut self, stage: Stage, costs: &[u32], computed: &mut [bool]) -> Vec<(Id, bool)> {
        let graph = self.graph;
        let (mut needed, mut read) = (vec![false; costs.len()], vec![false; costs.len()]);
        (self.roots[stage as usize].iter()).for_each(|&id| needed[id] = true);
        let mut order = Vec::new();
        for id in (0..costs.len()).rev() {
            if !needed[id] {
                continue;
            }
            let load = match graph.nodes()[id] {
                Node::Constant(_) => false,
                Node::Parameter(_) => true,
                _ if graph.degree(id) == Degree::Fixed && stage != Stage::Fixed => {
                    self.roots[Stage::Fixed as usize].push(id);
                    true
                }
                _ => computed[id] && (costs[id] >= WORTH_KEEPING || self.streams[id].is_some()),
            };
            if load {
                self.stream(id);
            } else {
                computed[id] = true;
                for operand in register_operands(graph, id) {
                    (needed[operand], read[operand]) = (true, true);
                }
            }
            if !load || read[id] {
                order.push((id, load));
            }
        }
        order.reverse();
        order
    }
}

/// Roughly what each node takes to compute from nothing, in multiplications.
fn costs(graph: &Graph) -> Vec<u32> {
    let mut costs: Vec<u32> = Vec::with_capacity(graph.nodes().len());
    for (id, &node) in graph.nodes().iter().enumerate() {
        let own = match node {
            Node::Constant(_) => 0,
            _ if graph.degree(id) == Degree::Fixed => 1,
            Node::Variable(_) => 2,
            Node::Binary(Binary::Add | Binary::Subtract | Binary::Multiply, ..) => 1,
            _ => WORTH_KEEPING,
        };
        let varying = node
            .operands()
            .filter(|&a| graph.degree(a) != Degree::Fixed);
        costs.push(varying.fold(own, |sum, a| sum.saturating_add(costs[a])));
    }
    costs
}
