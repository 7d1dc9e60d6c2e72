//! The ten lines of text that open a file.

use super::limits;
use super::scanner::{Encoding, Scanner, parse};

pub(super) const LOGICAL: &str = "logical constraints are not supported";

/// The first letters of the binary forms, in either case. That of text is g.
pub(super) const BINARY_FORMS: &[u8] = b"bzh";

const MOST_OPTIONS: usize = 9;
/// As the second option, this says that a tolerance ends the first line.
const HAS_TOLERANCE: i64 = 3;

/// No size is past its limit, or past what the rest of the file can hold.
pub(super) struct Header {
    pub options: Vec<i64>,
    pub bound_tolerance: Option<f64>,
    pub variables: usize,
    pub constraints: usize,
    pub objectives: usize,
    pub defined_variables: usize,
    pub functions: usize,
    pub integers: usize,
    pub wants_suffixes: bool,
    pub jacobian_entries: usize,
    pub gradient_entries: usize,
}

impl Header {
    /// Leaves the scanner in the encoding of the body.
    pub fn read(scanner: &mut Scanner<'_>, relaxes_integers: bool) -> Result<Self, String> {
        let form = match scanner.letter().map(|letter| letter.to_ascii_lowercase()) {
            Ok(form) if form == b'g' || BINARY_FORMS.contains(&form) => form,
            Ok(_) => return Err("this is no .nl file, which starts with g, b, z or h".to_owned()),
            Err(_) => return Err("the file is empty".to_owned()),
        };
        let (options, bound_tolerance) = read_options(scanner)?;

        let [variables, constraints, objectives, _, _, logical] = next_line(scanner, 3)?;
        limits::VARIABLES.check(variables)?;
        limits::CONSTRAINTS.check(constraints)?;
        limits::OBJECTIVES.check(objectives)?;
        refuse_any(logical, LOGICAL)?;
        // Counts of nonlinear, complementary and network constraints and of nonlinear variables,
        // which the body shows anyway.
        next_line(scanner, 2)?;
        next_line(scanner, 2)?;
        next_line(scanner, 2)?;
        let [_, functions, arithmetic, flags, ..] = next_line(scanner, 2)?;
        limits::FUNCTIONS.check(functions)?;
        let encoding = encoding(form, arithmetic)?;
        let integers = total(next_line(scanner, 2)?);
        if integers > 0 && !relaxes_integers {
            return Err(format!(
                "integer variables are not supported, and the model has {integers}: \
                 fix them, relax them with -p relax=true, or use a mixed-integer solver"
            ));
        }
        let [jacobian_entries, gradient_entries, ..] = next_line(scanner, 2)?;
        next_line(scanner, 2)?;
        let defined_variables = total(next_line(scanner, 3)?);
        limits::DEFINED_VARIABLES.check(defined_variables)?;
        scanner.end_line()?;

        if variables + constraints + objectives + defined_variables > scanner.remaining() {
            return Err("the file is too short for the sizes in its header".to_owned());
        }
        scanner.encoding = encoding;
        Ok(Self {
            options,
            bound_tolerance,
            variables,
            constraints,
            objectives,
            defined_variables,
            functions,
            integers,
            wants_suffixes: flags & 1 == 1,
            jacobian_entries,
            gradient_entries,
        })
    }
}

fn read_options(scanner: &mut Scanner<'_>) -> Result<(Vec<i64>, Option<f64>), String> {
    let count = match scanner.word() {
        [] => 0,
        word => parse(word, "the number of options of an .nl file")?,
    };
    if count > MOST_OPTIONS {
        return Err(format!("{count} options are more than {MOST_OPTIONS}"));
    }
    let options: Vec<_> = (0..count)
        .map(|_| scanner.integer())
        .collect::<Result<_, _>>()?;
    let has_tolerance = options.get(1) == Some(&HAS_TOLERANCE);
    let tolerance = has_tolerance.then(|| scanner.finite()).transpose()?;
    // Some writers list more options than they count.
    while !scanner.word().is_empty() {}
    Ok((options, tolerance))
}

/// The counts of the next line. Older writers leave out the last ones, which are then 0.
fn next_line(scanner: &mut Scanner<'_>, required: usize) -> Result<[usize; 6], String> {
    scanner.end_line()?;
    if scanner.is_at_end() {
        return Err("the file ends in its header".to_owned());
    }
    let mut counts = [0; 6];
    for (index, count) in counts.iter_mut().enumerate() {
        match scanner.word() {
            [] if index >= required => break,
            // A writer that does not know a count, such as that of the equalities, may say so.
            b"-1" if index >= required => {}
            word => *count = parse(word, "a count")?,
        }
    }
    Ok(counts)
}

fn total(counts: [usize; 6]) -> usize {
    counts.into_iter().fold(0, usize::saturating_add)
}

fn refuse_any(count: usize, cause: &str) -> Result<(), String> {
    match count {
        0 => Ok(()),
        _ => Err(cause.to_owned()),
    }
}

fn encoding(form: u8, arithmetic: usize) -> Result<Encoding, String> {
    let is_big_endian = match arithmetic {
        _ if form == b'g' => return Ok(Encoding::Text),
        0 => cfg!(target_endian = "big"),
        1 => false,
        2 => true,
        _ => return Err("the binary numbers are not IEEE: write the file as text".to_owned()),
    };
    Ok(Encoding::Binary {
        is_big_endian,
        has_short_operators: form != b'b',
        has_long_integers: form == b'h',
    })
}
