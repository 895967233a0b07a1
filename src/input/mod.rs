//! From what the user names to a program of core statements.
