//! `errno`, and the functions that spell and report it. Standard error is not kept.

use super::arguments::{Argument, Call};
use super::print::{print_call, write_truncated};
use super::process::{end_program, library_string};
use super::{FAILURE, Row, SUCCESS};
use crate::witness::executor::{Ending, Machine, Outcome, Text, Value};

pub const ENOENT: u64 = 2;
pub const EIO: u64 = 5;
pub const EBADF: u64 = 9;
pub const ENOMEM: u64 = 12;
pub const EACCES: u64 = 13;
pub const EEXIST: u64 = 17;
pub const EINVAL: u64 = 22;
pub const ENOSPC: u64 = 28;
pub const ESPIPE: u64 = 29;
pub const ERANGE: u64 = 34;
pub const ENAMETOOLONG: u64 = 36;
pub const EILSEQ: u64 = 84;
pub const EAFNOSUPPORT: u64 = 97;

pub const FUNCTIONS: &[Row] = &[
    ("__errno_location __errno __error", |m, _| m.hidden("errno")),
    ("strerror", |m, c| {
        let number = m.integer(c[0]);
        kept_message(m, number)
    }),
    ("strerror_r", |m, c| match m.integer(c[0]) {
        number if is_known(number) => kept_message(m, number),
        number => write_message(m, c, number).map(|_| c[1].value),
    }),
    ("__xpg_strerror_r", |m, c| {
        let number = m.integer(c[0]);
        Ok(Value::number(
            match (write_message(m, c, number)?, is_known(number)) {
                (_, false) => EINVAL,
                (false, true) => ERANGE,
                (true, true) => 0,
            },
        ))
    }),
    ("perror", |m, c| {
        if !c[0].is_null() {
            m.string(c[0], 1)?;
        }
        Ok(SUCCESS)
    }),
    ("warn warnx", |m, c| report(m, c, 0, false, false)),
    ("vwarn vwarnx", |m, c| report(m, c, 0, true, false)),
    ("err errx", |m, c| report(m, c, 1, false, true)),
    ("verr verrx", |m, c| report(m, c, 1, true, true)),
    ("error", |m, c| {
        let exits = m.integer(c[0]) != 0;
        report(m, c, 2, false, exits)
    }),
];

impl Machine<'_> {
    pub(super) fn errno(&mut self) -> Outcome<i64> {
        let place = self.hidden("errno")?;
        self.load_int(Argument::internal(place))
    }

    pub(super) fn set_errno(&mut self, number: u64) -> Outcome<()> {
        let place = self.hidden("errno")?;
        self.store_int(Argument::internal(place), Value::number(number))
    }

    /// Sets `errno`, and gives -1.
    pub(super) fn fail(&mut self, number: u64) -> Outcome<Value> {
        self.set_errno(number).map(|()| FAILURE)
    }
}

fn report(
    m: &mut Machine,
    c: &Call,
    format: usize,
    is_listed: bool,
    exits: bool,
) -> Outcome<Value> {
    if !c[format].is_null() {
        print_call(m, c, format, is_listed)?;
    }
    if exits {
        end_program(m).and(Err(Ending::Exit))
    } else {
        Ok(SUCCESS)
    }
}

fn is_known(number: i64) -> bool {
    MESSAGES
        .get(number as usize)
        .is_some_and(|own| !own.is_empty())
}

fn message(number: i64) -> Text {
    match is_known(number) {
        true => MESSAGES[number as usize].as_bytes().into(),
        false => format!("Unknown error {number}").as_bytes().into(),
    }
}

/// What `%m` prints.
pub fn last_message(m: &mut Machine) -> Outcome<Text> {
    m.errno().map(message)
}

fn kept_message(m: &mut Machine, number: i64) -> Outcome<Value> {
    if let Some(kept) = m.state.system.messages.iter().find(|own| own.0 == number) {
        return Ok(kept.1);
    }
    let string = library_string(m, message(number))?;
    m.state
        .system
        .messages
        .extend(is_known(number).then_some((number, string)));
    Ok(string)
}

/// Gives whether all of it fits.
fn write_message(m: &mut Machine, c: &Call, number: i64) -> Outcome<bool> {
    let (text, size) = (message(number), m.size(c[2]));
    let length = Value::from(text.len());
    write_truncated(m, c[1], size, text, length, 1).map(|()| length.bits < size.bits)
}

/// As `strerror` gives them on Linux. Two numbers are not in use.
const MESSAGES: [&str; 134] = [
    "Success",
    "Operation not permitted",
    "No such file or directory",
    "No such process",
    "Interrupted system call",
    "Input/output error",
    "No such device or address",
    "Argument list too long",
    "Exec format error",
    "Bad file descriptor",
    "No child processes",
    "Resource temporarily unavailable",
    "Cannot allocate memory",
    "Permission denied",
    "Bad address",
    "Block device required",
    "Device or resource busy",
    "File exists",
    "Invalid cross-device link",
    "No such device",
    "Not a directory",
    "Is a directory",
    "Invalid argument",
    "Too many open files in system",
    "Too many open files",
    "Inappropriate ioctl for device",
    "Text file busy",
    "File too large",
    "No space left on device",
    "Illegal seek",
    "Read-only file system",
    "Too many links",
    "Broken pipe",
    "Numerical argument out of domain",
    "Numerical result out of range",
    "Resource deadlock avoided",
    "File name too long",
    "No locks available",
    "Function not implemented",
    "Directory not empty",
    "Too many levels of symbolic links",
    "",
    "No message of desired type",
    "Identifier removed",
    "Channel number out of range",
    "Level 2 not synchronized",
    "Level 3 halted",
    "Level 3 reset",
    "Link number out of range",
    "Protocol driver not attached",
    "No CSI structure available",
    "Level 2 halted",
    "Invalid exchange",
    "Invalid request descriptor",
    "Exchange full",
    "No anode",
    "Invalid request code",
    "Invalid slot",
    "",
    "Bad font file format",
    "Device not a stream",
    "No data available",
    "Timer expired",
    "Out of streams resources",
    "Machine is not on the network",
    "Package not installed",
    "Object is remote",
    "Link has been severed",
    "Advertise error",
    "Srmount error",
    "Communication error on send",
    "Protocol error",
    "Multihop attempted",
    "RFS specific error",
    "Bad message",
    "Value too large for defined data type",
    "Name not unique on network",
    "File descriptor in bad state",
    "Remote address changed",
    "Can not access a needed shared library",
    "Accessing a corrupted shared library",
    ".lib section in a.out corrupted",
    "Attempting to link in too many shared libraries",
    "Cannot exec a shared library directly",
    "Invalid or incomplete multibyte or wide character",
    "Interrupted system call should be restarted",
    "Streams pipe error",
    "Too many users",
    "Socket operation on non-socket",
    "Destination address required",
    "Message too long",
    "Protocol wrong type for socket",
    "Protocol not available",
    "Protocol not supported",
    "Socket type not supported",
    "Operation not supported",
    "Protocol family not supported",
    "Address family not supported by protocol",
    "Address already in use",
    "Cannot assign requested address",
    "Network is down",
    "Network is unreachable",
    "Network dropped connection on reset",
    "Software caused connection abort",
    "Connection reset by peer",
    "No buffer space available",
    "Transport endpoint is already connected",
    "Transport endpoint is not connected",
    "Cannot send after transport endpoint shutdown",
    "Too many references: cannot splice",
    "Connection timed out",
    "Connection refused",
    "Host is down",
    "No route to host",
    "Operation already in progress",
    "Operation now in progress",
    "Stale file handle",
    "Structure needs cleaning",
    "Not a XENIX named type file",
    "No XENIX semaphores available",
    "Is a named type file",
    "Remote I/O error",
    "Disk quota exceeded",
    "No medium found",
    "Wrong medium type",
    "Operation canceled",
    "Required key not available",
    "Key has expired",
    "Key has been revoked",
    "Key was rejected by service",
    "Owner died",
    "State not recoverable",
    "Operation not possible due to RF-kill",
    "Memory page has hardware error",
];
