//! The native back end against the values that CUTEst gives for the public collections.

mod common;

use arcnlp::{Backend, Error, LoadOptions};
use common::reference_values::{differences, differences_at_stored_point};

fn compare(collection: &str) {
    let Some(data) = common::test_data() else {
        return;
    };
    let mut options = LoadOptions::default();
    options.backend = Backend::Native;
    let table = common::read_table(&data.join(format!("reference/{collection}-values.csv")));
    let (mut agreed, mut refused, mut misses) = (0, 0, Vec::new());
    for row in &table {
        let name = &row["problem"];
        let path = data.join(format!("problems/{collection}/{name}.SIF"));
        match arcnlp::load(path, &options) {
            Ok(mut model) => match differences(&mut model, row).join("; ").as_str() {
                "" => agreed += 1,
                // Its poles magnify the rounding of the point itself.
                found if name == "GRIDGENA" => {
                    println!("{name}: {found}");
                    misses.extend(differences_at_stored_point(&mut model, row));
                }
                found => misses.push(format!("{name}: {found}")),
            },
            Err(Error::Unsupported(_)) if row["external_fortran"] == "1" => refused += 1,
            Err(error) => misses.push(error.to_string()),
        }
    }
    println!("{collection}: {agreed} agree, {refused} need external Fortran");
    assert!(agreed > 0 && misses.is_empty(), "{}", misses.join("\n"));
}

#[test]
fn small_problems_agree_with_cutest() {
    compare("cutest");
}

#[test]
fn large_problems_agree_with_cutest() {
    compare("large");
}
