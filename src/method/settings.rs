//! Typed settings of one method, reached from outside as `KEY=VALUE`.

use crate::error::{Error, Result};

/// One line of `arcnlp methods`.
#[derive(Clone, Debug)]
pub(crate) struct SettingHelp {
    pub key: &'static str,
    pub default: String,
    pub help: String,
}

/// Implemented by the [`settings!`] macro.
pub(crate) trait MethodSettings: Default {
    fn help() -> Vec<SettingHelp>;

    /// `None` for an unknown key; the error says what was expected.
    fn assign(&mut self, key: &str, text: &str) -> Option<Result<(), String>>;

    fn from_pairs(pairs: &[(String, String)]) -> Result<Self> {
        let mut settings = Self::default();
        for (key, text) in pairs {
            let message = match settings.assign(key, text) {
                Some(Ok(())) => continue,
                Some(Err(expected)) => format!("setting {key}={text}: expected {expected}"),
                None => {
                    let keys: Vec<_> = Self::help().iter().map(|help| help.key).collect();
                    format!("unknown setting {key}: this method has {}", keys.join(", "))
                }
            };
            return Err(Error::InvalidOption(message));
        }
        Ok(settings)
    }
}

/// A type that a setting can have.
pub(crate) trait SettingValue: Sized {
    /// The error says what was expected.
    fn parse(text: &str) -> Result<Self, String>;
    fn show(&self) -> String;
}

impl SettingValue for f64 {
    fn parse(text: &str) -> Result<Self, String> {
        let value = text.parse().ok().filter(|value: &f64| value.is_finite());
        value.ok_or_else(|| "a number".to_owned())
    }

    fn show(&self) -> String {
        if *self == 0.0 || (0.01..1e4).contains(&self.abs()) {
            self.to_string()
        } else {
            format!("{self:e}")
        }
    }
}

impl SettingValue for usize {
    fn parse(text: &str) -> Result<Self, String> {
        text.parse().map_err(|_| "a whole number".to_owned())
    }

    fn show(&self) -> String {
        self.to_string()
    }
}

impl SettingValue for bool {
    fn parse(text: &str) -> Result<Self, String> {
        match text.to_ascii_lowercase().as_str() {
            "true" | "yes" | "on" => Ok(true),
            "false" | "no" | "off" => Ok(false),
            _ => Err("true or false".to_owned()),
        }
    }

    fn show(&self) -> String {
        self.to_string()
    }
}

/// `auto` leaves the choice to the method.
impl<T: SettingValue> SettingValue for Option<T> {
    fn parse(text: &str) -> Result<Self, String> {
        match text {
            "auto" => Ok(None),
            _ => T::parse(text)
                .map(Some)
                .map_err(|expected| expected + ", or auto"),
        }
    }

    fn show(&self) -> String {
        self.as_ref().map_or_else(|| "auto".to_owned(), T::show)
    }
}

/// Declares a struct of settings. Each field is `/// help` then `key: Type = default,` with an
/// optional `=> range` before the comma.
macro_rules! settings {
    (
        $(#[$meta:meta])*
        struct $name:ident {
            $($(#[doc = $help:literal])+ $key:ident: $type:ty = $default:expr $(=> $range:expr)?,)*
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug)]
        pub(crate) struct $name {
            $($(#[doc = $help])+ pub $key: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($key: $default,)* }
            }
        }

        impl $crate::method::settings::MethodSettings for $name {
            fn help() -> Vec<$crate::method::settings::SettingHelp> {
                let defaults = Self::default();
                vec![$($crate::method::settings::SettingHelp {
                    key: stringify!($key),
                    default: $crate::method::settings::SettingValue::show(&defaults.$key),
                    help: concat!($($help),+).trim().to_owned(),
                },)*]
            }

            fn assign(&mut self, key: &str, text: &str) -> Option<Result<(), String>> {
                match key {
                    $(stringify!($key) => Some(
                        <$type as $crate::method::settings::SettingValue>::parse(text)
                            $(.and_then(|value| if ($range).contains(&value) {
                                Ok(value)
                            } else {
                                Err(format!("a value in {:?}", $range))
                            }))?
                            .map(|value| self.$key = value),
                    ),)*
                    _ => None,
                }
            }
        }
    };
}

/// Declares an enum that a setting can have, with `Variant = "word",` for each choice.
macro_rules! choice {
    (
        $(#[$meta:meta])*
        enum $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $word:literal,)+ }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $name {
            $($(#[$variant_meta])* $variant,)+
        }

        impl $crate::method::settings::SettingValue for $name {
            fn parse(text: &str) -> Result<Self, String> {
                match text {
                    $($word => Ok(Self::$variant),)+
                    _ => Err(format!("one of {}", [$($word),+].join(", "))),
                }
            }

            fn show(&self) -> String {
                match self {
                    $(Self::$variant => $word.to_owned(),)+
                }
            }
        }
    };
}

pub(crate) use {choice, settings};
