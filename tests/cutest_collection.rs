//! The `cutest` back end against the reference values, on real CUTEst.

mod common;

use arcnlp::{Backend, LoadOptions, load};
use common::reference_values::differences;
use common::{read_table, test_data};

#[test]
#[ignore = "compiles over 200 problems, which takes minutes"]
fn every_fifth_file_and_all_with_external_fortran_match() {
    let Some(data) = test_data() else { return };
    let mut options = LoadOptions::default();
    options.backend = Backend::Cutest;
    let (mut compared, mut misses) = (0, Vec::new());
    for set in ["cutest", "large"] {
        let table = read_table(&data.join(format!("reference/{set}-values.csv")));
        for (index, row) in table.iter().enumerate() {
            if index % 5 == 0 || row["external_fortran"] == "1" {
                let file = data.join(format!("problems/{set}/{}.SIF", row["problem"]));
                let found = match load(&file, &options) {
                    Ok(mut model) => differences(&mut model, row),
                    Err(error) => vec![error.to_string()],
                };
                misses.extend(
                    found
                        .into_iter()
                        .map(|miss| format!("{}: {miss}", row["problem"])),
                );
                compared += 1;
            }
        }
    }
    println!("compared {compared} files");
    assert!(compared >= 200 && misses.is_empty(), "{misses:#?}");
}
