//! What code outside the program may do: a library's caller, and functions with no body.
//!
//! The caller is assumed to leave the library's *own* records alone. For any other memory that it can reach, and
//! for all that unknown code can, the declared types hold only under an obligation.

use rustc_hash::FxHashSet;

use super::{ClassFacts, Flow, Position, Role, Target};
use crate::bounds::dependencies::{Dependencies, Node};
use crate::bounds::layout::{ClassId, Content, OwnerId, OwnerKind};
use crate::bounds::syntax::result_type;
use crate::ir::{FunctionId, GlobalId, Linkage, Operand, Pointee, Site, StatementId, TypeKind};
use crate::prepass::points_to::{has_outside_data, is_library_variable};

pub struct Outside {
    /// What the library's caller can reach.
    handed: Node,
    /// What unknown code can reach.
    escaped: Node,
    /// What another process can write.
    pub shared: Node,
    pub own_records: FxHashSet<OwnerId>,
    /// The owners that the caller may write, in the order in which they were found.
    pub foreign: Vec<OwnerId>,
    seen: FxHashSet<(OwnerId, bool)>,
    called: FxHashSet<FunctionId>,
    /// What each statement gives to unknown code.
    pub escapes: Vec<(Site, Node)>,
    /// The first call of code that may use the program's exported variables.
    pub unseen_code: Option<Site>,
    pub exported: Node,
    /// The records that raw memory is used as.
    views: FxHashSet<OwnerId>,
    /// The classes that each statement copies to outside memory.
    pub copied_out: FxHashSet<(Site, ClassId)>,
    lost_owners: FxHashSet<OwnerId>,
    /// The parameters that unknown code is trusted to give their declared types, with their functions.
    pub trusted: Vec<(Node, OwnerId)>,
    /// The parameters of entry points that point to a record whose size no caller vouches for.
    pub opaque: Vec<(Node, OwnerId)>,
    /// By record, what outside code may pass as one.
    given: Vec<(OwnerId, Node)>,
    /// The calls of hooks that may hold an allocator which nothing vouches for.
    pub unknown_hooks: Vec<Site>,
    /// The records that overlay bytes, which other code may write as such.
    pub overlays: FxHashSet<OwnerId>,
    /// Addresses in initialisers that are not of the declared type.
    pub initialisers: Vec<(GlobalId, ClassId, OwnerId, Target)>,
    /// The blocks that are new only under an obligation.
    pub broken_allocations: Vec<(Node, Node)>,
}

impl Outside {
    pub fn new(dependencies: &mut Dependencies) -> Self {
        Self {
            handed: dependencies.node(),
            escaped: dependencies.node(),
            shared: dependencies.node(),
            exported: dependencies.node(),
            own_records: FxHashSet::default(),
            foreign: Vec::new(),
            seen: FxHashSet::default(),
            called: FxHashSet::default(),
            escapes: Vec::new(),
            unseen_code: None,
            views: FxHashSet::default(),
            copied_out: FxHashSet::default(),
            lost_owners: FxHashSet::default(),
            trusted: Vec::new(),
            given: Vec::new(),
            opaque: Vec::new(),
            unknown_hooks: Vec::new(),
            overlays: FxHashSet::default(),
            initialisers: Vec::new(),
            broken_allocations: Vec::new(),
        }
    }

    /// Whether a node only gathers targets, so that it may have any number.
    pub fn is_pool(&self, node: Node) -> bool {
        [self.handed, self.escaped, self.shared, self.exported].contains(&node)
    }
}

impl Flow<'_> {
    pub(super) fn add_entries(&mut self) {
        let (program, points_to) = (self.subject.program, self.subject.points_to);
        let others = [
            &program.constructors,
            &program.destructors,
            points_to.hooks(),
            points_to.handlers(),
        ]
        .concat();
        for id in self.subject.entries.iter().chain(&others) {
            self.start(*id, self.subject.entries.contains(id));
        }
        for (id, global) in (0..).map(GlobalId).zip(&program.globals) {
            let address = Operand::Global {
                global: id,
                offset: 0,
            };
            let is_replaced = global.initialiser.is_none()
                || global.linkage == Linkage::Weak
                || global.in_section
                || self.subject.models.is_input(global.source_name());
            if global.is_device || (global.linkage == Linkage::Private && !is_replaced) {
                continue;
            }
            let node = self.operand_node(FunctionId(0), &address);
            if is_replaced
                || is_library_variable(global)
                || (self.subject.is_library && !global.constant)
            {
                self.copy(node, self.outside.handed);
            }
            if global.constant && !is_replaced {
                // Only what it points to can change.
                let owner = self.layout.global(id);
                let addresses = program
                    .initial_addresses()
                    .filter(|own| own.0 == id && owner != OwnerId::BYTES);
                for (_, address) in addresses.collect::<Vec<_>>() {
                    let node = self.operand_node(FunctionId(0), address);
                    self.copy(node, self.outside.exported);
                }
            } else {
                self.copy(node, self.outside.exported);
            }
        }
        if self.subject.is_library {
            self.copy(self.outside.exported, self.outside.handed);
        }
        let mut entries = self
            .subject
            .entries
            .iter()
            .filter(|_| has_outside_data(program));
        if let Some(entry) = entries.find(|own| !program.function(**own).statements.is_empty()) {
            self.note_unseen_code((*entry, StatementId(0)));
        }
    }

    /// Lets outside code call a function. Unless it is an entry point, its pointers have their declared types under the
    /// obligations of the statements that give it away.
    fn start(&mut self, id: FunctionId, is_entry: bool) {
        let program = self.subject.program;
        let function = program.function(id);
        if !function.is_defined()
            || self.library.get(id).is_some()
            || !self.outside.called.insert(id)
        {
            return;
        }
        self.started_outside.insert(id);
        let frame = self.reach(id);
        let is_trusted = is_entry || self.subject.is_library;
        let owner = self.layout.untyped(OwnerKind::Function(id));
        let receiver = [self.outside.escaped, self.outside.handed][usize::from(is_trusted)];
        for parameter in &function.parameters {
            let node = self.value_node(id, parameter.value);
            let record = self.layout.pointee_record(parameter.c_type);
            let is_text = parameter.pointee(program) != Pointee::Other;
            let declared = record.map(|own| self.layout.owner(own).bytes);
            let room = parameter
                .pointee_bytes(program)
                .or(declared)
                .filter(|_| is_entry || !is_text)
                .unwrap_or(0);
            self.outside
                .trusted
                .extend(Some((node, owner)).filter(|_| !is_entry && room > 0));
            self.outside.opaque.extend(
                record
                    .filter(|_| is_entry && parameter.is_opaque)
                    .map(|own| (node, own)),
            );
            let pointers = match program.types[parameter.c_type].kind {
                TypeKind::Pointer { pointee, .. }
                    if self.layout.pointee_record(pointee).is_some() && room > 0 =>
                {
                    Some(self.layout.object(
                        OwnerKind::Pointers(pointee),
                        pointee,
                        program.target.pointer_bytes.into(),
                    ))
                }
                _ => None,
            };
            if let Some(class) = pointers.map(|own| self.layout.all_classes(own)[0])
                && let ClassFacts {
                    contents,
                    declared: Some(record),
                    ..
                } = *self.class(class)
            {
                let given = self.given(record);
                self.dependencies.rest(given, contents);
                self.dependencies.rest(contents, given);
            }
            match record.or(pointers).filter(|_| room > 0) {
                Some(record) => {
                    let given = self.given(record);
                    self.copy(given, node);
                    self.copy(given, receiver);
                }
                None if !self.is_pointer(id, &Operand::Value(parameter.value)) => {}
                None if room > 0 => {
                    let offset = -i32::try_from(room).unwrap_or(i32::MAX);
                    self.add(
                        node,
                        Target {
                            offset,
                            ..Target::whole(OwnerId::OUTSIDE)
                        },
                    );
                }
                None => self.add(node, Target::UNKNOWN),
            }
        }
        if function.variadic {
            let area = self.layout.untyped(OwnerKind::Arguments(id));
            self.scramble(self.layout.all_classes(area)[0], Target::UNKNOWN);
        }

        self.copy(frame.result, receiver);
        // What the library hands out as whole comes back as whole.
        if let Some(record) = self.layout.pointee_record(result_type(program, id)) {
            let given = self.given(record);
            self.dependencies.rest(given, frame.result);
        }
    }

    fn given(&mut self, record: OwnerId) -> Node {
        if let Some(known) = self.outside.given.iter().find(|own| own.0 == record) {
            return known.1;
        }
        let node = self.dependencies.node();
        self.add(node, Target::whole(record));
        self.outside.given.push((record, node));
        node
    }

    /// What was handed out as another type may come back as that, and a caller may call what it can read.
    fn follow_handed(&mut self) {
        let handed = [self.outside.handed, self.outside.escaped]
            .map(|own| self.targets(own).to_vec())
            .concat();
        for (record, node) in self.outside.given.clone() {
            for target in handed
                .iter()
                .filter(|own| own.position == Position::Whole && own.offset >= 0)
            {
                let offset = target.offset as u64;
                if self.layout.holds(target.owner, offset, record, false)
                    && !self
                        .layout
                        .nesting(target.owner, offset)
                        .any(|own| own == (record, 0))
                {
                    self.add(node, *target);
                }
            }
        }
        let mut pending: Vec<OwnerId> = handed
            .iter()
            .map(|own| own.owner)
            .filter(|own| self.outside.own_records.contains(own))
            .collect();
        let mut seen = FxHashSet::default();
        while let Some(owner) = pending.pop() {
            match self.layout.owner(owner).kind {
                _ if !seen.insert(owner) => {}
                OwnerKind::Function(id) => self.start(id, false),
                _ => {
                    for class in self.layout.all_classes(owner) {
                        let contents = self.class(class).contents;
                        pending.extend(self.targets(contents).iter().map(|own| own.owner));
                    }
                }
            }
        }
    }

    /// Gives a pointer to unknown code.
    pub(super) fn escape(&mut self, node: Node, site: Site) {
        if node != Node::NONE {
            self.outside.escapes.push((site, node));
            self.copy(node, self.outside.escaped);
        }
    }

    /// Gives a pointer to the library's caller, or in a program to unknown code.
    pub(super) fn hand_over(&mut self, node: Node, site: Site) {
        match self.subject.is_library {
            true => self.copy(node, self.outside.handed),
            false => self.escape(node, site),
        }
    }

    pub(super) fn note_unseen_code(&mut self, site: Site) {
        if self.outside.unseen_code.is_some() {
            return;
        }
        self.outside.unseen_code = Some(site);
        self.copy(self.outside.exported, self.outside.escaped);
        let program = self.subject.program;
        for id in program
            .function_ids()
            .filter(|id| self.subject.points_to.is_for_outside(*id))
        {
            let address = self.operand_node(id, &Operand::Function(id));
            self.copy(address, self.outside.exported);
        }
    }

    /// A record is the library's own if it allocates one, unless the caller has to make one itself.
    pub(super) fn find_own_records(&mut self) {
        let program = self.subject.program;
        let (mut taken, mut given) = (FxHashSet::default(), FxHashSet::default());
        for id in self
            .subject
            .entries
            .iter()
            .filter(|_| self.subject.is_library)
        {
            given.extend(self.layout.pointee_record(result_type(program, *id)));
            let result = self.frames[id.index()].map_or(Node::NONE, |own| own.result);
            given.extend(self.targets(result).iter().map(|own| own.owner));
            if self
                .layout
                .pointee_record(result_type(program, *id))
                .is_none()
            {
                // The library may take such a handle back for bytes.
                let handles = self
                    .targets(result)
                    .iter()
                    .map(|own| own.owner)
                    .filter(|own| self.layout.record_type(*own).is_some());
                self.outside.foreign.extend(handles.collect::<Vec<_>>());
            }
            let is_for_outside = self.subject.points_to.is_for_outside(*id);
            for parameter in &program.function(*id).parameters {
                let record = self.layout.pointee_record(parameter.c_type);
                taken.extend(record.filter(|_| is_for_outside));
                if let TypeKind::Pointer { pointee, .. } = program.types[parameter.c_type].kind {
                    given.extend(self.layout.pointee_record(pointee));
                }
            }
        }
        // A member that points to a record is a way to hand one out too.
        for record in &taken {
            let classes = self.layout.all_classes(*record);
            given.extend(
                classes
                    .iter()
                    .filter_map(|own| self.class(*own).declared)
                    .filter(|own| own != record),
            );
        }
        let allocated = self
            .created
            .iter()
            .filter(|own| *own.1 && self.subject.is_library);
        let mut pending: Vec<OwnerId> = allocated.map(|own| *own.0).collect();
        pending.retain(|own| given.contains(own) || !taken.contains(own));
        while let Some(record) = pending.pop() {
            if self.layout.record_type(record).is_some() && self.outside.own_records.insert(record)
            {
                pending.extend(
                    self.inner_records(record)
                        .filter(|own| !taken.contains(own)),
                );
            }
        }
    }

    pub(super) fn inner_records(&self, owner: OwnerId) -> impl Iterator<Item = OwnerId> + use<> {
        let parts = self.layout.owner(owner).parts.to_vec();
        parts.into_iter().filter_map(|part| match part.content {
            Content::Record(inner) => Some(inner),
            Content::Class(_) => None,
        })
    }

    pub(super) fn follow_escapes(&mut self) {
        self.follow_handed();
        for (node, is_handed) in [(self.outside.handed, true), (self.outside.escaped, false)] {
            let mut pending: Vec<OwnerId> =
                self.targets(node).iter().map(|own| own.owner).collect();
            while let Some(owner) = pending.pop() {
                if !self.outside.seen.insert((owner, is_handed)) {
                    continue;
                }
                match self.layout.owner(owner).kind {
                    OwnerKind::Function(id) => self.start(id, false),
                    OwnerKind::Outside | OwnerKind::Literal | OwnerKind::Lost => {}
                    _ if is_handed && self.outside.own_records.contains(&owner) => {
                        self.trusts_caller = true
                    }
                    _ => {
                        self.expose(owner, node, is_handed);
                        pending.extend(self.inner_records(owner));
                    }
                }
            }
        }
    }

    fn expose(&mut self, owner: OwnerId, to: Node, is_handed: bool) {
        self.outside
            .foreign
            .extend(Some(owner).filter(|_| is_handed));
        for part in self.layout.owner(owner).parts.clone().iter() {
            if let Content::Class(class) = part.content {
                let facts = self.class(class);
                facts.is_foreign |= is_handed;
                facts.has_escaped |= !is_handed;
                let contents = facts.contents;
                if self.may_hold_pointer(class) {
                    self.scramble(class, Target::UNKNOWN);
                    self.copy(contents, to);
                }
            }
        }
    }

    /// The pairs of a record and one that it is stored or passed as. A cast the other way may only undo that.
    pub(super) fn casts(&self) -> FxHashSet<(OwnerId, OwnerId)> {
        let kept = self
            .conversions
            .iter()
            .filter(|own| matches!(own.role, Role::Stored | Role::Passed));
        let pairs = kept.flat_map(|own| own.mismatches.iter().map(|target| (*target, own.record)));
        pairs
            .filter(|own| own.0.position == Position::Whole)
            .map(|own| (own.0.owner, own.1))
            .collect()
    }

    pub fn is_view(&self, record: OwnerId) -> bool {
        self.outside.views.contains(&record)
    }

    /// What a lost object points to can be read through a lost pointer, and is lost too.
    pub(super) fn follow_lost(&mut self) {
        // The distance between two objects leads from one to the other.
        for [one, other] in self
            .differences
            .clone()
            .into_iter()
            .flat_map(|own| [own, [own[1], own[0]]])
        {
            let is_apart = |own: &&Target| {
                !self
                    .targets(other)
                    .iter()
                    .any(|theirs| theirs.owner == own.owner)
            };
            for target in self
                .targets(one)
                .iter()
                .filter(is_apart)
                .copied()
                .collect::<Vec<_>>()
            {
                self.add(self.lost, Target::anywhere(target.owner));
            }
        }
        let may_be_called = self.calls_lost
            || self.subject.is_library
            || self.outside.unseen_code.is_some()
            || !self.outside.escapes.is_empty();
        for target in self.targets(self.lost).to_vec() {
            match self.layout.owner(target.owner).kind {
                OwnerKind::Function(id) if may_be_called => self.start(id, false),
                OwnerKind::Function(_) => {}
                _ if self.outside.lost_owners.insert(target.owner) => {
                    for class in self.layout.all_classes(target.owner) {
                        let contents = self.class(class).contents;
                        self.lose(contents);
                    }
                }
                _ => {}
            }
        }
    }

    /// Raw memory that is used as a record may hold anything that its members' types allow.
    pub(super) fn follow_views(&mut self) {
        let (mut found, casts) = (Vec::new(), self.casts());
        for conversion in self
            .conversions
            .iter()
            .filter(|own| own.record != OwnerId::BYTES)
        {
            let record = conversion.record;
            let is_inside = |own: &Target| !self.layout.instances(record, own.owner).is_empty();
            let is_raw = |own: &Target| match self.layout.record_type(own.owner) {
                _ if conversion.role == Role::Stored
                    && own.position == Position::Whole
                    && self.created.contains_key(&record)
                    && self.layout.record_type(own.owner).is_some() =>
                {
                    false
                }
                _ if own.owner == OwnerId::LOST => !self.created.contains_key(&record),
                _ if own.owner == OwnerId::OUTSIDE => !self.outside.own_records.contains(&record),
                None => true,
                Some(_) if is_inside(own) => !self.created.contains_key(&record),
                Some(_) if own.owner == record || casts.contains(&(record, own.owner)) => false,
                Some(_) => own.position != Position::Whole || !conversion.has_match,
            };
            let is_bytes = |own: &Target| {
                own.owner == OwnerId::BYTES || (own.owner == OwnerId::OUTSIDE && is_raw(own))
            };
            if conversion.mismatches.iter().any(is_bytes) && self.outside.overlays.insert(record) {
                found.push(record);
            }
            if !self.outside.views.contains(&record) && conversion.mismatches.iter().any(is_raw) {
                found.push(record);
            }
        }
        for record in found {
            if self.outside.views.insert(record) {
                let classes = self.layout.all_classes(record);
                classes
                    .iter()
                    .for_each(|own| self.scramble(*own, Target::UNKNOWN));
                self.drop_invariants(&classes);
            }
        }
    }
}
