//! What AddressSanitizer does not see of a fault.

use super::Machine;
use super::memory::Buffer;
use super::value::ExtentId;
use crate::domain::Subobject;
use crate::domain::memory::Origin;
use crate::ir::Site;
use crate::ir::{Operand, Operation, Parent, ValueId};
use crate::witness::limits::RED_ZONE;

/// The library functions whose accesses it checks, and those of them that the compiler drops if their
/// result is not used.
const INTERCEPTED: &str = "memcpy memmove memset bzero strcpy strncpy strcat strncat strdup strndup strtok \
    strtol strtoll sprintf snprintf vsprintf vsnprintf printf fprintf vprintf vfprintf puts fputs fgets fread \
    fwrite read pread readv write scanf sscanf fscanf wcscat wcsncat free";
const PURE: &str = "memcmp bcmp memchr strlen strnlen strcmp strncmp strcasecmp strncasecmp strchr strrchr \
    strstr strspn strcspn strpbrk atoi atol atoll wcslen";

impl Machine<'_> {
    /// Why it may miss the running access, which leaves this extent of this buffer. The `offset` is in the
    /// whole buffer, if the access leaves that too.
    pub(super) fn blind_spot(
        &self,
        buffer: &Buffer,
        left: ExtentId,
        offset: Option<i64>,
    ) -> Option<&'static str> {
        let is_lane = |own| matches!(own, Subobject::Member(id) if self.program.member(id).parent == Parent::Vector);
        let Some(offset) =
            offset.filter(|_| !self.memory.extent(left).subobject.is_some_and(is_lane))
        else {
            return Some("it stays inside the object around its array");
        };
        let is_near = (-(RED_ZONE as i64)..(buffer.size + RED_ZONE) as i64).contains(&offset);
        Some(match buffer.origin {
            _ if !self.is_intercepted() => "it does not check this call",
            _ if self.state.system.mappings.contains(&buffer.base) => "the buffer is a mapping",
            // It pads a global only at its end, and the linker decides what lies before.
            Origin::Global(_) if offset < 0 => "it lands before a global variable",
            Origin::Stack(site) if !buffer.is_live && !self.stays_poisoned(buffer, site) => {
                "the stack is in use again there"
            }
            Origin::Global(_) | Origin::Stack(_) | Origin::Heap(_) | Origin::Parameter(_)
                if is_near =>
            {
                return None;
            }
            Origin::Global(_) | Origin::Stack(_) | Origin::Heap(_) | Origin::Parameter(_) => {
                "it lands far from its buffer"
            }
            _ => "the buffer is the C library's or the system's",
        })
    }

    /// For a read that it does not check, though it checks others of the same call.
    pub fn unchecked<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        self.is_unchecked_read = true;
        let result = read(self);
        self.is_unchecked_read = false;
        result
    }

    fn is_intercepted(&self) -> bool {
        let (function, statement) = self.site();
        let function = self.program.function(function);
        let Operation::Call {
            callee, results, ..
        } = &function.statement(statement).operation
        else {
            return true;
        };
        let Operand::Function(callee) = callee else {
            return false;
        };
        let name = self
            .program
            .function(*callee)
            .name
            .trim_start_matches("llvm.")
            .trim_start_matches("__isoc99_");
        let is_among = |names: &str| names.split_whitespace().any(|own| own == name);
        let is_used = || {
            function
                .operands()
                .any(|own| own.as_value().is_some_and(|id| results.contains(&id)))
        };
        !self.is_unchecked_read && (is_among(INTERCEPTED) || (is_among(PURE) && is_used()))
    }

    /// It marks a variable at the end of its block, until the next round of a loop takes the same place.
    /// It does not mark an array of variable length, or a parameter.
    fn stays_poisoned(&self, buffer: &Buffer, site: Site) -> bool {
        let function = self.program.function(site.0);
        let statement = function.statement(site.1);
        let is_fixed = matches!(
            statement.operation,
            Operation::Allocate {
                count: Operand::Int { value: 1, .. },
                ..
            }
        );
        let is_parameter = |id: &ValueId| function.value(*id).is_inlined_parameter;
        let is_back = |index: &u32| {
            let other = &self.memory.buffers[*index as usize];
            other.is_live && other.origin == buffer.origin
        };
        is_fixed
            && !statement.operation.results().iter().any(is_parameter)
            && buffer
                .freed_at
                .is_none_or(|end| Some(end) != statement.location)
            && !self.state.locals.iter().any(is_back)
    }
}
