//! How each label came about: a tree of predecessor links, stored flat.

use super::change::ChangeId;
use crate::deadline::{Deadline, Expired};

/// A path from the root of [`Predecessors`], named by its last link.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PathId(u32);

impl PathId {
    pub const EMPTY: Self = Self(0);

    fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
struct Link {
    predecessor: PathId,
    change: ChangeId,
}

/// A link comes after its predecessor; the first is the root.
pub struct Predecessors {
    links: Vec<Link>,
}

impl Predecessors {
    pub fn new() -> Self {
        Self { links: vec![Link { predecessor: PathId::EMPTY, change: ChangeId::NONE }] }
    }

    pub fn len(&self) -> usize {
        self.links.len()
    }

    pub fn extend(&mut self, path: PathId, change: ChangeId) -> PathId {
        self.links.push(Link { predecessor: path, change });
        PathId(self.links.len() as u32 - 1)
    }

    /// The changes on a path, the latest first.
    pub fn changes(&self, mut path: PathId) -> impl Iterator<Item = ChangeId> {
        std::iter::from_fn(move || {
            let link = (path != PathId::EMPTY).then(|| self.links[path.index()])?;
            path = link.predecessor;
            Some(link.change)
        })
    }

    /// Mark and compact: forgets every link that none of `live` needs, and renumbers those paths.
    /// Linear in the links.
    pub fn collect_garbage<'a>(
        &mut self,
        live: impl Iterator<Item = &'a mut PathId>,
        deadline: &mut Deadline,
    ) -> Result<(), Expired> {
        // First 1 for each link that is needed, then its new number.
        let mut renumbered = vec![0_u32; self.links.len()];
        let mut paths = Vec::new();
        for path in live {
            deadline.tick(1)?;
            renumbered[path.index()] = 1;
            paths.push(path);
        }
        for index in (1..self.links.len()).rev() {
            deadline.tick(1)?;
            renumbered[self.links[index].predecessor.index()] |= renumbered[index];
        }

        renumbered[0] = 0;
        let mut kept = 1;
        for index in 1..self.links.len() {
            deadline.tick(1)?;
            if renumbered[index] > 0 {
                let link = self.links[index];
                let predecessor = PathId(renumbered[link.predecessor.index()]);
                self.links[kept] = Link { predecessor, ..link };
                renumbered[index] = kept as u32;
                kept += 1;
            }
        }
        self.links.truncate(kept);
        for path in paths {
            deadline.tick(1)?;
            *path = PathId(renumbered[path.index()]);
        }
        Ok(())
    }
}
