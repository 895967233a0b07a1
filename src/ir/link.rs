//! Links units into one program, by the rules of a static linker.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::target::common_target;
use super::verify::verify;
use super::{
    Claim, FileId, Function, FunctionId, Global, GlobalId, Interner, Linkage, Location, LocationId,
    Member, MemberId, Operand, Operation, Piece, Program, SourceFile, Symbol, Type, TypeId, Types,
    Unit,
};

/// Why a unit does not fit with the others.
#[derive(Debug, PartialEq, Eq)]
pub struct LinkError {
    pub file: String,
    pub cause: String,
}

/// A unit, and the index of one of its symbols.
type Place = (usize, usize);

/// Links units, each with the name of its file. Their order decides between weak definitions.
pub fn link(units: &[(&str, &Unit)]) -> Result<Program, LinkError> {
    let types: Vec<_> = units.iter().map(|unit| &unit.1.program.types).collect();
    let (types, type_ids) = Types::merge(&types);
    let mut program = Program {
        types,
        target: common_target(units)?,
        ..Program::default()
    };
    let names = Names::resolve(units)?;

    // Every symbol that something stands for gets an entry, in the order of the units.
    let meanings: Vec<Vec<(Place, i64)>> = (0..units.len())
        .map(|unit| {
            (0..names.symbols[unit].len())
                .map(|index| names.meaning((unit, index)))
                .collect()
        })
        .collect();
    let mut kept: Vec<Place> = meanings.iter().flatten().map(|meaning| meaning.0).collect();
    kept.sort_unstable();
    kept.dedup();
    let exported = names.exported();
    let visible = names.visible();
    let mut addresses = FxHashMap::default();
    for &place in &kept {
        let source = &units[place.0].1.program;
        let symbol = names.symbol(place);
        let linkage = match symbol.linkage {
            // A function of the library, or a static that an alias exports.
            Linkage::Private if symbol.claim == Claim::Reference || exported.contains(&place) => {
                Linkage::Exported
            }
            // A definition that lost its name lives on for the sake of an alias.
            _ if names.winner(place) != place => Linkage::Private,
            linkage => linkage,
        };
        let address = match source.functions.get(place.1) {
            Some(function) => {
                program.functions.push(Function {
                    linkage,
                    is_hidden: exported.contains(&place) && !visible.contains(&place),
                    ..function.clone()
                });
                Operand::Function(FunctionId::new(program.functions.len() - 1))
            }
            None => {
                let global = &source.globals[place.1 - source.functions.len()];
                program.globals.push(Global {
                    linkage,
                    ..global.clone()
                });
                Operand::Global {
                    global: GlobalId::new(program.globals.len() - 1),
                    offset: 0,
                }
            }
        };
        addresses.insert(place, address);
    }

    let mut tables = Tables::default();
    let mut constructors = Vec::new();
    let mut kept = kept.into_iter().peekable();
    for (index, (&(_, unit), meanings)) in units.iter().zip(meanings).enumerate() {
        let symbols = meanings
            .into_iter()
            .map(|(place, offset)| moved(addresses[&place], offset))
            .collect();
        let renumbering = tables.add(unit, symbols, &type_ids[index]);
        while let Some(place) = kept.next_if(|place| place.0 == index) {
            renumbering.apply(&mut program, addresses[&place]);
        }
        for (id, declared) in unit.program.function_ids().zip(&unit.program.functions) {
            if let Some(id) = renumbering.function(id) {
                let function = &mut program.functions[id.index()];
                function.returns_twice |= declared.returns_twice;
                if function.allocation_size.is_empty() {
                    function
                        .allocation_size
                        .clone_from(&declared.allocation_size);
                }
                // One file's `noreturn` must not cut off the code behind another file's calls.
                function.never_returns &= declared.never_returns || function.is_defined();
            }
        }
        constructors.extend(
            unit.constructors
                .iter()
                .filter_map(|&(priority, id)| Some((priority, renumbering.function(id)?))),
        );
        program.destructors.extend(
            unit.program
                .destructors
                .iter()
                .filter_map(|&id| renumbering.function(id)),
        );
    }
    constructors.sort_by_key(|constructor| constructor.0);
    program.constructors = constructors
        .into_iter()
        .map(|constructor| constructor.1)
        .collect();
    program.destructors.sort_unstable();
    program.destructors.dedup();
    program.members = tables.members.into_vec();
    program.files = tables.files.into_vec();
    program.locations = tables.locations.into_vec();
    debug_assert_eq!(verify(&program), Ok(()));
    Ok(program)
}

/// The symbols of all units, and which of them has each name.
struct Names<'a> {
    units: &'a [(&'a str, &'a Unit)],
    symbols: Vec<Vec<Symbol<'a>>>,
    winners: FxHashMap<&'a str, Place>,
    /// The first mention of each of the C library's functions that the lowering calls.
    library: FxHashMap<&'a str, Place>,
}

impl<'a> Names<'a> {
    fn resolve(units: &'a [(&'a str, &'a Unit)]) -> Result<Self, LinkError> {
        let symbols: Vec<_> = units.iter().map(|(_, unit)| unit.symbols()).collect();
        // Among equal claims the larger global wins, and a complete type over an incomplete one.
        let rank = |(unit, index): Place| {
            let program = &units[unit].1.program;
            let claim = symbols[unit][index].claim;
            let global = index
                .checked_sub(program.functions.len())
                .map(|index| &program.globals[index]);
            (
                claim,
                global
                    .filter(|_| claim != Claim::Weak)
                    .and_then(|global| global.size),
            )
        };
        let (mut winners, mut library) = (FxHashMap::default(), FxHashMap::default());
        for (unit, all) in symbols.iter().enumerate() {
            for (index, symbol) in all.iter().enumerate() {
                let place = (unit, index);
                if symbol.linkage == Linkage::Private {
                    if symbol.claim == Claim::Reference {
                        library.entry(symbol.name).or_insert(place);
                    }
                    continue;
                }
                let Entry::Occupied(mut entry) = winners.entry(symbol.name) else {
                    winners.insert(symbol.name, place);
                    continue;
                };
                let earlier = *entry.get();
                if rank(earlier).0 == Claim::Strong && symbol.claim == Claim::Strong {
                    let cause = format!(
                        "it defines `{}`, and so does {}",
                        symbol.name, units[earlier.0].0
                    );
                    return Err(LinkError {
                        file: units[unit].0.into(),
                        cause,
                    });
                }
                if rank(place) > rank(earlier) {
                    entry.insert(place);
                }
            }
        }
        Ok(Self {
            units,
            symbols,
            winners,
            library,
        })
    }

    fn symbol(&self, (unit, index): Place) -> &Symbol<'a> {
        &self.symbols[unit][index]
    }

    /// The symbol that has this one's name in the linked program.
    fn winner(&self, place: Place) -> Place {
        let symbol = self.symbol(place);
        match (symbol.linkage, symbol.claim) {
            (Linkage::Private, Claim::Reference) => {
                let declared = self
                    .winners
                    .get(symbol.name)
                    .filter(|&&other| self.symbol(other).claim == Claim::Reference);
                *declared.unwrap_or(&self.library[symbol.name])
            }
            (Linkage::Private, _) => place,
            _ => self.winners[symbol.name],
        }
    }

    /// The function or global that a symbol stands for, and the offset from it.
    fn meaning(&self, place: Place) -> (Place, i64) {
        let (mut place, mut offset) = (self.winner(place), 0i64);
        let unit = self.units[place.0].1;
        // An alias means its own unit's definition, even one that another unit overrides.
        for _ in &unit.aliases {
            let Some((index, more)) = self
                .symbol(place)
                .alias_of
                .and_then(|target| unit.symbol_index(target))
            else {
                break;
            };
            (place, offset) = ((place.0, index), offset.wrapping_add(more));
        }
        (place, offset)
    }

    /// What can be named from outside, also through an alias.
    fn exported(&self) -> FxHashSet<Place> {
        self.winners
            .values()
            .map(|&place| self.meaning(place).0)
            .collect()
    }

    /// What another shared object can name. As in ELF, any unit that hides a name hides it for all.
    fn visible(&self) -> FxHashSet<Place> {
        let functions = self.units.iter().flat_map(|unit| &unit.1.program.functions);
        let hidden: FxHashSet<&str> = functions
            .filter(|function| function.is_hidden)
            .map(|function| function.name.as_str())
            .collect();
        (self.winners.iter())
            .filter(|(name, _)| !hidden.contains(*name))
            .map(|(_, &place)| self.meaning(place).0)
            .collect()
    }
}

fn moved(address: Operand, bytes: i64) -> Operand {
    match address {
        Operand::Global { global, offset } => Operand::Global {
            global,
            offset: offset.wrapping_add(bytes),
        },
        _ if bytes == 0 => address,
        // One file takes for an array what another defines as a function.
        _ => Operand::Unknown(Type::Pointer),
    }
}

/// The tables that the units share.
#[derive(Default)]
struct Tables {
    members: Interner<Member>,
    files: Interner<SourceFile>,
    locations: Interner<Location>,
}

impl Tables {
    fn add<'a>(
        &mut self,
        unit: &'a Unit,
        symbols: Vec<Operand>,
        types: &'a [TypeId],
    ) -> Renumbering<'a> {
        let Program {
            members,
            files,
            locations,
            ..
        } = &unit.program;
        let files: Vec<_> = files
            .iter()
            .map(|file| FileId::new(self.files.intern(file.clone())))
            .collect();
        let location = |old: &Location| {
            LocationId::new(self.locations.intern(Location {
                file: files[old.file.index()],
                ..*old
            }))
        };
        let member = |old: &Member| {
            MemberId::new(self.members.intern(Member {
                c_type: types[old.c_type.index()],
                ..old.clone()
            }))
        };
        Renumbering {
            unit,
            types,
            symbols,
            locations: locations.iter().map(location).collect(),
            members: members.iter().map(member).collect(),
        }
    }
}

/// From the ids of one unit to those of the program.
struct Renumbering<'a> {
    unit: &'a Unit,
    symbols: Vec<Operand>,
    types: &'a [TypeId],
    members: Vec<MemberId>,
    locations: Vec<LocationId>,
}

impl Renumbering<'_> {
    fn operand(&self, operand: Operand) -> Operand {
        self.unit
            .symbol_index(operand)
            .map_or(operand, |(index, offset)| {
                moved(self.symbols[index], offset)
            })
    }

    fn function(&self, id: FunctionId) -> Option<FunctionId> {
        match self.symbols[id.index()] {
            Operand::Function(id) => Some(id),
            _ => None,
        }
    }

    /// Renumbers a function or global that was copied from the unit into the program.
    fn apply(&self, program: &mut Program, address: Operand) {
        let relocate = |location: &mut LocationId| *location = self.locations[location.index()];
        let retype = |id: &mut TypeId| *id = self.types[id.index()];
        if let Operand::Function(id) = address {
            let function = &mut program.functions[id.index()];
            function.for_each_operand_mut(|operand| *operand = self.operand(*operand));
            function.locations_mut().for_each(relocate);
            function.types_mut().for_each(retype);
            for statement in &mut function.statements {
                if let Operation::Member { member, .. } | Operation::Confine { member, .. } =
                    &mut statement.operation
                {
                    *member = self.members[member.index()];
                }
            }
        } else if let Operand::Global { global, .. } = address {
            let global = &mut program.globals[global.index()];
            global.location.iter_mut().for_each(relocate);
            retype(&mut global.c_type);
            for (_, piece) in global.initialiser.iter_mut().flatten() {
                let Piece::Address { address, arrays } = piece else {
                    continue;
                };
                *address = self.operand(*address);
                for (member, _) in arrays {
                    *member = self.members[member.index()];
                }
                if let Operand::Unknown(_) = address {
                    *piece = Piece::Unknown(program.target.pointer_bytes.into());
                }
            }
        }
    }
}
