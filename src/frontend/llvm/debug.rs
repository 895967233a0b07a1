//! Debug information: locations, variables and C types.
//!
//! LLVM's C API has no getter for some fields, so those are read as operands of the metadata
//! node. Their positions are those of LLVM 22, which upgrades older bitcode as it reads it.

use llvm_sys::LLVMDbgRecordKind;
use llvm_sys::core::*;
use llvm_sys::debuginfo::*;
use llvm_sys::prelude::*;

use super::{Value, list, terminated_text, text};
use crate::ir::SourceFile;

const VARIABLE_NAME: usize = 1;
const VARIABLE_TYPE: usize = 3;
const TYPE_BASE: usize = 5;
const TYPE_ELEMENTS: usize = 6;
const FUNCTION_SIGNATURE: usize = 5;
const SUBPROGRAM_TYPE: usize = 4;
const MEMBER_ANNOTATIONS: usize = 7;
const UNIT_FLAGS: usize = 2;
const UNIT_RETAINED_TYPES: usize = 5;
const UNIT_GLOBALS: usize = 6;
const EXPRESSION_VARIABLE: usize = 0;
const BLOCK_PARENT: usize = 1;

/// A metadata node, in the wrapping that lets its operands be read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node(LLVMValueRef);

impl Node {
    accessors! { node;
        fn metadata() -> LLVMMetadataRef = LLVMValueAsMetadata(node);
        fn is_block() -> bool =
            matches!(LLVMGetMetadataKind(LLVMValueAsMetadata(node)), LLVMMetadataKind::LLVMDILexicalBlockMetadataKind);
        fn is_block_file() -> bool =
            matches!(LLVMGetMetadataKind(LLVMValueAsMetadata(node)), LLVMMetadataKind::LLVMDILexicalBlockFileMetadataKind);
        fn operands() -> Vec<LLVMValueRef> = {
            let mut operands = vec![std::ptr::null_mut(); LLVMGetMDNodeNumOperands(node) as usize];
            LLVMGetMDNodeOperands(node, operands.as_mut_ptr());
            operands
        };
        fn child(index: usize) -> Option<Node> = Node::from_operand(*Node(node).operands().get(index)?);
        fn children() -> Vec<Node> =
            Node(node).operands().into_iter().filter_map(|operand| Node::from_operand(operand)).collect();
        /// With a `None` for each operand that is no node.
        fn optional_children() -> Vec<Option<Node>> =
            Node(node).operands().into_iter().map(|operand| Node::from_operand(operand)).collect();
        fn dwarf_tag() -> u16 = LLVMGetDINodeTag(LLVMValueAsMetadata(node));
        /// As textual IR has it.
        fn printed() -> Option<String> = {
            let message = LLVMPrintValueToString(node);
            let printed = terminated_text(message);
            LLVMDisposeMessage(message);
            printed
        };
        fn integer(index: usize) -> Option<i64> = {
            let operand = LLVMIsAConstantInt(*Node(node).operands().get(index)?);
            (!operand.is_null()).then(|| Value(operand).as_integer())?
        };
        fn string(index: usize) -> Option<String> = {
            let operand = LLVMIsAMDString(*Node(node).operands().get(index)?);
            (!operand.is_null()).then(|| text(|length| LLVMGetMDString(operand, length)))
        };
    }

    /// # Safety
    /// `operand` must be null or a live value.
    unsafe fn from_operand(operand: LLVMValueRef) -> Option<Node> {
        if operand.is_null() {
            return None;
        }
        // SAFETY: the caller's promise.
        let is_node = unsafe {
            !LLVMIsAMDNode(operand).is_null() && LLVMIsAValueAsMetadata(operand).is_null()
        };
        is_node.then_some(Node(operand))
    }

    /// # Safety
    /// `metadata` must be null or a node in the context of `owner`.
    unsafe fn wrap(owner: LLVMValueRef, metadata: LLVMMetadataRef) -> Option<Node> {
        if metadata.is_null() {
            return None;
        }
        // SAFETY: the caller's promise.
        let node = unsafe { LLVMMetadataAsValue(LLVMGetTypeContext(LLVMTypeOf(owner)), metadata) };
        Some(Node(node))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DebugFile(LLVMMetadataRef);

impl DebugFile {
    accessors! { file;
        fn source() -> SourceFile = SourceFile {
            directory: text(|length| LLVMDIFileGetDirectory(file, length)),
            path: text(|length| LLVMDIFileGetFilename(file, length)),
        };
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct DebugLocation {
    pub file: DebugFile,
    pub line: u32,
    pub column: u32,
}

impl DebugLocation {
    fn new(file: LLVMMetadataRef, line: u32, column: u32) -> Option<Self> {
        (!file.is_null() && line != 0).then_some(Self {
            file: DebugFile(file),
            line,
            column,
        })
    }

    /// # Safety
    /// `location` must be a live `DILocation`.
    unsafe fn read(location: LLVMMetadataRef) -> Option<Self> {
        // SAFETY: the caller's promise. The verifier has seen that it has a scope.
        unsafe {
            let file = LLVMDIScopeGetFile(LLVMDILocationGetScope(location));
            Self::new(
                file,
                LLVMDILocationGetLine(location),
                LLVMDILocationGetColumn(location),
            )
        }
    }
}

/// A block of the source or a whole function, in one of its inlined copies.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Scope {
    node: Node,
    inlined_at: LLVMMetadataRef,
}

impl Scope {
    /// # Safety
    /// `location` must be null or a `DILocation` in the context of `owner`.
    unsafe fn of(owner: LLVMValueRef, location: LLVMMetadataRef) -> Option<Self> {
        if location.is_null() {
            return None;
        }
        // SAFETY: the caller's promise. The verifier has seen that it has a scope.
        let (scope, inlined_at) = unsafe {
            (
                Node::wrap(owner, LLVMDILocationGetScope(location))?,
                LLVMDILocationGetInlinedAt(location),
            )
        };
        // An `#include` or a `#line` inside a block does not start a new one.
        let mut around = std::iter::successors(Some(scope), |node| node.child(BLOCK_PARENT));
        let node = around.find(|node| !node.is_block_file())?;
        Some(Self { node, inlined_at })
    }

    /// Whether it lies in the same copy of a function as another, or in a function that is inlined there.
    pub fn is_in_call_of(self, other: Self) -> bool {
        // SAFETY: each is null or a location that the verifier has seen.
        let mut calls = unsafe { list(self.inlined_at, LLVMDILocationGetInlinedAt) };
        other.inlined_at.is_null() || calls.any(|call| call == other.inlined_at)
    }

    /// The block around it, or for an inlined function, that of its call.
    pub fn parent(self) -> Option<Self> {
        if !self.node.is_block() {
            // SAFETY: `inlined_at` came from a location in the node's context.
            return unsafe { Self::of(self.node.0, self.inlined_at) };
        }
        let parent = self.node.child(BLOCK_PARENT);
        let mut around = std::iter::successors(parent, |node| node.child(BLOCK_PARENT));
        let node = around.find(|node| !node.is_block_file())?;
        Some(Self { node, ..self })
    }
}

/// A local or global variable of the source.
#[derive(Clone, Copy)]
pub struct Variable {
    node: Node,
    pub declared: Option<DebugLocation>,
    /// For a local that lives in memory.
    pub scope: Option<Scope>,
}

impl Variable {
    /// # Safety
    /// `node` must be a `DIVariable`. Only the record of a local's `declare` knows its column.
    unsafe fn new(node: Node, column: u32) -> Self {
        let metadata = node.metadata();
        // SAFETY: the caller's promise.
        let (file, line) = unsafe {
            (
                LLVMDIVariableGetFile(metadata),
                LLVMDIVariableGetLine(metadata),
            )
        };
        Self {
            node,
            declared: DebugLocation::new(file, line, column),
            scope: None,
        }
    }

    pub fn name(self) -> Option<String> {
        self.node.string(VARIABLE_NAME)
    }

    pub fn ty(self) -> Option<DebugType> {
        self.node.child(VARIABLE_TYPE).map(DebugType)
    }

    /// For a local that lives in memory. Only the printed node tells a parameter, so that is asked last.
    pub fn is_inlined_parameter(self) -> bool {
        let is_inlined_body = |own: Scope| !own.inlined_at.is_null() && !own.node.is_block();
        self.scope.is_some_and(is_inlined_body)
            && self
                .node
                .printed()
                .is_some_and(|text| text.contains(" arg: "))
    }
}

/// What a `DebugType` describes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tag {
    Array,
    Member,
    Pointer,
    Struct,
    Union,
    Typedef,
    /// `const`, `volatile`, `restrict` or `_Atomic`.
    Qualifier,
    Function,
    Other,
}

/// How the bits of a number are read.
#[derive(Clone, Copy)]
pub enum Encoding {
    Signed,
    Unsigned,
    Float,
}

/// A C type, or a member of a struct or union.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DebugType(Node);

impl DebugType {
    accessors! { node;
        fn tag() -> Tag = match LLVMGetDINodeTag(node.metadata()) {
            0x01 => Tag::Array,
            0x0d => Tag::Member,
            0x0f => Tag::Pointer,
            0x13 => Tag::Struct,
            0x15 => Tag::Function,
            0x16 => Tag::Typedef,
            0x17 => Tag::Union,
            0x26 | 0x35 | 0x37 | 0x47 => Tag::Qualifier,
            _ => Tag::Other,
        };
        fn name() -> Option<String> =
            Some(text(|length| LLVMDITypeGetName(node.metadata(), length))).filter(|name| !name.is_empty());
        /// Zero for a typedef, a qualifier and an incomplete type.
        fn bytes() -> u64 = LLVMDITypeGetSizeInBits(node.metadata()) / 8;
        /// For a member.
        fn offset() -> u64 = LLVMDITypeGetOffsetInBits(node.metadata()) / 8;
        fn bits() -> u64 = LLVMDITypeGetSizeInBits(node.metadata());
        /// For a member.
        fn bit_offset() -> u64 = LLVMDITypeGetOffsetInBits(node.metadata());
        /// Whether it is a struct, union or enum without its definition.
        fn is_declaration() -> bool = LLVMDITypeGetFlags(node.metadata()) & LLVMDIFlagFwdDecl != 0;
        fn line() -> u32 = LLVMDITypeGetLine(node.metadata());
        /// For a qualifier.
        fn is_const() -> bool = LLVMGetDINodeTag(node.metadata()) == 0x26;
        /// For an array.
        fn is_vector() -> bool = LLVMDITypeGetFlags(node.metadata()) & LLVMDIFlagVector != 0;
        /// For a member.
        fn is_bit_field() -> bool = LLVMDITypeGetFlags(node.metadata()) & LLVMDIFlagBitField != 0;
    }

    /// The type that this one is made from. `None` stands for `void`.
    pub fn base(self) -> Option<DebugType> {
        match self.tag() {
            Tag::Function | Tag::Other => None,
            _ => self.0.child(TYPE_BASE).map(DebugType),
        }
    }

    /// The members of a struct or union. Any other type has none.
    pub fn members(self) -> Vec<DebugType> {
        let elements = match self.tag() {
            Tag::Struct | Tag::Union => self.0.child(TYPE_ELEMENTS),
            _ => None,
        };
        let all = elements.into_iter().flat_map(Node::children).map(DebugType);
        all.filter(|element| element.tag() == Tag::Member).collect()
    }

    /// A function's result, where `None` is `void`, and then its parameters, where `None` is `...`.
    /// It is empty for any other type, and for `void (void)`, whose list LLVM hands out without its null.
    pub fn signature(self) -> Vec<Option<DebugType>> {
        let list = (self.tag() == Tag::Function).then(|| self.0.child(FUNCTION_SIGNATURE));
        let all = list.flatten().into_iter().flat_map(Node::optional_children);
        all.map(|node| node.map(DebugType)).collect()
    }

    /// For an integer, an enum or a real floating type.
    pub fn encoding(self) -> Option<Encoding> {
        const ENUM: u16 = 0x04;
        const BASIC: u16 = 0x24;
        let basic = match self.0.dwarf_tag() {
            ENUM => DebugType(self.0.child(TYPE_BASE)?).resolved()?,
            _ => self,
        };
        // The encoding has no getter and is no operand, and the name does not tell whether `char` is signed.
        let printed = (basic.0.dwarf_tag() == BASIC).then(|| basic.0.printed())??;
        let (_, rest) = printed.rsplit_once("encoding: DW_ATE_")?;
        match rest.split([',', ')']).next()? {
            "signed" | "signed_char" => Some(Encoding::Signed),
            "unsigned" | "unsigned_char" | "boolean" | "UTF" => Some(Encoding::Unsigned),
            "float" => Some(Encoding::Float),
            _ => None,
        }
    }

    /// For an array: the length of each dimension, where it is given and constant.
    pub fn lengths(self) -> Vec<Option<u64>> {
        let ranges = self
            .0
            .child(TYPE_ELEMENTS)
            .into_iter()
            .flat_map(Node::children);
        ranges
            .map(|range| range.integer(0)?.try_into().ok())
            .collect()
    }

    /// For a member: the texts of its `btf_decl_tag` attributes.
    pub fn annotations(self) -> impl Iterator<Item = String> {
        let all = self
            .0
            .child(MEMBER_ANNOTATIONS)
            .into_iter()
            .flat_map(Node::children);
        all.filter_map(|annotation| annotation.string(1))
    }

    /// For a member, typedef or qualifier, the type behind all of these.
    pub fn resolved(self) -> Option<DebugType> {
        self.with_bases().find(|ty| !ty.is_wrapper())
    }

    /// Whether it is `T *const`.
    pub fn is_constant_pointer(self) -> bool {
        let mut wrappers = self.with_bases().take_while(|ty| ty.is_wrapper());
        wrappers.any(DebugType::is_const)
            && self.resolved().is_some_and(|ty| ty.tag() == Tag::Pointer)
    }

    /// Whether it is `const`, or an array of what is.
    pub fn is_read_only(self) -> bool {
        let mut layers = self
            .with_bases()
            .take_while(|ty| ty.is_wrapper() || ty.tag() == Tag::Array);
        layers.any(DebugType::is_const)
    }

    fn with_bases(self) -> impl Iterator<Item = DebugType> {
        // The limit is for damaged input, whose typedefs may form a cycle.
        std::iter::successors(Some(self), |ty| ty.base()).take(1000)
    }

    /// Whether it is a member, a typedef or a qualifier.
    pub fn is_wrapper(self) -> bool {
        matches!(self.tag(), Tag::Member | Tag::Typedef | Tag::Qualifier)
    }
}

/// The types of a compile unit's casts.
pub(super) fn retained_types(unit: LLVMValueRef) -> Vec<DebugType> {
    let retained = Node(unit).child(UNIT_RETAINED_TYPES);
    let all = retained.into_iter().flat_map(Node::children).map(DebugType);
    all.filter(|ty| ty.tag() != Tag::Other).collect()
}

/// The types of a compile unit's static variables, also of those that clang has replaced by their values.
pub(super) fn static_variable_types(unit: LLVMValueRef) -> Vec<DebugType> {
    let expressions = Node(unit).child(UNIT_GLOBALS);
    (expressions.into_iter().flat_map(Node::children))
        .filter_map(|expression| expression.child(EXPRESSION_VARIABLE)?.child(VARIABLE_TYPE))
        .map(DebugType)
        .collect()
}

/// The command line of a compile unit, if it was recorded.
pub(super) fn command_line(unit: LLVMValueRef) -> Option<String> {
    Node(unit).string(UNIT_FLAGS)
}

impl Value {
    accessors! { value;
        /// For an instruction.
        fn scope() -> Option<Scope> = Scope::of(value, LLVMInstructionGetDebugLoc(value));
        /// For an instruction: its location, and then those of the calls that it was inlined at.
        fn locations() -> impl Iterator<Item = DebugLocation> =
            list(LLVMInstructionGetDebugLoc(value), LLVMDILocationGetInlinedAt)
                .filter_map(|location| DebugLocation::read(location));
        /// For a function.
        fn function_location() -> Option<DebugLocation> = {
            let subprogram = LLVMGetSubprogram(value);
            if subprogram.is_null() {
                return None;
            }
            DebugLocation::new(LLVMDIScopeGetFile(subprogram), LLVMDISubprogramGetLine(subprogram), 0)
        };
        /// For a function.
        fn declared_type() -> Option<DebugType> =
            Node::wrap(value, LLVMGetSubprogram(value))?.child(SUBPROGRAM_TYPE).map(DebugType);
        /// For a global variable.
        fn global_variable() -> Option<Variable> = {
            const DBG: u32 = 0;
            let mut count = 0;
            let entries = LLVMGlobalCopyAllMetadata(value, &mut count);
            let found = (0..count as u32)
                .find(|&index| LLVMValueMetadataEntriesGetKind(entries, index) == DBG)
                .map(|index| LLVMValueMetadataEntriesGetMetadata(entries, index));
            LLVMDisposeValueMetadataEntries(entries);
            let variable = LLVMDIGlobalVariableExpressionGetVariable(found?);
            Some(Variable::new(Node::wrap(value, variable)?, 0))
        };
        /// For an instruction: the values that, from here on, hold a variable or are its address.
        /// The values may only be compared, since an optimiser may have deleted them.
        fn variables() -> impl Iterator<Item = (Value, Variable)> =
            list(LLVMGetFirstDbgRecord(value), LLVMGetNextDbgRecord).filter_map(move |record| {
                let location = LLVMDbgRecordGetDebugLoc(record);
                let (column, scope) = match LLVMDbgRecordGetKind(record) {
                    LLVMDbgRecordKind::LLVMDbgRecordLabel => return None,
                    LLVMDbgRecordKind::LLVMDbgRecordDeclare => (LLVMDILocationGetColumn(location), Scope::of(value, location)),
                    _ => (0, None),
                };
                let node = Node::wrap(value, LLVMDbgVariableRecordGetVariable(record))?;
                Some((Value(LLVMDbgVariableRecordGetValue(record, 0)), Variable { scope, ..Variable::new(node, column) }))
            });
    }
}
