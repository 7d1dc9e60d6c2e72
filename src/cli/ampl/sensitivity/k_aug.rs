//! `k_aug`, which leaves derivatives in files of the current folder, and `dot_sens`, which makes an
//! estimate from them.

use std::fmt::{self, Write as _};
use std::io::Write;
use std::path::Path;
use std::time::Instant;

use super::{Holder, Parametric, causes, factorize, fault, holders, move_rows, numbered};
use crate::cli::ampl::flags::Call;
use crate::cli::ampl::sol::write_values;
use crate::cli::ampl::{Program, VERSION};
use crate::cli::log;
use crate::cli::output::{Output, remark};
use crate::error::{Error, Result};
use crate::linalg::vector::{add_scaled, all_finite};
use crate::method::Status;
use crate::problem::Problem;
use crate::sensitivity::Sensitivity;
use crate::solve::{Answer, Options, solve, verify};
use crate::source::{self, LoadOptions, Model, lookup, text};
use crate::study::files;

const DERIVATIVES: &str = "dsdp_mode";
const MATRICES: &str = "print_kkt";
/// For each parameter, −dx/dp and then −dy/dp.
const DERIVATIVE_FILE: &str = "dsdp_in_.in";
const MATRIX_FOLDER: &str = "GJH";
/// A point counts as a solution at this tolerance, since another solver may have found it.
const LOOSE_TOLERANCE: f64 = 1e-6;

/// The model, and the point that the .sol file will hold.
struct Job {
    model: Model,
    x: Vec<f64>,
    y: Vec<f64>,
    /// Rows, without those that stand for complementarity constraints.
    m: usize,
    message: String,
}

pub(in crate::cli::ampl) fn modes(program: Program) -> &'static [&'static str] {
    match program {
        Program::DotSens => &[DERIVATIVES],
        _ => &[DERIVATIVES, MATRICES],
    }
}

pub(in crate::cli::ampl) fn serve(
    program: Program,
    call: &Call,
    output: &mut Output,
) -> anyhow::Result<()> {
    let chosen = chosen_modes(program, call)?;
    if call.writes_solution {
        files::check_destination(&call.solution_file)?;
    }
    let started = Instant::now();
    let mut job = Job::open(program, call)?;
    if chosen.contains(&MATRICES) {
        job.write_matrices()?;
    }
    if program == Program::DotSens {
        job.estimate()?;
        write_numbers(
            "timings_dot_driver_dsdp.txt",
            [started.elapsed().as_secs_f64()],
        )?;
    } else if chosen.contains(&DERIVATIVES) {
        job.write_derivatives()?;
        write_numbers("timings_k_aug_dsdp.txt", [started.elapsed().as_secs_f64()])?;
    }
    if call.writes_solution {
        files::write_whole(&call.solution_file, job.to_string().as_bytes())?;
    }
    Ok(writeln!(output, "{}", job.message)?)
}

/// A mode is a word, which Pyomo writes with `=` and no value.
fn chosen_modes(program: Program, call: &Call) -> Result<Vec<&'static str>> {
    let (name, known) = (program.name(), modes(program));
    let refusal = |cause: String| {
        Error::Unsupported(format!(
            "{cause}: this {name} is {VERSION}, and has only {}",
            known.join(" and ")
        ))
    };
    let environment = std::env::var(format!("{name}_options")).unwrap_or_default();
    let texts = call.keywords.iter().chain([&environment]);
    let mut chosen = Vec::new();
    for word in texts.flat_map(|text| text.split_whitespace()) {
        let key = word.split_once('=').map_or(word, |pair| pair.0);
        let mode = known.iter().find(|&&mode| mode == key);
        chosen.push(*mode.ok_or_else(|| refusal(format!("{key} is not supported")))?);
    }
    if chosen.is_empty() {
        return Err(refusal("no mode is given".to_owned()));
    }
    Ok(chosen)
}

impl Job {
    fn open(program: Program, call: &Call) -> Result<Self> {
        let mut loading = LoadOptions {
            relaxes_integers: true,
            ..LoadOptions::default()
        };
        if let Some(functions) = &call.functions {
            loading.parameter("functions", functions);
        }
        let model = source::open(&lookup::find(&call.problem_file)?, &loading)?;
        let (mut x, rows) = (vec![0.0; model.variable_count()], model.constraint_count());
        model.start(&mut x);
        Ok(Self {
            x,
            y: (model.starting_multipliers()).map_or_else(|| vec![0.0; rows], |(y, _)| y.to_vec()),
            m: rows - model.handover().products.len(),
            message: program.version(),
            model,
        })
    }

    fn warn(&mut self, warning: &str) {
        remark(format_args!("warning: {warning}"));
        self.message += &format!("; {}", warning.replace(char::is_control, " "));
    }

    fn parameter_rows(&self) -> Result<Vec<usize>> {
        numbered(self.model.handover().marks.of_constraints("dcdp"), "dcdp")
    }

    /// The gradient, and the Jacobian as lines of a variable, a row and a value, counted from 1.
    fn write_matrices(&mut self) -> Result<()> {
        self.model.plan_derivatives(false)?;
        let pattern = self.model.jacobian_pattern();
        let (mut gradient, mut jacobian) = (vec![0.0; self.x.len()], vec![0.0; pattern.len()]);
        self.model.gradient(&self.x, &mut gradient);
        self.model.jacobian(&self.x, &mut jacobian);
        if !(all_finite(&gradient) && all_finite(&jacobian)) {
            return Err(fault(
                "a derivative is not finite at the model's point".to_owned(),
            ));
        }
        let mut entries = String::new();
        for ((row, variable), value) in pattern.into_iter().zip(jacobian) {
            if row < self.m {
                _ = writeln!(entries, "{}\t{}\t{value:e}", variable + 1, row + 1);
            }
        }
        let folder = Path::new(MATRIX_FOLDER);
        std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder, cause))?;
        files::write_whole(
            &folder.join("gradient_f_print.txt"),
            lines(gradient).as_bytes(),
        )?;
        files::write_whole(&folder.join("A_print.txt"), entries.as_bytes())
    }

    fn factorize(&mut self, rows: &[usize]) -> Result<Sensitivity> {
        let holders = holders(&self.model, rows, "dcdp")?;
        self.reach_solution(&holders)?;
        let is_maximization = self.model.is_maximization();
        factorize(
            &mut self.model,
            &holders,
            is_maximization,
            [&self.x, &self.y],
        )
    }

    fn write_derivatives(&mut self) -> Result<()> {
        let rows = self.parameter_rows()?;
        let mut sensitivity = self.factorize(&rows)?;
        let mut text = String::new();
        for (number, &row) in (1..).zip(&rows) {
            let rates = sensitivity.forward(&move_rows(self.y.len(), [(row, 1.0)]))?;
            let cause = causes(&rates.flaws);
            if rates.objective.is_nan() {
                let cause = format!("there is no derivative by parameter {number}: {cause}");
                return Err(Error::Unsupported(cause));
            }
            if !all_finite(&rates.x) {
                self.warn(&format!(
                    "some derivatives by parameter {number} are NaN: {cause}"
                ));
            }
            text += &lines(
                rates
                    .x
                    .iter()
                    .chain(&rates.y[..self.m])
                    .map(|rate| 0.0 - rate),
            );
        }
        let order: String = rows.iter().map(|row| format!("{}\n", row + 1)).collect();
        files::write_whole(Path::new("conorder.txt"), order.as_bytes())?;
        files::write_whole(Path::new(DERIVATIVE_FILE), text.as_bytes())
    }

    /// `get_dsdp` sends no bound multipliers, and may send no duals and a point that is no solution.
    fn reach_solution(&mut self, holders: &[Holder]) -> Result<()> {
        let problem = &mut Parametric {
            is_maximization: self.model.is_maximization(),
            model: &mut self.model,
            holders,
        };
        let mut options = Options {
            tolerance: LOOSE_TOLERANCE,
            ..Options::default()
        };
        let mut answer = Answer::new(Status::Optimal, self.x.clone());
        let mut holds =
            |answer: &Answer| verify(problem, answer, &options).is_ok_and(|found| found.holds);
        answer.y = Some(self.y.clone());
        if holds(&answer) {
            return Ok(());
        }
        answer.y = None;
        let lacks_only_duals = holds(&answer);
        options = Options::default();
        if lacks_only_duals {
            // A cold start would push the point off its bounds, and might end at another solution.
            options.warm_start_from(None, None, Some(&vec![0.0; self.x.len()]));
        }
        log::catch_interrupts(&mut options);
        let solution = solve(problem, &options)?;
        if !lacks_only_duals {
            self.warn("the model's point is no solution, so the model is solved first");
        }
        if !solution.is_solved() {
            let status = crate::cli::solve::status(&solution);
            let cause = format!("there are no derivatives, since the solve ended in {status}");
            return Err(Error::Unsupported(cause));
        }
        (self.x, self.y) = (solution.x, solution.y);
        Ok(())
    }

    /// Adds each block of the file times its `DeltaP`, which is the old value less the new.
    fn estimate(&mut self) -> Result<()> {
        let (rows, n) = (self.parameter_rows()?, self.x.len());
        let steps = self.model.handover().marks.of_constraints("DeltaP");
        if steps.is_empty() {
            return Err(fault("the model has no suffix DeltaP".to_owned()));
        }
        let (numbers, length) = (read_numbers()?, n + self.m);
        if numbers.len() != rows.len() * length {
            let (found, count) = (numbers.len(), rows.len());
            let cause = format!("{found} numbers, not {length} for each of {count} parameters");
            return Err(Error::input(DERIVATIVE_FILE, None, cause));
        }
        let step_of = |row: &usize| steps.iter().find(|it| it.0 == *row).map_or(0.0, |it| it.1);
        let steps: Vec<_> = rows.iter().map(step_of).collect();
        let mut moves = vec![0.0; length];
        for (&step, block) in steps.iter().zip(numbers.chunks_exact(length)) {
            if step != 0.0 {
                add_scaled(&mut moves, step, block);
            }
        }
        if !all_finite(&moves[..n]) {
            moves = self.moves_without_derivatives(&rows, &steps)?;
        }
        add_scaled(&mut self.x, 1.0, &moves[..n]);
        // A multiplier without a derivative stays as it is.
        let known = self
            .y
            .iter_mut()
            .zip(&moves[n..])
            .filter(|it| it.1.is_finite());
        known.for_each(|(y, change)| *y += change);
        write_numbers("delta_p.out", steps)?;
        write_numbers("dot_out.out", moves)
    }

    /// The moves of x and y. A variable may be left open, as a control is at the first point of a
    /// collocation, and then goes to the nearest solution. At a kink the active set is followed.
    fn moves_without_derivatives(&mut self, rows: &[usize], steps: &[f64]) -> Result<Vec<f64>> {
        let mut sensitivity = self.factorize(rows)?;
        let change = move_rows(
            self.y.len(),
            rows.iter().zip(steps).map(|(&row, step)| (row, -step)),
        );
        let rates = sensitivity.forward_to_nearest(&change)?;
        if !rates.flaws.is_empty() {
            self.warn(&causes(&rates.flaws));
        }
        if all_finite(&rates.x) {
            return Ok([rates.x, rates.y].concat());
        }
        let mut end = sensitivity.step(&change)?;
        if !end.flaws.is_empty() {
            let cause = causes(&end.flaws);
            return Err(Error::Unsupported(format!("there is no estimate: {cause}")));
        }
        add_scaled(&mut end.x, -1.0, &self.x);
        add_scaled(&mut end.y, -1.0, &self.y);
        Ok([end.x, end.y].concat())
    }
}

impl fmt::Display for Job {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}\n", self.message)?;
        let handover = self.model.handover();
        write_values(out, handover, &self.x, &self.y[..self.m])?;
        writeln!(out, "objno {} 0", handover.objective.unwrap_or(0))
    }
}

fn lines(values: impl IntoIterator<Item = f64>) -> String {
    (values.into_iter().map(|value| format!("{value:e}\n"))).collect()
}

/// To a file that Pyomo keeps, and does not read.
fn write_numbers(file: &str, values: impl IntoIterator<Item = f64>) -> Result<()> {
    files::write_whole(Path::new(file), lines(values).as_bytes())
}

fn read_numbers() -> Result<Vec<f64>> {
    let mut numbers = Vec::new();
    for (number, line) in (1..).zip(text::read(Path::new(DERIVATIVE_FILE))?.lines()) {
        for word in line.split_whitespace() {
            let fault = |_| {
                Error::input(
                    DERIVATIVE_FILE,
                    Some(number),
                    format!("{word} is no number"),
                )
            };
            numbers.push(word.parse().map_err(fault)?);
        }
    }
    Ok(numbers)
}
