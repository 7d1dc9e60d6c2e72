//! From `KEY=VALUE` text to Ipopt's typed options.

use std::collections::BTreeMap;
use std::ffi::CString;
use std::sync::{Mutex, PoisonError};

use super::instance::Value;
use crate::error::{Error, Result};

type Pair = (String, String);
type Typed = (CString, Value);

/// Remembered, so that finding them is no part of a solve's time.
static KNOWN: Mutex<BTreeMap<Pair, Typed>> = Mutex::new(BTreeMap::new());

pub(super) fn typed(pairs: &[Pair]) -> Result<Vec<Typed>> {
    let one = |pair: &Pair| {
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if !known.contains_key(pair) {
            known.insert(pair.clone(), find_type(pair)?);
        }
        Ok(known[pair].clone())
    };
    pairs.iter().map(one).collect()
}

/// The C interface does not tell an option's type, so each is tried. An object prints its
/// refusals until it has solved something quietly.
fn find_type((key, text): &Pair) -> Result<Typed> {
    let mut quiet = super::try_out(&[])?;
    let readings = [
        text.parse().ok().map(Value::Integer),
        text.parse()
            .ok()
            .filter(|value: &f64| value.is_finite())
            .map(Value::Number),
        CString::new(text.as_str()).ok().map(Value::Text),
    ];
    let found = CString::new(key.as_str()).ok().and_then(|key| {
        let value = readings
            .into_iter()
            .flatten()
            .find(|value| quiet.set(&key, value).is_ok())?;
        Some((key, value))
    });
    found.ok_or_else(|| {
        Error::InvalidOption(format!(
            "Ipopt has no option {key} that takes {text}: see https://coin-or.github.io/Ipopt/OPTIONS.html"
        ))
    })
}
