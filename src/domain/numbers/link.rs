//! Relations between symbols that no linear constraint can state. A link waits until a guard decides it: after `c = *p`,
//! the guard `c != 0` tells that `p` lies before the null of its string.

use super::{Feasible, Infeasible, Linear, Numbers, Symbol, Window, divide_up};

use crate::ir::Operator;
use crate::limits;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Link {
    /// `result` is `source` wrapped into `window`.
    Wrapped {
        result: Linear,
        source: Linear,
        window: Window,
    },
    /// `character` lies `distance` before a null, so it is 0 if the distance is. If that null is
    /// the `first`, the character is not 0 at any positive distance. This carries string loops.
    Character {
        character: Linear,
        distance: Linear,
        first: bool,
    },
    /// `result` is `left operator right`, so that the same operation gives the same symbol again.
    Computed {
        result: Linear,
        operator: Operator,
        bits: u8,
        left: Linear,
        right: Linear,
    },
}

impl Link {
    /// What it defines, and what from.
    pub(super) fn parts(&self) -> (&Linear, impl Iterator<Item = Symbol> + '_) {
        let (result, first, second) = match self {
            Self::Wrapped { result, source, .. } => (result, source, None),
            Self::Character {
                character,
                distance,
                ..
            } => (character, distance, None),
            Self::Computed {
                result,
                left,
                right,
                ..
            } => (result, left, Some(right)),
        };
        (
            result,
            first
                .symbols()
                .chain(second.into_iter().flat_map(Linear::symbols)),
        )
    }

    pub(super) fn symbols(&self) -> impl Iterator<Item = Symbol> + '_ {
        let (result, inputs) = self.parts();
        result.symbols().chain(inputs)
    }

    pub(super) fn mapped(&self, mut change: impl FnMut(&Linear) -> Linear) -> Self {
        match *self {
            Self::Wrapped {
                ref result,
                ref source,
                window,
            } => Self::Wrapped {
                result: change(result),
                source: change(source),
                window,
            },
            Self::Character {
                ref character,
                ref distance,
                first,
            } => Self::Character {
                character: change(character),
                distance: change(distance),
                first,
            },
            Self::Computed {
                ref result,
                operator,
                bits,
                ref left,
                ref right,
            } => Self::Computed {
                result: change(result),
                operator,
                bits,
                left: change(left),
                right: change(right),
            },
        }
    }
}

impl Numbers {
    pub(super) fn remember(&mut self, link: Link) {
        if !self.links.contains(&link) {
            if self.links.len() == limits::LINKS {
                self.links.remove(0);
            }
            self.links.push(link);
        }
    }

    /// Adds a link, and draws what follows from it already.
    pub fn link(&mut self, link: Link) -> Feasible {
        if !self.settle(&link)? {
            self.remember(link);
        }
        Ok(())
    }

    /// How far the characters in `form` lie before a null.
    pub fn distances_behind(&self, form: &Linear) -> Vec<Linear> {
        let mut symbols: Vec<Symbol> = form.symbols().collect();
        let mut distances = Vec::new();
        for link in self.links.iter().rev() {
            let (result, inputs) = link.parts();
            if result.symbols().any(|symbol| symbols.contains(&symbol)) {
                match link {
                    Link::Character { distance, .. } => distances.push(distance.clone()),
                    Link::Wrapped { .. } => symbols.extend(inputs),
                    Link::Computed { .. } => {}
                }
            }
        }
        distances
    }

    pub(super) fn follow_links(&mut self, changed: &[Symbol]) -> Feasible {
        let is_outermost = self.followed == 0;
        let result = self.settle_concerned(changed);
        if is_outermost {
            self.followed = 0;
        }
        result
    }

    fn settle_concerned(&mut self, changed: &[Symbol]) -> Feasible {
        let concerned = |link: &&Link| {
            !matches!(link, Link::Computed { .. })
                && link.symbols().any(|symbol| changed.contains(&symbol))
        };
        let waiting: Vec<Link> = self.links.iter().filter(concerned).cloned().collect();
        for link in waiting {
            if self.followed == limits::LINK_PROPAGATIONS {
                break;
            }
            self.followed += 1;
            let Some(index) = self.links.iter().position(|other| *other == link) else {
                continue;
            };
            self.links.remove(index);
            if !self.settle(&link)? {
                self.links.insert(index.min(self.links.len()), link);
            }
        }
        Ok(())
    }

    /// Draws what follows from a link, and says whether it has no more to tell.
    fn settle(&mut self, link: &Link) -> Result<bool, Infeasible> {
        match link {
            Link::Wrapped {
                result,
                source,
                window,
            } => {
                let modulus = window.modulus();
                let (low, high) = self.interval(&(source - result)).ends();
                let (fewest, most) = (divide_up(low, modulus), high.div_euclid(modulus));
                if fewest > most {
                    return Err(Infeasible);
                }
                if fewest == most {
                    self.assume_equal(&source.plus(-fewest * modulus), result)?;
                }
                let before = self.interval(source);
                if !self.interval(result).contains(0) {
                    self.assume_nonzero(source)?;
                } else if !before.contains(0)
                    && -modulus < before.low.value
                    && before.high.value < modulus
                {
                    self.assume_nonzero(result)?;
                }
                Ok(fewest == most)
            }
            Link::Character {
                character,
                distance,
                first,
            } => {
                let value = self.interval(character);
                if !value.contains(0) {
                    self.assume_nonzero(distance)?;
                } else if value.as_constant().is_some() {
                    if *first {
                        self.assume(&-distance)?;
                    }
                } else if *first && self.proves(&distance.plus(-1)) {
                    self.assume_nonzero(character)?;
                } else if self.proves(&-distance) && self.proves(distance) {
                    self.assume_equal(character, &0.into())?;
                } else {
                    return Ok(false);
                }
                Ok(true)
            }
            Link::Computed { .. } => Ok(false),
        }
    }
}
