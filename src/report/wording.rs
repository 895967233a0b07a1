//! The phrases that several formats share, and the filter that keeps foreign text harmless.

use super::{Buffer, Check, Finding, Kind, Obligation, Storage, Verdict};

pub(super) const LOST_PROOF: &str = "a proof is lost: the baseline has this access in bounds";

/// Replaces whatever a terminal or a browser would obey rather than show. Tabs stay.
pub(super) fn printable(text: &str) -> String {
    text.chars()
        .map(|character| match character {
            '\t' => character,
            // Unicode has a visible symbol for each of these, in the same order.
            '\0'..='\x1f' => char::from_u32(0x2400 + character as u32).unwrap_or('\u{fffd}'),
            // The other controls, line separators, and the marks that reorder text.
            '\x7f'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
            _ => character,
        })
        .collect()
}

/// "1 check", "2 checks"
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Obligation {
    /// All that matters in one paragraph, for formats that have a single message.
    pub(super) fn description(&self) -> String {
        let (message, function) = (&self.message, &self.function);
        let checks = counted(self.checks, "check");
        printable(&format!(
            "{message}. An open obligation in `{function}`, for {checks}."
        ))
    }
}

impl Check {
    /// All that matters in one paragraph, for formats that have a single message.
    pub(super) fn description(&self) -> String {
        let finding = &self.finding;
        let mut text = finding.message.clone();
        if let Some(label) = &finding.label {
            text += &format!(" ({label})");
        }
        let (verdict, function) = (finding.verdict.name(), &finding.function);
        text += &format!(". Verdict: {verdict}, in `{function}`.");
        if let Some(reason) = finding.further_reason() {
            text += &format!(" Reason: {reason}.");
        }
        if self.is_lost_proof {
            text += &format!(" Note: {LOST_PROOF}.");
        }
        if let Some(earlier) = &finding.follows {
            text += &format!(" It follows from the overflow at {earlier}.");
        }
        if let Some(fix) = &finding.fix {
            text += &format!(" Fix: {fix}.");
        }
        printable(&text)
    }
}

impl Finding {
    /// "definite overflow", or the verdict alone where there is no direction.
    pub(super) fn heading(&self) -> String {
        match self.kind {
            Kind::Access => self.verdict.name().into(),
            kind => format!("{} {}", self.verdict.name(), kind.name()),
        }
    }

    /// Why it is unproven, unless its message says that.
    pub(super) fn further_reason(&self) -> Option<&str> {
        (self.reason.as_deref()).filter(|reason| !self.message.ends_with(reason))
    }

    pub(super) fn is_proved(&self) -> bool {
        self.verdict <= Verdict::Safe
    }
}

impl Buffer {
    /// "`text`: 15 bytes on the stack"
    pub(super) fn caption(&self) -> String {
        let size = match (self.size.min, self.size.max) {
            (None | Some(0), None) => "an unknown number of bytes".into(),
            (Some(1), Some(1)) => "1 byte".into(),
            _ => format!("{} bytes", self.size),
        };
        let storage = match self.storage {
            Storage::Stack => "on the stack",
            Storage::Heap => "on the heap",
            Storage::Global => "in static storage",
            Storage::External => "outside the program",
        };
        format!("{}: {size} {storage}", self.quoted_name())
    }

    /// "`text` is declared here"
    pub(super) fn origin(&self) -> String {
        match self.storage {
            Storage::Stack | Storage::Global => format!("{} is declared here", self.quoted_name()),
            Storage::Heap => "the buffer is allocated here".into(),
            Storage::External => "the buffer comes from here".into(),
        }
    }

    /// A description such as "malloc in copy" is not code, and gets no quotes.
    fn quoted_name(&self) -> String {
        if let Some(description) = &self.description {
            description.clone()
        } else if self.name.contains([' ', '`']) {
            self.name.clone()
        } else {
            format!("`{}`", self.name)
        }
    }
}
