//! Names new buffers by the recency abstraction. The most recent buffer of a site stays apart, and older ones fold into a
//! summary.

use std::sync::Arc;

use super::{State, get, put};
use crate::domain::memory::Escapes;
use crate::domain::memory::{Buffer, Life, Size, WeakJoin};
use crate::domain::numbers::Linear;
use crate::domain::{BufferId, Lattice, Part, PartMut, Walk, World};
use crate::limits;

/// Hashes two numbers into the name of a site. Sites whose names collide are merely summarised together.
pub fn mix(first: u32, second: u32) -> u32 {
    ((u64::from(first) << 32 | u64::from(second))
        .wrapping_add(1)
        .wrapping_mul(0x9E37_79B9_7F4A_7C15)
        .rotate_left(29)
        .wrapping_mul(0xBF58_476D_1CE4_E5B9)
        >> 32) as u32
}

impl State {
    /// Adds the most recent buffer of a site. Older ones stay apart if `keep_apart`, as in an unrolled loop.
    pub fn allocate(
        &mut self,
        world: &World,
        site: u32,
        keep_apart: bool,
        buffer: Buffer,
    ) -> BufferId {
        let id = self.retire(world, site, keep_apart);
        put(&mut self.buffers, id, Arc::new(buffer));
        id
    }

    /// Frees the name of a site's most recent buffer, and returns it.
    pub(super) fn retire(&mut self, world: &World, site: u32, keep_apart: bool) -> BufferId {
        let recent = BufferId::Own { site, age: 0 };
        if get(&self.buffers, recent).is_some() {
            self.drop_unreachable_buffers();
        }
        if get(&self.buffers, recent).is_none() {
            return recent;
        }
        let vacant = (1..=limits::BUFFERS_OF_SITE)
            .map(|age| BufferId::Own { site, age })
            .find(|id| get(&self.buffers, *id).is_none());
        if let Some(older) = vacant.filter(|_| keep_apart) {
            self.rename(recent, older);
            return recent;
        }
        let summary = BufferId::Own {
            site,
            age: BufferId::SUMMARY,
        };
        let earlier = get(&self.buffers, summary).cloned();
        self.rename(recent, summary);
        let newest = get(&self.buffers, summary)
            .cloned()
            .expect("it has just been renamed");
        let mut earlier = Arc::unwrap_or_clone(earlier.unwrap_or_else(|| newest.clone()));
        earlier.walk_mut(&mut renaming(recent, summary));
        let mut escapes = Escapes::default();
        let folded = self.fold(world, &earlier, &newest, &mut escapes);
        if folded.escaped {
            folded.list_pointees(&mut escapes);
        }
        put(&mut self.buffers, summary, Arc::new(folded));
        self.escape(world, escapes);
        recent
    }

    pub(super) fn rename(&mut self, old: BufferId, new: BufferId) {
        if let Ok(index) = self.buffers.binary_search_by_key(&old, |entry| entry.0) {
            let (_, buffer) = self.buffers.remove(index);
            put(&mut self.buffers, new, buffer);
        }
        self.rewrite(
            |part| matches!(part, Part::Buffer(id) if id == old),
            renaming(old, new),
        );
    }

    /// One buffer that stands for both. What it says must hold of each, so nothing that differs keeps a symbol.
    fn fold(
        &self,
        world: &World,
        first: &Buffer,
        second: &Buffer,
        escapes: &mut Escapes,
    ) -> Buffer {
        let numbers = self.numbers();
        let least = |a: &Linear, b: &Linear| match (
            numbers.proves_at_most(a, b),
            numbers.proves_at_most(b, a),
        ) {
            (true, _) => a.clone(),
            (_, true) => b.clone(),
            _ => numbers
                .lower_bound(a)
                .value
                .min(numbers.lower_bound(b).value)
                .into(),
        };
        let terminated = |buffer: &Buffer| {
            let by_span = buffer.strings.spans.iter().any(|span| {
                span.unit == 1 && span.start == 0.into() && buffer.holds(numbers, &span.end.plus(1))
            });
            buffer.each_terminated || by_span || matches!(buffer.life, Life::Freed(_))
        };
        let mut weak_join = WeakJoin {
            big_endian: world.program.target.big_endian,
            widen: false,
            escapes,
        };
        let contents = weak_join.join([&first.contents, &second.contents], [numbers; 2], |a, b| {
            (a == b).then(|| a.clone())
        });
        Buffer {
            origin: first.origin.join(&second.origin),
            objects: first.objects.filter(|_| first.objects == second.objects),
            role: first.role.join(&second.role),
            size: if first.size == second.size {
                first.size.clone()
            } else {
                Size::AtLeast(least(first.size.form(), second.size.form()))
            },
            life: first.life.join(&second.life),
            lenders: first.lenders | second.lenders,
            is_summary: true,
            each_terminated: terminated(first) && terminated(second),
            escaped: first.escaped || second.escaped,
            strings: first.strings.join_sets(&second.strings),
            contents,
            recent: Vec::new(),
            flags: 0,
            written: least(&first.written, &second.written),
        }
    }
}

fn renaming(old: BufferId, new: BufferId) -> impl FnMut(PartMut) {
    move |part| {
        if let PartMut::Buffer(id) = part
            && *id == old
        {
            *id = new;
        }
    }
}
