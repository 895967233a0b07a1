//! A sound buffer overflow analyser for C.

mod check;
mod frontend;
mod input;
mod ir;
mod models;
mod report;
mod solver;
