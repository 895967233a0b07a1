//! The numbers that differ between machines and C libraries: sizes, offsets and limits.
//!
//! The program's own declarations come first, then what is known of its C library. What neither
//! tells is a range of all that it can be, so that nothing is proved or alleged from a guess.

mod x86_glibc;

use super::{Constant, Quantity, Scalar};

/// The least and the most that a number can be.
pub type Bounds = (i128, i128);

/// A size or an offset of which nothing is known.
const ANY: Bounds = (0, 1 << 56);

/// What a program says of the machine and the C library that it is compiled for.
pub struct Abi<'a> {
    pub triple: &'a str,
    pub int_bytes: u8,
    pub long_bytes: u8,
    pub pointer_bytes: u8,
    pub wchar_bytes: u8,
    /// The bounds of the offset and of the size of a type or a member, if the program declares it.
    pub declared: &'a dyn Fn(&str) -> Option<[Bounds; 2]>,
    /// Whether the program uses a global variable of this name.
    pub uses: &'a dyn Fn(&str) -> bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Library {
    Glibc,
    Musl,
    Newlib,
    Bsd,
    Microsoft,
    Other,
}

fn exactly(value: impl Into<i128>) -> Bounds {
    let value = value.into();
    (value, value)
}

impl Abi<'_> {
    pub fn bounds(&self, quantity: &Quantity) -> Bounds {
        match quantity {
            Quantity::Size(ty) => self.size(ty),
            Quantity::Offset(member) => self.layout(member).map_or(ANY, |[offset, _]| offset),
            Quantity::Highest(ty) => {
                let highest = |bytes: i128| (1 << (8 * bytes.clamp(1, 8) - 1)) - 1;
                let (least, most) = self.size(ty);
                (highest(least), highest(most))
            }
            Quantity::Constant(constant) => self.constant(*constant),
            Quantity::Uses(variable) => exactly((self.uses)(variable)),
        }
    }

    fn size(&self, ty: &Scalar) -> Bounds {
        match ty {
            Scalar::Char => exactly(1),
            Scalar::Wchar => exactly(self.wchar_bytes),
            Scalar::Int => exactly(self.int_bytes),
            Scalar::Long => exactly(self.long_bytes),
            Scalar::Size | Scalar::Pointer => exactly(self.pointer_bytes),
            Scalar::Declared { name, .. } => (self.layout(name).map(|[_, size]| size))
                .or_else(|| self.usual_size(name))
                .unwrap_or(ANY),
        }
    }

    fn layout(&self, name: &str) -> Option<[Bounds; 2]> {
        // With _FILE_OFFSET_BITS=64 a call of `stat` is one of `stat64`, and its type is `struct stat`.
        let renamed = || {
            let is_large_file = name.contains("64") && x86_glibc::layout(name, true).is_some();
            is_large_file.then(|| (self.declared)(&name.replacen("64", "", 1)))?
        };
        let known = || {
            let is_wide = match self.machine() {
                "i386" | "i486" | "i586" | "i686" => false,
                "x86_64" if self.pointer_bytes == 8 => true,
                _ => return None,
            };
            let layout = x86_glibc::layout(name, is_wide)?;
            (self.library() == Library::Glibc).then(|| layout.map(exactly))
        };
        (self.declared)(name).or_else(renamed).or_else(known)
    }

    /// The size of a type of the language that the program never names.
    fn usual_size(&self, name: &str) -> Option<Bounds> {
        let is_x86_unix = matches!(self.library(), Library::Glibc | Library::Musl);
        Some(match (name, self.machine()) {
            ("short", _) => exactly(2),
            ("float", _) => exactly(4),
            ("double" | "long double", "avr") => (4, 8),
            ("double", _) => exactly(8),
            ("long double", "x86_64") if is_x86_unix => exactly(16),
            ("long double", "i386" | "i486" | "i586" | "i686") if is_x86_unix => exactly(12),
            ("long double", _) => (8, 16),
            _ => return None,
        })
    }

    fn machine(&self) -> &str {
        self.triple.split('-').next().unwrap_or_default()
    }

    fn triple_has(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.triple.contains(word))
    }

    /// Headers say more than the triple: `musl-gcc` compiles for `x86_64-linux-gnu`.
    fn library(&self) -> Library {
        let declares = |name| (self.declared)(name).is_some();
        // glibc makes each of these from a type of its own, and musl does not.
        let lacks_glibc_types = || {
            let pairs = [
                ("off_t", "__off_t"),
                ("time_t", "__time_t"),
                ("ssize_t", "__ssize_t"),
            ];
            let lacks =
                |&(public, own)| declares(public) && !declares(own) && !declares("__off64_t");
            pairs.iter().any(lacks)
        };
        if declares("struct _reent") || self.triple_has(&["cygnus", "cygwin"]) {
            Library::Newlib
        } else if declares("__isoc_va_list") || self.triple_has(&["musl"]) {
            Library::Musl
        } else if self.triple_has(&["linux-gnu"]) {
            match lacks_glibc_types() {
                true => Library::Other,
                false => Library::Glibc,
            }
        } else if self.triple_has(&["bsd", "apple"]) {
            Library::Bsd
        } else if self.triple_has(&["windows"]) {
            Library::Microsoft
        } else {
            Library::Other
        }
    }

    fn constant(&self, constant: Constant) -> Bounds {
        use {Constant as C, Library as L};
        let library = self.library();
        let is_linux = self.triple_has(&["linux"]) && library != L::Newlib;
        let is_on = |names: &[&str]| names.iter().any(|name| self.machine().starts_with(name));
        match (constant, library) {
            (C::Glibc, _) => exactly(library == L::Glibc),
            (C::Linux, _) => exactly(is_linux),
            (C::Windows, _) => exactly(library == L::Microsoft),
            (C::AsmGeneric, _) => {
                let generic = [
                    "x86_64",
                    "i",
                    "arm",
                    "thumb",
                    "aarch64",
                    "riscv",
                    "loongarch",
                ];
                exactly(is_linux && is_on(&generic))
            }
            (C::BufferSize, L::Glibc) => exactly(8192),
            (C::BufferSize, L::Musl | L::Bsd) => exactly(1024),
            (C::BufferSize, L::Newlib) if is_on(&["arm", "thumb", "aarch64", "x86_64"]) => {
                exactly(1024)
            }
            // Its ports to small machines choose less.
            (C::BufferSize, L::Newlib) => (16, 1024),
            (C::BufferSize, L::Microsoft) => exactly(512),
            (C::PathMax, _) if is_linux => exactly(4096),
            (C::PathMax, L::Bsd) => exactly(1024),
            (C::PathMax, L::Newlib) => (1024, 4096),
            (C::TemporaryName, L::Glibc | L::Musl) => exactly(20),
            (C::TemporaryName, L::Bsd | L::Newlib) => exactly(1024),
            (C::RandMax, L::Microsoft) => exactly(0x7fff),
            (C::RandMax, _) => self.bounds(&Quantity::Highest(Scalar::Int)),
            (C::BufferSize | C::PathMax | C::TemporaryName, _) => ANY,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{ANY, Abi, Bounds, exactly};
    use crate::models::{Constant, Quantity, Scalar};

    fn answer(triple: &str, types: &[(&str, i128)], quantity: Quantity) -> Bounds {
        let declared = |name: &str| {
            let (_, bytes) = types.iter().find(|entry| entry.0 == name)?;
            Some([exactly(0), exactly(*bytes)])
        };
        let word = if triple.contains("64-") { 8 } else { 4 };
        let abi = Abi {
            triple,
            int_bytes: 4,
            long_bytes: word,
            pointer_bytes: word,
            wchar_bytes: 4,
            declared: &declared,
            uses: &|_| false,
        };
        abi.bounds(&quantity)
    }

    #[test]
    fn a_declaration_comes_first_and_glibc_stands_in_only_on_x86() {
        let size = |triple, types| {
            let stat = Scalar::declared("struct stat64");
            answer(triple, types, Quantity::Size(stat))
        };
        let (pc, musl) = ("x86_64-pc-linux-gnu", ("__isoc_va_list", 24));
        let (both, plain) = (
            [("struct stat", 7), ("struct stat64", 9)],
            [("struct stat", 7)],
        );
        assert_eq!(size(pc, &both), (9, 9));
        assert_eq!(size(pc, &plain), (7, 7));
        assert_eq!(size(pc, &[]), (144, 144));
        assert_eq!(size("i686-pc-linux-gnu", &[]), (96, 96));
        assert_eq!(size("aarch64-unknown-linux-gnu", &[]), ANY);
        assert_eq!(size(pc, std::slice::from_ref(&musl)), ANY);
    }

    #[test]
    fn the_headers_name_the_library_before_the_triple_does() {
        let size = |triple, types| answer(triple, types, Quantity::Constant(Constant::BufferSize));
        assert_eq!(size("x86_64-pc-linux-gnu", &[]), (8192, 8192));
        assert_eq!(
            size("x86_64-pc-linux-gnu", &[("__isoc_va_list", 24)]),
            (1024, 1024)
        );
        assert_eq!(
            size("xtensa-unknown-elf", &[("struct _reent", 240)]),
            (16, 1024)
        );
        assert_eq!(size("xtensa-unknown-elf", &[]), ANY);
        assert_eq!(size("x86_64-pc-linux-gnu", &[("off_t", 8)]), ANY);
    }
}
