//! One list of findings, and one file for each output format.
