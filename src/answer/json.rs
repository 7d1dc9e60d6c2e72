//! The output of `arcnlp solve --json`, of which only `x` is needed.

use serde_json::{Map, Value};

use super::{ANOTHER_MODEL, Fault, fixed_variables, quoted};
use crate::ipopt_options::STATUSES;
use crate::method::Status;
use crate::problem::Problem;
use crate::solve::Answer;
use crate::source::Model;

/// Two evaluations of one objective agree to this share, even from two back ends.
const SAME_OBJECTIVE: f64 = 1e-6;

struct Object<'a> {
    text: &'a str,
    fields: Map<String, Value>,
}

pub(super) fn read(text: &str, model: &mut Model) -> Result<Answer, Fault> {
    let fields = serde_json::from_str(text).map_err(|cause: serde_json::Error| {
        (Some(cause.line()), format!("the JSON is damaged: {cause}"))
    })?;
    let mut object = Object { text, fields };
    let z = object.fields.get_mut("z").and_then(Value::as_array_mut);
    for (z, is_fixed) in z.into_iter().flatten().zip(fixed_variables(model)) {
        if is_fixed && z.is_null() {
            *z = Value::from(0.0);
        }
    }
    let (n, m) = (model.variable_count(), model.constraint_count());
    for (key, size) in [("n", n), ("m", m)] {
        match object.get(key).map(Value::as_f64) {
            Some(None) => return Err(object.fault(key, "is no number")),
            Some(Some(given)) if given != size as f64 => {
                let cause = format!("is {given}, but the model's is {size}: {ANOTHER_MODEL}");
                return Err(object.fault(key, &cause));
            }
            _ => {}
        }
    }
    let x = object.vector("x", n)?;
    let x = x.ok_or((None, "there is no point \"x\"".to_owned()))?;
    object.check_name(model, &x)?;
    let mut answer = Answer::new(object.status()?, x);
    answer.y = object.vector("y", m)?;
    answer.z = object.vector("z", n)?;
    answer.ray = object.vector("ray", n)?;
    answer.certificate = object.vector("certificate", m)?;
    Ok(answer)
}

impl Object<'_> {
    fn get(&self, key: &str) -> Option<&Value> {
        self.fields.get(key).filter(|value| !value.is_null())
    }

    /// On the line where the key stands.
    fn fault(&self, key: &str, cause: &str) -> Fault {
        let key = format!("\"{key}\"");
        let line = self.text.lines().position(|line| line.contains(&key));
        (line.map(|line| line + 1), format!("{key} {cause}"))
    }

    fn status(&self) -> Result<Status, Fault> {
        let Some(given) = self.get("status") else {
            return Ok(Status::Optimal);
        };
        let known = STATUSES.into_iter().find(|status| given == status.name());
        known.ok_or_else(|| {
            let names = STATUSES.map(Status::name).join(", ");
            self.fault("status", &format!("is none of {names}"))
        })
    }

    fn vector(&self, key: &str, size: usize) -> Result<Option<Vec<f64>>, Fault> {
        let Some(given) = self.get(key) else {
            return Ok(None);
        };
        let entries = (given.as_array()).ok_or_else(|| self.fault(key, "is no list of numbers"))?;
        if entries.len() != size {
            let count = entries.len();
            let cause = format!("has {count} entries, but the model needs {size}: {ANOTHER_MODEL}");
            return Err(self.fault(key, &cause));
        }
        let number = |(index, entry): (usize, &Value)| {
            let cause = || format!("has no finite number at index {index}");
            entry.as_f64().ok_or_else(|| self.fault(key, &cause()))
        };
        let numbers: Result<_, _> = entries.iter().enumerate().map(number).collect();
        numbers.map(Some)
    }

    /// Another name alone may be that of a file that was renamed.
    fn check_name(&self, model: &mut Model, x: &[f64]) -> Result<(), Fault> {
        let name = self.get("problem").and_then(Value::as_str);
        let other = name.filter(|name| !name.eq_ignore_ascii_case(model.name()));
        let (Some(name), Some(given)) = (other, self.get("objective").and_then(Value::as_f64))
        else {
            return Ok(());
        };
        let objective = model.objective(x);
        if (objective - given).abs() <= SAME_OBJECTIVE * given.abs().max(1.0) {
            return Ok(());
        }
        let cause = format!(
            "is {} with the objective {given}, but that of {} is {objective} there: {ANOTHER_MODEL}",
            quoted(name),
            model.name()
        );
        Err(self.fault("problem", &cause))
    }
}
