//! Memory by type. All objects of one struct share an *owner*, and each of its members is a *class* of locations.
//!
//! A class belongs to the innermost struct, so `outer->inner.x` and `inner->x` agree. A union is one class, since
//! its members overlap. So are all bytes, wherever they lie.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::ir::{
    FunctionId, GlobalId, IntegerKind, Member, Program, RecordField, Site, StructType, TypeId,
    TypeKind,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OwnerId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClassId(pub u32);

impl OwnerId {
    /// Any buffer of characters.
    pub const BYTES: Self = Self(0);
    /// Memory of other code, or wherever a pointer of unknown origin leads.
    pub const OUTSIDE: Self = Self(1);
    /// Constant strings.
    pub const LITERAL: Self = Self(2);
    /// Any object whose address the analysis has lost: in a number, in bytes, or in too large a set.
    pub const LOST: Self = Self(3);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl ClassId {
    /// That of `OwnerId::BYTES` and `OwnerId::OUTSIDE`.
    pub const BYTES: Self = Self(0);
    pub const LOST: Self = Self(2);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OwnerKind {
    Bytes,
    Lost,
    Outside,
    Literal,
    /// A struct or a union.
    Record(TypeId),
    /// An array member, which a pointer cannot leave.
    Array(ClassId),
    Global(GlobalId),
    /// The pointers of this type that outside code passes by reference.
    Pointers(TypeId),
    /// A local or an allocation that holds no record.
    Block(Site),
    /// The variable arguments of a function.
    Arguments(FunctionId),
    Function(FunctionId),
}

pub struct Owner {
    pub kind: OwnerKind,
    /// 0 where it varies.
    pub bytes: u64,
    /// In order, and without the gaps of padding.
    pub parts: Rc<[Part]>,
}

#[derive(Clone, Copy)]
pub struct Part {
    pub offset: u64,
    pub bytes: u64,
    pub content: Content,
    pub is_array: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Class(ClassId),
    Record(OwnerId),
}

pub struct Class {
    pub owner: OwnerId,
    pub offset: u64,
    /// Of one element. 0 where an access of any size is in order, as in a union.
    pub bytes: u64,
    pub c_type: TypeId,
    /// Whether it is a single number or pointer, which invariants can speak of.
    pub is_scalar: bool,
}

/// A class that an access touches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Touched {
    pub class: ClassId,
    /// Whether the access is one whole element of it.
    pub is_exact: bool,
}

pub struct Layout<'a> {
    program: &'a Program,
    pub owners: Vec<Owner>,
    pub classes: Vec<Class>,
    by_kind: FxHashMap<OwnerKind, OwnerId>,
    structs: FxHashMap<StructType, Vec<TypeId>>,
}

impl<'a> Layout<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut structs = FxHashMap::<_, Vec<_>>::default();
        for (id, ty) in program.types.iter() {
            if let Some(own) = ty.struct_type() {
                structs.entry(own).or_default().push(id);
            }
        }
        let mut layout = Self {
            program,
            owners: Vec::new(),
            classes: Vec::new(),
            by_kind: FxHashMap::default(),
            structs,
        };
        layout.untyped(OwnerKind::Bytes);
        layout.single(OwnerKind::Outside, 0, ClassId::BYTES);
        layout.untyped(OwnerKind::Literal);
        layout.untyped(OwnerKind::Lost);
        layout
    }

    pub fn owner(&self, id: OwnerId) -> &Owner {
        &self.owners[id.index()]
    }

    pub fn class(&self, id: ClassId) -> &Class {
        &self.classes[id.index()]
    }

    pub fn record_type(&self, id: OwnerId) -> Option<TypeId> {
        match self.owner(id).kind {
            OwnerKind::Record(ty) => Some(ty),
            _ => None,
        }
    }

    /// The owner of a complete struct or union.
    pub fn record(&mut self, ty: TypeId) -> Option<OwnerId> {
        let program = self.program;
        let record = program.types[ty].as_record()?;
        let bytes = program.types[ty].bytes.filter(|bytes| *bytes > 0)?;
        let kind = OwnerKind::Record(ty);
        if let Some(known) = self.by_kind.get(&kind) {
            return Some(*known);
        }
        let id = self.add_owner(kind, bytes, Vec::new());
        let parts = match record.fields.as_ref().filter(|_| !record.is_union) {
            Some(fields) => self.parts_of(id, fields),
            None => vec![self.overlay(id, 0, bytes)],
        };
        self.owners[id.index()].parts = parts.into();
        Some(id)
    }

    /// The record that a pointer of this type is declared to point to.
    pub fn pointee_record(&mut self, pointer: TypeId) -> Option<OwnerId> {
        match self.program.types[pointer].kind {
            TypeKind::Pointer { pointee, .. } => self.record(pointee),
            _ => None,
        }
    }

    /// The struct that a member is taken from. Structs without a name are told apart by their members.
    pub fn parent_type(&self, member: &Member) -> Option<TypeId> {
        let candidates = self.structs.get(member.parent_struct()?)?;
        let declares = |id: &&TypeId| {
            let record = self.program.types[**id].as_record();
            let mut fields = record.iter().flat_map(|own| own.fields.iter().flatten());
            fields.any(|own| own.offset == member.offset && own.c_type == member.c_type)
        };
        candidates
            .iter()
            .find(declares)
            .or(candidates.first())
            .copied()
    }

    /// The owner of a variable or an allocation of this type, or of an array of it.
    pub fn object(&mut self, kind: OwnerKind, ty: TypeId, bytes: u64) -> OwnerId {
        let element = self.element(ty);
        if let Some(record) = self.record(element) {
            return record;
        }
        let element_bytes = self.scalar_bytes(element);
        if self.is_byte(element) && bytes != 1 {
            return OwnerId::BYTES;
        }
        if let Some(known) = self.by_kind.get(&kind) {
            return *known;
        }
        let owner = OwnerId(self.owners.len() as u32);
        let class = self.add_class(Class {
            owner,
            offset: 0,
            bytes: element_bytes,
            c_type: element,
            is_scalar: bytes > 0 && bytes == element_bytes,
        });
        self.single(kind, bytes, class)
    }

    pub fn global(&mut self, id: GlobalId) -> OwnerId {
        let global = self.program.global(id);
        match global.is_device {
            true => OwnerId::OUTSIDE,
            false => self.object(
                OwnerKind::Global(id),
                global.c_type,
                global.size.unwrap_or(0),
            ),
        }
    }

    pub fn untyped(&mut self, kind: OwnerKind) -> OwnerId {
        self.object(kind, TypeId::UNKNOWN, 0)
    }

    /// The owner of the array whose elements are of this class.
    pub fn array(&mut self, class: ClassId) -> OwnerId {
        match (class, self.by_kind.get(&OwnerKind::Array(class))) {
            (ClassId::BYTES, _) => OwnerId::BYTES,
            (_, Some(known)) => *known,
            (_, None) => self.single(OwnerKind::Array(class), 0, class),
        }
    }

    /// The type without its array dimensions.
    pub fn element(&self, mut ty: TypeId) -> TypeId {
        while let TypeKind::Array { element, .. } = self.program.types[ty].kind {
            ty = element;
        }
        ty
    }

    pub fn is_byte(&self, ty: TypeId) -> bool {
        matches!(
            self.program.types[ty].kind,
            TypeKind::Integer {
                kind: IntegerKind::Char | IntegerKind::Byte,
                ..
            }
        )
    }

    /// Characters are numbers too.
    pub fn is_pointer_to_numbers(&self, ty: TypeId) -> bool {
        let pointee = self.program.types.pointee(ty);
        pointee.is_some_and(|own| matches!(own.kind, TypeKind::Integer { .. } | TypeKind::Float))
    }

    pub fn is_number(&self, class: ClassId) -> bool {
        let ty = &self.program.types[self.class(class).c_type];
        matches!(ty.kind, TypeKind::Integer { .. } | TypeKind::Float)
    }

    pub fn is_pointer(&self, class: ClassId) -> bool {
        let ty = &self.program.types[self.class(class).c_type];
        matches!(ty.kind, TypeKind::Pointer { .. })
    }

    /// The part that holds this offset. A flexible array holds all that lie behind it.
    pub fn part_at(&self, owner: OwnerId, offset: u64) -> Option<Part> {
        let parts = &self.owner(owner).parts;
        let part = parts[..parts.partition_point(|own| own.offset <= offset)].last()?;
        (offset - part.offset < part.bytes || part.bytes == 0).then_some(*part)
    }

    /// The records that hold this offset, from `owner` inwards, each with the offset in it.
    pub fn nesting(&self, owner: OwnerId, offset: u64) -> impl Iterator<Item = (OwnerId, u64)> {
        std::iter::successors(Some((owner, offset)), |&(owner, offset)| {
            let part = self.part_at(owner, offset)?;
            match part.content {
                Content::Record(inner) => {
                    Some((inner, (offset - part.offset) % self.owner(inner).bytes))
                }
                Content::Class(_) => None,
            }
        })
    }

    /// Adds the classes of the bytes from `start` up to `end`.
    pub fn touched(&self, owner: OwnerId, start: u64, end: u64, found: &mut Vec<Touched>) {
        for part in self.owner(owner).parts.iter() {
            let is_before = part.bytes > 0 && part.offset + part.bytes <= start;
            if is_before || part.offset >= end {
                continue;
            }
            let (from, to) = (start.saturating_sub(part.offset), end - part.offset);
            match part.content {
                Content::Class(class) => {
                    let unit = self.class(class).bytes;
                    let is_exact = start >= part.offset && end - start == unit && from % unit == 0;
                    found.push(Touched { class, is_exact });
                }
                Content::Record(inner) => {
                    let unit = self.owner(inner).bytes;
                    let first = from - from % unit;
                    match start >= part.offset && (to - first <= unit || !part.is_array) {
                        true => self.touched(inner, from - first, to - first, found),
                        false if part.is_array => self.touched(inner, 0, u64::MAX, found),
                        false => self.touched(inner, 0, to.max(unit + 1), found),
                    }
                }
            }
        }
    }

    pub fn all_classes(&self, owner: OwnerId) -> Vec<ClassId> {
        let mut found = Vec::new();
        self.touched(owner, 0, u64::MAX, &mut found);
        let mut classes: Vec<ClassId> = found.iter().map(|own| own.class).collect();
        classes.sort_unstable();
        classes.dedup();
        classes
    }

    /// The offsets at which `inner` lies in `owner`. `None` stands for those in an array.
    pub fn instances(&self, owner: OwnerId, inner: OwnerId) -> Vec<Option<u64>> {
        if owner == inner {
            return vec![Some(0)];
        }
        let mut found = Vec::new();
        for part in self.owner(owner).parts.iter() {
            if let Content::Record(record) = part.content {
                let place = |own: Option<u64>| Some(own.filter(|_| !part.is_array)? + part.offset);
                found.extend(self.instances(record, inner).into_iter().map(place));
            }
        }
        found
    }

    /// Whether what lies at `offset` may be used as a `record`: it is one, starts with the same members, or is a
    /// union with one among its members.
    /// A union would make each pointer in the record unknown, so it stands for one with pointers only `in_place`.
    pub fn holds(&self, owner: OwnerId, offset: u64, record: OwnerId, in_place: bool) -> bool {
        let wanted = self.owner(record);
        let has_pointers = || {
            self.all_classes(record)
                .iter()
                .any(|own| self.is_pointer(*own))
        };
        self.record_type(owner).is_some()
            && self.nesting(owner, offset).any(|(id, offset)| {
                let own = self.owner(id);
                offset + wanted.bytes <= own.bytes
                    && ((self.is_overlay(id)
                        && (in_place || !has_pointers())
                        && self.has_part(id, record))
                        || (offset == 0 && self.starts_with(id, record)))
            })
    }

    /// Whether a record at `offset` is laid out like `record`. LLVM's linker makes one type of all such.
    pub fn looks_like(&self, owner: OwnerId, offset: u64, record: OwnerId) -> bool {
        let shape = |part: &Part| {
            (
                part.offset,
                part.bytes,
                matches!(part.content, Content::Class(own) if self.is_pointer(own)),
            )
        };
        let wanted = self.owner(record);
        self.record_type(owner).is_some()
            && self.nesting(owner, offset).any(|(id, offset)| {
                let own = self.owner(id);
                let is_alike = || {
                    own.parts
                        .iter()
                        .map(shape)
                        .eq(wanted.parts.iter().map(shape))
                };
                offset == 0 && own.bytes == wanted.bytes && is_alike()
            })
    }

    /// Whether it ends in an array of at most one element.
    pub fn has_open_end(&self, record: OwnerId) -> bool {
        self.owner(record).parts.last().is_some_and(|part| {
            let element = match part.content {
                Content::Class(class) => self.class(class).bytes.max(1),
                Content::Record(inner) => self.owner(inner).bytes,
            };
            part.is_array && part.bytes <= element
        })
    }

    /// A union, or a struct whose members are not known.
    pub fn is_overlay(&self, owner: OwnerId) -> bool {
        matches!(&*self.owner(owner).parts, [Part { content: Content::Class(class), is_array: false, .. }]
            if self.class(*class).bytes == 0)
    }

    pub fn field(&self, class: ClassId) -> Option<&'a RecordField> {
        let class = self.class(class);
        let record = self.program.types[self.record_type(class.owner)?].as_record()?;
        let mut fields = record.fields.iter().flatten();
        fields.find(|own| own.offset == class.offset && own.c_type == class.c_type)
    }

    fn has_part(&self, outer: OwnerId, inner: OwnerId) -> bool {
        fn contains(layout: &Layout, outer: TypeId, inner: TypeId) -> bool {
            let types = &layout.program.types;
            let is_alike =
                types[outer].as_record().is_some() && types[outer].bytes == types[inner].bytes;
            let fields = types[outer].as_record().map(|own| own.fields.as_ref());
            outer == inner
                || is_alike
                || fields.is_some_and(|fields| {
                    fields.is_none_or(|all| {
                        all.iter()
                            .any(|own| contains(layout, layout.element(own.c_type), inner))
                    })
                })
        }
        (self.record_type(outer).zip(self.record_type(inner)))
            .is_some_and(|(outer, inner)| contains(self, outer, inner))
    }

    pub fn starts_with(&self, owner: OwnerId, prefix: OwnerId) -> bool {
        let (all, first) = (&self.owner(owner).parts, &self.owner(prefix).parts);
        let is_same = |(one, other): (&Part, &Part)| {
            (one.offset, one.bytes, one.is_array) == (other.offset, other.bytes, other.is_array)
                && match (one.content, other.content) {
                    (Content::Class(one), Content::Class(other)) => {
                        self.class(one).c_type == self.class(other).c_type
                    }
                    (one, other) => one == other,
                }
        };
        owner == prefix || (first.len() <= all.len() && all.iter().zip(first.iter()).all(is_same))
    }

    fn parts_of(&mut self, owner: OwnerId, fields: &[RecordField]) -> Vec<Part> {
        let mut parts = Vec::new();
        for (index, field) in fields.iter().enumerate() {
            let offset = field.offset;
            if field.bit_field.is_some() {
                // Neighbouring bit-fields are loaded and stored together.
                if index == 0 || fields[index - 1].bit_field.is_none() {
                    let next = fields[index..].iter().find(|own| own.bit_field.is_none());
                    let end = next.map_or(self.owner(owner).bytes, |own| own.offset);
                    parts.push(self.overlay(owner, offset, end.saturating_sub(offset)));
                }
                continue;
            }
            let element = self.element(field.c_type);
            let is_array = element != field.c_type;
            let bytes = self.program.types[field.c_type].bytes.unwrap_or(0);
            if bytes == 0 && (!is_array || index + 1 < fields.len()) {
                continue;
            }
            let content = match self.record(element) {
                Some(record) => Content::Record(record),
                None if is_array && self.is_byte(element) => Content::Class(ClassId::BYTES),
                None => Content::Class(self.add_class(Class {
                    owner,
                    offset,
                    bytes: self.scalar_bytes(element),
                    c_type: element,
                    is_scalar: !is_array && self.scalar_bytes(element) > 0,
                })),
            };
            parts.push(Part {
                offset,
                bytes,
                content,
                is_array,
            });
        }
        parts.sort_by_key(|part| part.offset);
        parts
    }

    fn scalar_bytes(&self, ty: TypeId) -> u64 {
        let ty = &self.program.types[ty];
        match ty.kind {
            TypeKind::Integer { .. } | TypeKind::Float | TypeKind::Pointer { .. } => {
                ty.bytes.unwrap_or(0)
            }
            _ => 0,
        }
    }

    fn overlay(&mut self, owner: OwnerId, offset: u64, bytes: u64) -> Part {
        let class = self.add_class(Class {
            owner,
            offset,
            bytes: 0,
            c_type: TypeId::UNKNOWN,
            is_scalar: false,
        });
        Part {
            offset,
            bytes,
            content: Content::Class(class),
            is_array: false,
        }
    }

    fn single(&mut self, kind: OwnerKind, bytes: u64, class: ClassId) -> OwnerId {
        let part = Part {
            offset: 0,
            bytes: 0,
            content: Content::Class(class),
            is_array: !self.class(class).is_scalar,
        };
        self.add_owner(kind, bytes, vec![part])
    }

    fn add_owner(&mut self, kind: OwnerKind, bytes: u64, parts: Vec<Part>) -> OwnerId {
        let id = OwnerId(self.owners.len() as u32);
        self.owners.push(Owner {
            kind,
            bytes,
            parts: parts.into(),
        });
        self.by_kind.insert(kind, id);
        id
    }

    fn add_class(&mut self, class: Class) -> ClassId {
        self.classes.push(class);
        ClassId(self.classes.len() as u32 - 1)
    }
}
