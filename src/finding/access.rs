//! What a message calls an access.

use super::Check;
use super::expression::Expressions;
use super::names::callee_name;
use crate::ir::{Operation, Program};

pub struct Access {
    /// "the write to `name[i]`", "strcpy"
    pub subject: String,
    /// The expression through which it reaches its buffer.
    pub pointer: Option<String>,
    pub is_call: bool,
}

impl Access {
    /// Without its expression, which takes time to find.
    pub fn in_brief(program: &Program, check: Check) -> &str {
        match program
            .function(check.site.0)
            .statement(check.site.1)
            .operation
        {
            Operation::Load { .. } => "the read",
            Operation::Store { .. } => "the write",
            _ => callee_name(program, check.site),
        }
    }

    pub fn of(program: &Program, check: Check) -> Self {
        let expressions = Expressions::at(program, check.site);
        let name = Self::in_brief(program, check);
        let call = |pointer| Self {
            subject: name.into(),
            pointer,
            is_call: true,
        };
        let statement = program.function(check.site.0).statement(check.site.1);
        let (address, bytes, preposition) = match statement.operation {
            Operation::Load { address, bytes, .. } => (address, bytes, "of"),
            Operation::Store { address, bytes, .. } => (address, bytes, "to"),
            Operation::Call { ref arguments, .. } => {
                let argument = arguments.get(check.operand as usize);
                return call(argument.and_then(|it| expressions.pointer(*it)));
            }
            _ => return call(None),
        };
        let pointer = expressions.pointer(address);
        let lvalue = expressions.lvalue(address, bytes);
        let subject = match (lvalue, expressions.member(address), &pointer) {
            (Some(lvalue), ..) => format!("{name} {preposition} `{lvalue}`"),
            (_, Some(member), _) => format!("{name} {preposition} the member `{member}`"),
            (.., Some(pointer)) => format!("{name} through `{pointer}`"),
            _ => name.into(),
        };
        Self {
            subject,
            pointer,
            is_call: false,
        }
    }

    /// What has to be proved, where the buffer has no name. A call may have several.
    pub fn claim(&self) -> String {
        match &self.pointer {
            Some(pointer) if self.is_call => {
                format!(
                    "{} stays inside the buffer that `{pointer}` points into",
                    self.subject
                )
            }
            _ => format!("{} stays inside its buffer", self.subject),
        }
    }
}
