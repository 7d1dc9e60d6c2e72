//! Our side of `benches/against_piqp.py` and `benches/against_fatrop.py`, which run it.
//!
//! `quadratic FILE SECONDS` and `control MODEL START SOLVES ROUNDS` each print one JSON object.

mod control;
mod jet;
mod quadratic;
mod stages;

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let words: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    let result = match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["quadratic", file, seconds] => quadratic::run(file, seconds.parse()?)?,
        ["control", model, start, solves, rounds] => {
            control::run(model, start == "warm", solves.parse()?, rounds.parse()?)?
        }
        _ => {
            eprintln!("run benches/against_piqp.py or benches/against_fatrop.py");
            return Ok(());
        }
    };
    println!("{result}");
    Ok(())
}
