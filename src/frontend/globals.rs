//! The initial values of global variables, and what the linker is told to keep or run.

use super::enclosing::Enclosing;
use super::llvm::{LlvmLinkage, Module, Opcode, Value, ValueKind};
use super::scalars::parts;
use super::symbols::Symbols;
use crate::ir::{Alias, FunctionId, Initialiser, Member, MemberId, Operand, Piece, Shape};

/// A run of zeros of this length is left out of `Piece::Bytes`.
const LONG_ZERO_RUN: usize = 64;
/// The priority of a constructor that states none.
const DEFAULT_PRIORITY: u32 = 65535;

impl Symbols {
    pub fn define_globals(&mut self, module: &Module) {
        for variable in module
            .variables()
            .filter(|variable| !variable.is_declaration())
        {
            let content = variable.operand(0);
            match variable.name().as_str() {
                "llvm.global_ctors" => {
                    for entry in content.operands() {
                        let priority =
                            entry.element(0).and_then(Value::as_integer).unwrap_or(0) as u32;
                        self.add_constructors(priority, entry);
                    }
                }
                name if name.starts_with("llvm.") => self.add_destructors(content),
                // The text of an annotation, which no code can reach.
                _ if variable
                    .section()
                    .is_some_and(|name| name == "llvm.metadata") => {}
                _ => self.define_variable(variable, content),
            }
        }
        for alias in module.aliases() {
            let name = self.address(alias);
            if let Some(target) = self.plain_address(alias.operand(0)) {
                self.unit.aliases.push(Alias { name, target });
            }
        }
    }

    fn define_variable(&mut self, variable: Value, content: Value) {
        let Operand::Global { global, .. } = self.address(variable) else {
            unreachable!("a variable has no function type");
        };
        match variable.section() {
            Some(name)
                if [".init_array", ".preinit_array", ".ctors"]
                    .iter()
                    .any(|start| name.starts_with(start)) =>
            {
                self.add_constructors(DEFAULT_PRIORITY, content);
            }
            // Code that walks a section calls these without ever naming them.
            Some(_) => self.add_destructors(content),
            None => {}
        }
        match variable.linkage() {
            LlvmLinkage::LLVMCommonLinkage => self.unit.tentative.push(global),
            LlvmLinkage::LLVMAvailableExternallyLinkage => return,
            _ => {}
        }
        let mut pieces = Initialiser::new();
        if variable.is_externally_initialised() {
            pieces.push((0, Piece::Unknown(self.layout.size(content.ty()))));
        } else {
            self.add_pieces(&mut pieces, 0, content);
        }
        self.unit.program.globals[global.index()].initialiser = Some(pieces);
    }

    fn add_constructors(&mut self, priority: u32, constant: Value) {
        let functions = self.functions_in(constant);
        self.unit
            .constructors
            .extend(functions.into_iter().map(|function| (priority, function)));
    }

    fn add_destructors(&mut self, constant: Value) {
        let functions = self.functions_in(constant);
        self.unit.program.destructors.extend(functions);
    }

    /// The functions whose addresses a constant is made from.
    fn functions_in(&mut self, constant: Value) -> Vec<FunctionId> {
        match self.plain_address(constant) {
            Some(Operand::Function(function)) => vec![function],
            Some(_) => Vec::new(),
            None if constant.kind() == ValueKind::LLVMBlockAddressValueKind => Vec::new(),
            None => constant
                .operands()
                .flat_map(|part| self.functions_in(part))
                .collect(),
        }
    }

    /// A constant address, as a pointer or as an integer of the same width.
    fn plain_address(&mut self, constant: Value) -> Option<Operand> {
        let whole = constant.is(Opcode::LLVMPtrToInt)
            && constant.ty().is_integer(self.pointer_bits().into());
        let (symbol, offset) =
            self.constant_address(if whole { constant.operand(0) } else { constant })?;
        self.address_operand(symbol, offset)
    }

    /// An initialiser keeps no trace of how an address was derived, so each array around it is a guess.
    fn arrays_around(&mut self, constant: Value) -> Vec<(MemberId, u64)> {
        let Some((variable, offset)) = self.place_in_variable(constant) else {
            return Vec::new();
        };
        let found = self.members.enclosing(variable, offset);
        let mut around = found.parts;
        around.retain(Enclosing::is_bounded_member);
        around.extend(found.array_in_union);
        let guess = |part: Enclosing| {
            let before = offset - part.start();
            let shape = Shape::GUESSED;
            (
                self.member_id(&Member {
                    shape,
                    ..part.member
                }),
                before,
            )
        };
        around.into_iter().map(guess).collect()
    }

    fn add_pieces(&mut self, pieces: &mut Initialiser, offset: u64, constant: Value) {
        // What is undefined, such as padding, is zero in the object file.
        if constant.is_zero() || constant.is_undefined() {
            return;
        }
        let ty = constant.ty();
        let bytes = self.layout.access_size(ty);
        let big_endian = self.target().big_endian;
        match constant.kind() {
            ValueKind::LLVMConstantDataArrayValueKind
            | ValueKind::LLVMConstantDataVectorValueKind => {
                let mut data = constant.data();
                if big_endian != cfg!(target_endian = "big") {
                    data.chunks_mut(self.layout.size(ty.element()) as usize)
                        .for_each(<[u8]>::reverse);
                }
                add_bytes(pieces, offset, &data);
            }
            ValueKind::LLVMConstantArrayValueKind | ValueKind::LLVMConstantStructValueKind => {
                for ((start, _), part) in
                    parts(self.layout, ty).into_iter().zip(constant.operands())
                {
                    self.add_pieces(pieces, offset + start, part);
                }
            }
            _ => {
                if let Some(address) = self.device_address(constant) {
                    let arrays = Vec::new();
                    pieces.push((offset, Piece::Address { address, arrays }));
                } else if let Some(number) = self.number(constant) {
                    let mut data = number.to_le_bytes()[..bytes as usize].to_vec();
                    if big_endian {
                        data.reverse();
                    }
                    add_bytes(pieces, offset, &data);
                } else if let Some(address) = self.plain_address(constant) {
                    let arrays = self.arrays_around(constant);
                    pieces.push((offset, Piece::Address { address, arrays }));
                } else {
                    self.add_destructors(constant);
                    pieces.push((offset, Piece::Unknown(bytes)));
                }
            }
        }
    }
}

/// Appends bytes, without long runs of zeros. No number is cut in two.
fn add_bytes(pieces: &mut Initialiser, offset: u64, data: &[u8]) {
    for (start, chunk) in (offset..)
        .step_by(LONG_ZERO_RUN)
        .zip(data.chunks(LONG_ZERO_RUN))
    {
        if chunk.iter().all(|&byte| byte == 0) {
            continue;
        }
        match pieces.last_mut() {
            Some((first, Piece::Bytes(bytes)))
                if start - *first < (bytes.len() + LONG_ZERO_RUN) as u64 =>
            {
                bytes.resize((start - *first) as usize, 0);
                bytes.extend_from_slice(chunk);
            }
            _ => pieces.push((start, Piece::Bytes(chunk.to_vec()))),
        }
    }
}
