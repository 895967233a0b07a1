//! Which checks that are not proved are shown, and how they are grouped. Nothing here can make a check safe.
//!
//! `ranking` picks the *alarms* among them from what the analysis alone knows, and the search for witnesses aims at
//! those first. `witnesses` then shows each check that has a witness, and hides most alarms that have none.

mod ranking;
mod repeats;
mod witnesses;

pub use ranking::{drop_hidden_causes, findings, is_alarm};
pub use witnesses::{apply, contradiction};
