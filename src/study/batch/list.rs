//! List files: one problem a line, followed by its own `NAME=VALUE` parameters.

#[derive(Debug, PartialEq)]
pub(super) struct Line {
    pub number: usize,
    /// A name, a file or a folder.
    pub problem: String,
    pub parameters: Vec<(String, String)>,
}

/// Blanks part the words, as do the commas and semicolons of a spreadsheet.
fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '"')
}

pub(super) fn parse(text: &str) -> Vec<Line> {
    let text = text.replace("\r\n", "\n");
    let lines = text.split(['\n', '\r']).enumerate();
    lines
        .filter_map(|(index, line)| parse_line(index + 1, line))
        .collect()
}

/// Parameters are taken from the right, so that a path may hold blanks without quotes.
fn parse_line(number: usize, line: &str) -> Option<Line> {
    let starts_comment = |&at: &usize| line[..at].chars().next_back().is_none_or(is_separator);
    let comment = line
        .match_indices('#')
        .map(|(at, _)| at)
        .find(starts_comment);
    let mut rest = line[..comment.unwrap_or(line.len())].trim_matches(is_separator);
    let mut parameters: Vec<(String, String)> = Vec::new();
    while let Some((before, word)) = rest.rsplit_once(is_separator) {
        match word.split_once('=') {
            // Of two values for one name, the later holds.
            Some((name, _)) if parameters.iter().any(|(known, _)| known == name) => {}
            Some((name, value)) if !value.contains(['/', '\\']) => {
                parameters.insert(0, (name.to_owned(), value.to_owned()));
            }
            None if word == "-p" || word == "-param" => {}
            _ => break,
        }
        rest = before.trim_end_matches(is_separator);
    }
    let is_empty = rest.is_empty() || (number == 1 && rest == "sep=");
    (!is_empty).then(|| Line {
        number,
        problem: rest.to_owned(),
        parameters,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_means_the_same_however_it_is_spelled() {
        let pairs = [("N", "10"), ("M", "0.5")].map(|(k, v)| (k.to_owned(), v.to_owned()));
        for text in [
            "my files/A#1.SIF N=10 M=0.5",
            "  my files/A#1.SIF\t-p N=10  -p M=0.5  # a remark\r\n",
            "\"my files/A#1.SIF\",\"N=10\",\"M=0.5\",,\r\n,,,,\r\n",
            "my files/A#1.SIF;N=3;N=10,M=0.5\r# the end",
        ] {
            let problem = "my files/A#1.SIF".to_owned();
            assert_eq!(
                parse(text),
                [Line {
                    number: 1,
                    problem,
                    parameters: pairs.to_vec()
                }]
            );
        }
    }

    #[test]
    fn any_text_parses_to_named_problems() {
        let mut random = fastrand::Rng::with_seed(3);
        let alphabet: Vec<char> = "aé=#,; \t\"\r\n-p/".chars().collect();
        for _ in 0..2000 {
            let letters = (0..30).filter_map(|_| random.choice(&alphabet));
            let lines = parse(&letters.collect::<String>());
            assert!(lines.iter().all(|line| !line.problem.trim().is_empty()));
        }
    }
}
