//! Checks that a table of types is well formed: ids in range, fields inside their struct, and no
//! type inside itself.

use petgraph::algo::toposort;
use petgraph::graph::DiGraph;

use super::{CType, RecordField, TypeKind, Types};
use crate::ir::TypeId;
use crate::ir::verify::{Verdict, require};

impl Types {
    pub(in crate::ir) fn verify(&self) -> Verdict {
        require(
            self.entries.first() == Some(&CType::UNKNOWN),
            "the first type is not the unknown one",
        )?;
        self.entries
            .iter()
            .try_for_each(|ty| self.verify_type(ty))?;
        let parts = self
            .iter()
            .flat_map(|(id, ty)| ty.parts().map(move |part| (id.0, part.0)));
        let graph = DiGraph::<(), ()>::from_edges(parts);
        require(toposort(&graph, None).is_ok(), "a type lies inside itself")
    }

    pub(in crate::ir) fn verify_id(&self, id: TypeId) -> Verdict {
        require(id.index() < self.entries.len(), "no such type")
    }

    fn verify_type(&self, ty: &CType) -> Verdict {
        for part in ty.parts() {
            self.verify_id(part)?;
            // Otherwise the linker could resolve it to a struct that holds this one.
            require(
                self[part].as_record().is_none() || self[part].bytes.is_some(),
                "a field or an element is of incomplete type",
            )?;
        }
        match &ty.kind {
            TypeKind::Pointer { pointee, .. } => self.verify_id(*pointee),
            TypeKind::Function {
                result, parameters, ..
            } => (parameters.iter().chain([result])).try_for_each(|id| self.verify_id(*id)),
            TypeKind::Record(record) => {
                let mut fields = record.fields.iter().flatten();
                require(
                    fields.all(|field| Some(self.end_of(field)) <= ty.bytes),
                    "a field lies outside its struct",
                )
            }
            _ => Ok(()),
        }
    }

    fn end_of(&self, field: &RecordField) -> u64 {
        field.offset.saturating_add(match field.bit_field {
            Some(bits) => (u64::from(bits.start) + u64::from(bits.width)).div_ceil(8),
            None => self[field.c_type].bytes.unwrap_or(0),
        })
    }
}
