//! AMPL's .nl files and solver protocol.

#[path = "../common/mod.rs"]
mod common;
mod complementarity;
mod derivatives;
mod file;
mod forms;
#[cfg(unix)]
mod imported;
mod kinks;
mod lifting;
#[cfg(target_os = "linux")]
mod limits;
#[path = "../program/mod.rs"]
mod program;
mod protocol;
mod rounding;
mod solved;
#[cfg(unix)]
mod stand_in;
mod verify;
