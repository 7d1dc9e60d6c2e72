//! The setting `reformulate`. It acts before a method is chosen.

use std::borrow::Cow;

use crate::error::{Error, Result};
use crate::method::settings::{SettingHelp, SettingValue};
use crate::solve::{Method, Options};

pub(in crate::solve) const KEY: &str = "reformulate";

/// The papers' methods and the peer see a model as it was written.
pub(in crate::solve) fn is_setting_of(method: Method) -> bool {
    matches!(
        method,
        Method::Auto | Method::Arc | Method::Line | Method::Qp
    )
}

pub(in crate::solve) fn help() -> SettingHelp {
    SettingHelp {
        key: KEY,
        default: "true".to_owned(),
        help: "Give long sums, chains, abs, min, max and norms of a model file variables of their own."
            .to_owned(),
    }
}

pub(in crate::solve) fn value(pairs: &[(String, String)]) -> Result<Option<bool>> {
    let Some((_, text)) = pairs.iter().find(|(key, _)| key == KEY) else {
        return Ok(None);
    };
    (<bool as SettingValue>::parse(text).map(Some)).map_err(|expected| {
        Error::InvalidOption(format!("setting {KEY}={text}: expected {expected}"))
    })
}

/// Whether to reformulate, and the options without this setting.
pub(super) fn take(options: &Options) -> Result<(bool, Cow<'_, Options>)> {
    let given = value(&options.settings)?.or(value(&options.preferences)?);
    let mut rest = Cow::Borrowed(options);
    if given.is_some() {
        rest.to_mut().settings.retain(|(key, _)| key != KEY);
        rest.to_mut().preferences.retain(|(key, _)| key != KEY);
    }
    Ok((is_setting_of(options.method) && given != Some(false), rest))
}
