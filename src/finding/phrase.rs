//! Reads back the fixed phrases of a serialised finding.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Deserializer};

/// One of a few dozen. Under this name serde does not try to borrow it from its input.
pub type Phrase = &'static str;

pub fn read<'de, D: Deserializer<'de>>(input: D) -> Result<Phrase, D::Error> {
    String::deserialize(input).map(intern)
}

pub fn read_optional<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Phrase>, D::Error> {
    Ok(Option::deserialize(input)?.map(intern))
}

fn intern(text: String) -> Phrase {
    static KNOWN: Mutex<BTreeSet<Phrase>> = Mutex::new(BTreeSet::new());
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    known.get(&*text).copied().unwrap_or_else(|| {
        let phrase = text.leak();
        known.insert(phrase);
        phrase
    })
}
