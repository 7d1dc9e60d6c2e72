//! Flat register programs that run over many instances of a type at once.

use std::array::from_fn;

use crate::source::sif::function::{Binary, Graph, Id, Node, Unary};

type Register = u32;

/// The first register is the one written. A stream is a run of the work vector with one value for
/// each instance, known by its offset.
#[derive(Clone, Copy)]
enum Instruction {
    Gather(Register, u32),
    Load(Register, u32),
    Store(u32, Register),
    Constant(Register, f64),
    Scale(Register, Register, f64),
    Shift(Register, Register, f64),
    Add(Register, Register, Register),
    Subtract(Register, Register, Register),
    Multiply(Register, Register, Register),
    Divide(Register, Register, Register),
    Sqrt(Register, Register),
    Unary(Register, Unary, Register),
    Binary(Register, Binary, Register, Register),
    Select(Register, Register, Register, Register),
}

/// How a program comes by a node.
#[derive(Clone, Copy)]
pub(super) enum Step {
    Load(Id, u32),
    /// Computes the node, and stores it if it has a stream.
    Compute(Id, Option<u32>),
}

#[derive(Default)]
pub(super) struct Program {
    instructions: Vec<Instruction>,
    pub registers: usize,
}

/// The operands that must be in registers: a constant summand or factor need not.
pub(super) fn register_operands(graph: &Graph, id: Id) -> impl Iterator<Item = Id> {
    let node = graph.nodes()[id];
    let immediate = matches!(node, Node::Binary(Binary::Add | Binary::Multiply, a, _)
        if graph.value(a).is_some());
    node.operands().skip(usize::from(immediate))
}

impl Program {
    /// Operands come before their users in `steps`. A register is reused after its last reader.
    pub fn new(graph: &Graph, steps: &[Step]) -> Self {
        let mut readers = vec![0_u32; graph.nodes().len()];
        for step in steps {
            if let Step::Compute(id, _) = *step {
                register_operands(graph, id).for_each(|operand| readers[operand] += 1);
            }
        }
        let mut program = Self::default();
        let mut register_of = vec![0; readers.len()];
        let mut free = Vec::new();
        for &step in steps {
            let (Step::Load(id, _) | Step::Compute(id, _)) = step;
            if let Step::Compute(..) = step {
                for operand in register_operands(graph, id) {
                    readers[operand] -= 1;
                    if readers[operand] == 0 {
                        free.push(register_of[operand]);
                    }
                }
            }
            let to = free.pop().unwrap_or_else(|| {
                program.registers += 1;
                program.registers as Register - 1
            });
            register_of[id] = to;
            let instructions = &mut program.instructions;
            match step {
                Step::Load(_, stream) => instructions.push(Instruction::Load(to, stream)),
                Step::Compute(_, stream) => {
                    instructions.push(instruction(graph, id, &register_of));
                    instructions.extend(stream.map(|stream| Instruction::Store(stream, to)));
                }
            }
            if readers[id] == 0 {
                free.push(to);
            }
        }
        program
    }

    pub fn is_empty(&self) -> bool {
        self.instructions.is_empty()
    }

    /// Runs over `count` instances, `LANES` at a time. Instance e reads its variable v from
    /// `work[arguments[e * width + v]]`. Streams are padded to a whole number of blocks.
    pub fn run<const LANES: usize>(
        &self,
        (arguments, width, count): (&[u32], usize, usize),
        work: &mut [f64],
        registers: &mut [f64],
    ) {
        let (registers, _) = registers.as_chunks_mut::<LANES>();
        let mut first = 0;
        while first < count {
            let active = LANES.min(count - first);
            let arguments = &arguments[first * width..][..active * width];
            for instruction in &self.instructions {
                let get = |register: Register| &registers[register as usize];
                macro_rules! each {
                    ($to:ident, $($operand:ident),+ => $value:expr) => {{
                        $(let $operand = get($operand);)+
                        let result = from_fn(|lane| {
                            $(let $operand = $operand[lane];)+
                            $value
                        });
                        registers[$to as usize] = result;
                    }};
                }
                match *instruction {
                    Instruction::Gather(to, variable) => {
                        for (lane, value) in registers[to as usize][..active].iter_mut().enumerate()
                        {
                            *value = work[arguments[lane * width + variable as usize] as usize];
                        }
                    }
                    Instruction::Load(to, stream) => registers[to as usize]
                        .copy_from_slice(&work[stream as usize + first..][..LANES]),
                    Instruction::Store(stream, from) => {
                        work[stream as usize + first..][..LANES].copy_from_slice(get(from));
                    }
                    Instruction::Constant(to, value) => registers[to as usize] = [value; LANES],
                    Instruction::Scale(to, a, factor) => each!(to, a => factor * a),
                    Instruction::Shift(to, a, offset) => each!(to, a => offset + a),
                    Instruction::Add(to, a, b) => each!(to, a, b => a + b),
                    Instruction::Subtract(to, a, b) => each!(to, a, b => a - b),
                    Instruction::Multiply(to, a, b) => each!(to, a, b => a * b),
                    Instruction::Divide(to, a, b) => each!(to, a, b => a / b),
                    Instruction::Sqrt(to, a) => each!(to, a => a.sqrt()),
                    Instruction::Select(to, condition, a, b) => {
                        each!(to, condition, a, b => if condition != 0.0 { a } else { b });
                    }
                    // Library calls are dear, so the padding is spared them.
                    Instruction::Unary(to, operation, a) => {
                        let mut values = *get(a);
                        for value in &mut values[..active] {
                            *value = operation.apply(*value);
                        }
                        registers[to as usize] = values;
                    }
                    Instruction::Binary(to, operation, a, b) => {
                        let mut values = *get(a);
                        for (value, &b) in values[..active].iter_mut().zip(get(b)) {
                            *value = operation.apply(*value, b);
                        }
                        registers[to as usize] = values;
                    }
                }
            }
            first += LANES;
        }
    }
}

fn instruction(graph: &Graph, id: Id, register: &[Register]) -> Instruction {
    let to = register[id];
    match graph.nodes()[id] {
        Node::Constant(bits) => Instruction::Constant(to, f64::from_bits(bits)),
        Node::Variable(index) => Instruction::Gather(to, index as u32),
        Node::Parameter(_) => unreachable!("parameters have streams from the start"),
        Node::Unary(Unary::Sqrt, a) => Instruction::Sqrt(to, register[a]),
        Node::Unary(operation, a) => Instruction::Unary(to, operation, register[a]),
        Node::Select(c, a, b) => Instruction::Select(to, register[c], register[a], register[b]),
        Node::Binary(operation, a, b) => {
            match (operation, graph.value(a), register[a], register[b]) {
                (Binary::Add, Some(offset), _, b) => Instruction::Shift(to, b, offset),
                (Binary::Multiply, Some(factor), _, b) => Instruction::Scale(to, b, factor),
                (Binary::Add, _, a, b) => Instruction::Add(to, a, b),
                (Binary::Subtract, _, a, b) => Instruction::Subtract(to, a, b),
                (Binary::Multiply, _, a, b) => Instruction::Multiply(to, a, b),
                (Binary::Divide, _, a, b) => Instruction::Divide(to, a, b),
                (_, _, a, b) => Instruction::Binary(to, operation, a, b),
            }
        }
    }
}
