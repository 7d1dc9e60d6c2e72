//! Writes .nl files for the tests.

/// Hock and Schittkowski's problem 71, with x₀x₃ as a defined variable.
pub const HS71: &str = "g3 1 1 0\t# problem\n 4 2 1 0 1\n 2 1\n 0 0\n 4 4 4\n 0 0 1 1\n \
    0 0 0 0 0\n 8 4\n 0 0\n 1 0 0 0 0\n\
    S0 1 priority\n2 7\nS5 1 scaling_factor\n0 0.5\n\
    V4 0 0\no2\nv0\nv3\n\
    C0\no2\nv4\no2\nv1\nv2\n\
    C1\no54\n4\no5\nv0\nn2\no5\nv1\ns2\no5\nv2\nl2\no77\nv3\n\
    O0 0\no2\nv4\no54\n3\nv0\nv1\nv2\n\
    x4\n0 1\n1 5\n2 5\n3 1\nr\n2 25\n4 40\nb\n0 1 5\n0 1 5\n0 1 5\n0 1 5\nk3\n2\n4\n6\n\
    J0 4\n0 0\n1 0\n2 0\n3 0\nJ1 4\n0 0\n1 0\n2 0\n3 0\nG0 4\n0 0\n1 0\n2 1\n3 0\n";

/// A file with free variables and constraints. Each expression has its items parted by blanks.
pub fn text(n: usize, defined: &[String], constraints: &[String], objective: &str) -> String {
    let (m, count) = (constraints.len(), defined.len());
    let mut text = format!(
        "g3 1 1 0\n{n} {m} 1 0 0\n{m} 1\n0 0\n{n} {n} {n}\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n{count} 0 0 0 0\n"
    );
    let lines = |expression: &str| expression.trim().replace(' ', "\n");
    for (index, expression) in (n..).zip(defined) {
        text += &format!("V{index} 0 0\n{}\n", lines(expression));
    }
    for (index, expression) in constraints.iter().enumerate() {
        text += &format!("C{index}\n{}\n", lines(expression));
    }
    let (rows, columns) = ("3\n".repeat(m), "3\n".repeat(n));
    text + &format!("O0 0\n{}\nr\n{rows}b\n{columns}", lines(objective))
}

/// With these bounds on the rows and the variables, in the letters of an .nl file.
pub fn bounded(rows: &[(&str, &str)], variables: &[&str], objective: &str) -> String {
    let bodies: Vec<_> = rows.iter().map(|row| row.0.to_owned()).collect();
    let free = text(variables.len(), &[], &bodies, objective);
    let row_bounds: String = rows.iter().map(|row| format!("{}\n", row.1)).collect();
    format!(
        "{}\nr\n{row_bounds}b\n{}\n",
        free.split_once("\nr\n").unwrap().0,
        variables.join("\n")
    )
}

/// The sum of the variables with these numbers.
pub fn sum(variables: impl ExactSizeIterator<Item = usize>) -> String {
    let opening = format!("o54 {}", variables.len());
    variables.fold(opening, |sum, index| sum + &format!(" v{index}"))
}

/// [`HS71`] in the binary form with this first letter: z and h have operators of 2 bytes, and h
/// has whole numbers of 8.
pub fn binary(form: char, is_big_endian: bool) -> Vec<u8> {
    let lines: Vec<_> = HS71.lines().collect();
    let arithmetic = if is_big_endian {
        " 0 0 2 1"
    } else {
        " 0 0 1 1"
    };
    let header = lines[..10].join("\n").replace(" 0 0 1 1", arithmetic);
    let mut bytes = format!("{form}{}\n", &header[1..]).into_bytes();
    // The types of the fields of a line that starts with a digit.
    let mut plain_line = "";
    for line in &lines[10..] {
        let first = line.as_bytes()[0];
        let (types, next) = match first {
            b'S' if line.starts_with("S0") => ("iiw", "ii"),
            b'S' => ("iiw", "id"),
            b'n' => ("d", "i"),
            b's' => ("h", "i"),
            b'o' if !form.eq_ignore_ascii_case(&'b') => ("h", "i"),
            b'l' => ("l", "i"),
            b'x' | b'J' | b'G' => ("ii", "id"),
            b'r' | b'b' => ("", "dd"),
            b'0'..=b'9' => (plain_line, plain_line),
            _ => ("iii", "i"),
        };
        let key_length = usize::from(first.is_ascii_alphabetic() || plain_line == "dd");
        bytes.extend(&line.as_bytes()[..key_length]);
        for (kind, word) in types.chars().zip(line[key_length..].split_whitespace()) {
            let mut field = match kind {
                'i' if form.eq_ignore_ascii_case(&'h') => {
                    word.parse::<i64>().unwrap().to_le_bytes().to_vec()
                }
                'i' | 'l' => word.parse::<i32>().unwrap().to_le_bytes().to_vec(),
                'h' => word.parse::<i16>().unwrap().to_le_bytes().to_vec(),
                'd' => word.parse::<f64>().unwrap().to_le_bytes().to_vec(),
                _ => (word.len() as i32).to_le_bytes().to_vec(),
            };
            if is_big_endian {
                field.reverse();
            }
            bytes.extend(field);
            bytes.extend(word.bytes().filter(|_| kind == 'w'));
        }
        plain_line = next;
    }
    bytes
}
