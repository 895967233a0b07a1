//! Operations on whole ranges of bytes: creation, clearing, copying and overwriting.
//!
//! One that treats a record as its type says keeps the invariants, or can be checked against them like a store.
//! Any other may leave anything there.

use super::{Flow, Position, Target};
use crate::bounds::dependencies::Node;
use crate::bounds::layout::{ClassId, Content, OwnerId, OwnerKind, Touched};
use crate::ir::{Operand, Operation, Site, TypeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    /// A new object. The analysis takes it for zeroed, under the obligation that nothing unset is read.
    Unset,
    /// A new object of zeros.
    Zeroed,
    Clear,
    Copy,
    Overwrite,
    /// `va_start`.
    Arguments,
}

#[derive(Clone, Copy)]
pub struct BlockOperation {
    pub site: Site,
    pub kind: BlockKind,
    pub target: Node,
    pub source: Node,
    pub bytes: Option<u64>,
    /// The count is a multiple of this.
    pub stride: u64,
    /// The target and the source, if the statement surely does it.
    pub operands: Option<(Operand, Option<Operand>)>,
}

/// What an operation does, for the prover.
#[derive(Clone)]
pub struct BlockEffect {
    pub kind: BlockKind,
    pub written: Vec<ClassId>,
    pub read: Vec<ClassId>,
    /// Where it starts, if the statement surely does it.
    pub target: Option<Operand>,
    /// Where it is a known range of one record. If not, it covers whole records, or its classes are overwritten.
    pub range: Option<KnownRange>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct KnownRange {
    pub target: Operand,
    pub source: Option<Operand>,
    pub record: OwnerId,
    pub offset: u64,
    pub bytes: u64,
}

/// The part of a record that an operation covers.
#[derive(Clone, Copy, PartialEq)]
enum Cover {
    Range {
        record: OwnerId,
        offset: u64,
        bytes: u64,
    },
    Elements(OwnerId),
}

impl BlockKind {
    pub fn is_creation(self) -> bool {
        matches!(self, Self::Unset | Self::Zeroed)
    }
}

impl Flow<'_> {
    /// Makes `node` point to a new object, of so many bytes or a multiple of the stride.
    pub(super) fn create(
        &mut self,
        site: Site,
        node: Node,
        ty: Option<TypeId>,
        (bytes, stride): (Option<u64>, u64),
        kind: BlockKind,
    ) -> OwnerId {
        let ty = ty.unwrap_or(TypeId::UNKNOWN);
        let owner = self
            .layout
            .object(OwnerKind::Block(site), ty, bytes.unwrap_or(0));
        self.created.entry(owner).or_default();
        self.add(
            node,
            Target::inside(&self.layout, owner, bytes.unwrap_or(0), 0),
        );
        let operation = &self
            .subject
            .program
            .function(site.0)
            .statement(site.1)
            .operation;
        let result = Operand::Value(operation.results()[0]);
        let unit = self.layout.owner(owner).bytes;
        let is_resized = matches!(operation, Operation::Call { .. })
            && self
                .allocation(site)
                .is_some_and(|own| own.0.resizes.is_some());
        // What follows a single record may be any other data.
        let is_single = match bytes {
            Some(bytes) => bytes < 2 * unit,
            None => false,
        };
        self.blocks.push(BlockOperation {
            site,
            kind,
            target: node,
            source: Node::NONE,
            bytes: Some(unit).filter(|_| is_single),
            stride: unit.max(stride * u64::from(unit == 0)),
            operands: Some((result, None)).filter(|_| !is_resized || is_single),
        });
        owner
    }

    fn cover(&self, operation: &BlockOperation, target: Target) -> Option<Cover> {
        let owner = self.layout.owner(target.owner);
        self.layout
            .record_type(target.owner)
            .filter(|_| target.position != Position::Anywhere)?;
        let nesting = || self.layout.nesting(target.owner, target.offset as u64);
        let fits = |own: &(OwnerId, u64), bytes| own.1 + bytes <= self.layout.owner(own.0).bytes;
        match operation
            .bytes
            .filter(|own| *own <= owner.bytes && *own > 0)
        {
            Some(bytes) => {
                // The outermost record that it covers exactly, or else the innermost one that holds it.
                let is_all =
                    |own: &(OwnerId, u64)| own.1 == 0 && self.layout.owner(own.0).bytes == bytes;
                let inner = nesting().take_while(|own| fits(own, bytes)).last();
                let (record, offset) = nesting().find(is_all).or(inner)?;
                let is_clean =
                    self.is_boundary(record, offset) && self.is_boundary(record, offset + bytes);
                is_clean.then_some(Cover::Range {
                    record,
                    offset,
                    bytes,
                })
            }
            None => (target.offset == 0 && operation.stride.is_multiple_of(owner.bytes))
                .then_some(Cover::Elements(target.owner)),
        }
    }

    /// Whether no scalar, and no array of records, lies on both sides of an offset.
    fn is_boundary(&self, record: OwnerId, offset: u64) -> bool {
        self.layout
            .part_at(record, offset)
            .is_none_or(|part| match part.content {
                _ if part.offset == offset => true,
                Content::Class(class) => {
                    let unit = self.layout.class(class).bytes;
                    class == ClassId::BYTES
                        || (unit > 0 && (offset - part.offset).is_multiple_of(unit))
                }
                Content::Record(inner) => {
                    !part.is_array && self.is_boundary(inner, offset - part.offset)
                }
            })
    }

    /// Whether the operation leaves in the target only what its type allows.
    fn is_typed(&self, operation: &BlockOperation, target: Target) -> bool {
        let sources = self.targets(operation.source);
        if self.layout.record_type(target.owner).is_none() {
            let class = self.layout.class(self.layout.all_classes(target.owner)[0]);
            let word = self.subject.program.target.pointer_bytes.into();
            let unit = [class.bytes, word][usize::from(class.bytes == 0)];
            let is_alike = |source: &Target| {
                let bytes = operation.bytes.or(Some(unit)).filter(|_| {
                    self.layout.record_type(source.owner).is_none() || operation.bytes == Some(unit)
                });
                let touched = self.touched(*source, bytes.map(|own| own.min(unit)));
                touched.iter().all(|own| {
                    let other = self.layout.class(own.class);
                    other.c_type == class.c_type && (own.is_exact || other.bytes == 0)
                })
            };
            let is_aligned = (class.bytes == 0
                && (operation.stride.is_multiple_of(unit) || target.owner == OwnerId::BYTES))
                || (target.position != Position::Anywhere && operation.stride.is_multiple_of(unit));
            return match operation.kind {
                BlockKind::Unset | BlockKind::Zeroed => true,
                BlockKind::Clear => is_aligned,
                BlockKind::Copy => is_aligned && sources.iter().all(is_alike),
                BlockKind::Overwrite | BlockKind::Arguments => false,
            };
        }
        let place = match self.cover(operation, target) {
            Some(Cover::Range { record, offset, .. }) => (record, offset),
            Some(Cover::Elements(record)) if sources.iter().any(|own| own.owner != record) => {
                return false;
            }
            Some(Cover::Elements(record)) => (record, 0),
            None => return false,
        };
        let is_same = |source: &Target| {
            source.position != Position::Anywhere
                && self.layout.record_type(source.owner).is_some()
                && (self.layout.nesting(source.owner, source.offset as u64)).any(|own| own == place)
        };
        match operation.kind {
            BlockKind::Unset | BlockKind::Zeroed | BlockKind::Clear => true,
            BlockKind::Copy => sources.iter().all(is_same),
            BlockKind::Overwrite | BlockKind::Arguments => false,
        }
    }

    fn has_array_of_records(&self, record: OwnerId) -> bool {
        let mut parts = self.layout.owner(record).parts.iter();
        parts.any(|part| matches!(part.content, Content::Record(inner) if part.is_array || self.has_array_of_records(inner)))
    }

    fn classes_of(&self, node: Node, bytes: Option<u64>) -> Vec<ClassId> {
        let touched = self
            .targets(node)
            .iter()
            .flat_map(|own| self.touched(*own, bytes));
        let mut classes: Vec<ClassId> = touched.map(|own| own.class).collect();
        classes.sort_unstable();
        classes.dedup();
        classes
    }

    /// Lets pointers follow the copies.
    pub(super) fn follow_blocks(&mut self) {
        for index in 0..self.blocks.len() {
            let operation = self.blocks[index];
            if operation.kind.is_creation() {
                continue;
            }
            let (mut scrambled, mut copied) = (Vec::new(), Vec::new());
            let mut leaves = false;
            for target in self.targets(operation.target) {
                let classes = self
                    .touched(*target, operation.bytes)
                    .into_iter()
                    .map(|own| own.class);
                let classes = classes.filter(|own| self.may_hold_pointer(*own));
                match self.is_typed(&operation, *target) {
                    _ if target.owner == OwnerId::OUTSIDE => leaves = true,
                    false => scrambled.extend(classes),
                    true if [OwnerId::BYTES, OwnerId::LOST].contains(&target.owner) => {
                        scrambled.extend(classes)
                    }
                    true if self.layout.record_type(target.owner).is_none() => {
                        copied.extend(classes)
                    }
                    true => {}
                }
            }
            if operation.kind == BlockKind::Arguments {
                for class in scrambled {
                    let contents = self.class(class).contents;
                    self.copy(operation.source, contents);
                }
                continue;
            }
            for class in &scrambled {
                self.scramble(*class, Target::LOST);
            }
            if operation.kind != BlockKind::Copy
                || (copied.is_empty() && scrambled.is_empty() && !leaves)
            {
                continue;
            }
            for class in self.classes_of(operation.source, operation.bytes) {
                let contents = self.class(class).contents;
                if !scrambled.is_empty() {
                    self.lose(contents);
                }
                for own in &copied {
                    let target = self.class(*own).contents;
                    self.copy(contents, target);
                }
                if leaves && self.outside.copied_out.insert((operation.site, class)) {
                    self.hand_over(contents, operation.site);
                }
            }
        }
    }

    /// Records what each operation does, once the sets are final.
    pub(super) fn conclude_blocks(&mut self) {
        for operation in std::mem::take(&mut self.blocks) {
            let targets = self.targets(operation.target).to_vec();
            let mut covers = Vec::new();
            let mut written = self.classes_of(operation.target, operation.bytes);
            for target in &targets {
                let is_typed = self.is_typed(&operation, *target);
                covers.push(self.cover(&operation, *target).filter(|_| is_typed));
                if !is_typed && operation.kind == BlockKind::Arguments {
                    self.drop_invariants(&written);
                } else if !is_typed || target.owner == OwnerId::LOST {
                    written.extend(self.damage(operation.site, *target, operation.bytes, true));
                }
            }
            let range = match (covers.first(), operation.operands) {
                (
                    Some(&Some(Cover::Range {
                        record,
                        offset,
                        bytes,
                    })),
                    Some((target, source)),
                ) if covers.iter().all(|own| *own == covers[0]) => Some(KnownRange {
                    target,
                    source,
                    record,
                    offset,
                    bytes,
                }),
                _ => None,
            };
            // A record in an array cannot be followed from its source, so it must be in order before the copy.
            let is_followed =
                |own: &KnownRange| own.source.is_some() && !self.has_array_of_records(own.record);
            let range = range.filter(|own| operation.kind != BlockKind::Copy || is_followed(own));
            for (target, cover) in targets.iter().zip(covers).filter(|_| range.is_none()) {
                let is_whole = match cover {
                    Some(Cover::Range { record, bytes, .. }) => {
                        bytes == self.layout.owner(record).bytes
                    }
                    Some(Cover::Elements(_)) => true,
                    None => operation.kind.is_creation(),
                };
                if !is_whole {
                    let touched = self.touched(*target, operation.bytes);
                    self.drop_invariants(&Vec::from_iter(
                        touched.iter().map(|own: &Touched| own.class),
                    ));
                }
            }
            written.sort_unstable();
            written.dedup();
            let effect = BlockEffect {
                kind: operation.kind,
                read: match operation.kind {
                    BlockKind::Copy => self.classes_of(operation.source, operation.bytes),
                    _ => Vec::new(),
                },
                written,
                target: operation.operands.map(|own| own.0),
                range,
            };
            self.block_effects
                .entry(operation.site)
                .or_default()
                .push(effect);
        }
    }
}
