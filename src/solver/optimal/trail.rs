//! How each state came about: a tree of changes, stored flat.

use crate::solver::watch::{TimeUp, Watch};

/// A path from the root of a [`Trail`]. The default is the empty path.
#[derive(Clone, Copy, Default)]
pub struct Path(u32);

/// A link comes after its parent; the first is the root.
pub struct Trail {
    links: Vec<(Path, u32)>,
}

impl Trail {
    pub fn new() -> Self {
        Self { links: vec![(Path(0), 0)] }
    }

    pub fn len(&self) -> usize {
        self.links.len()
    }

    pub fn extend(&mut self, path: Path, change: u32) -> Path {
        self.links.push((path, change));
        Path(self.links.len() as u32 - 1)
    }

    pub fn changes(&self, mut path: Path) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            let (parent, change) = self.links[path.0 as usize];
            (std::mem::replace(&mut path, parent).0 > 0).then_some(change)
        })
    }

    /// Forgets every link that none of `paths` needs, and renumbers those.
    pub fn keep_only<'a>(
        &mut self,
        paths: impl Iterator<Item = &'a mut Path>,
        watch: &mut Watch,
    ) -> Result<(), TimeUp> {
        let mut renumbered = vec![0_u32; self.links.len()];
        let mut held = Vec::new();
        for path in paths {
            watch.spend(1)?;
            renumbered[path.0 as usize] = 1;
            held.push(path);
        }
        for link in (1..self.links.len()).rev() {
            watch.spend(1)?;
            renumbered[self.links[link].0.0 as usize] |= renumbered[link];
        }
        renumbered[0] = 0;
        let mut kept = 1;
        for link in 1..self.links.len() {
            watch.spend(1)?;
            if renumbered[link] > 0 {
                let (parent, change) = self.links[link];
                self.links[kept] = (Path(renumbered[parent.0 as usize]), change);
                renumbered[link] = kept as u32;
                kept += 1;
            }
        }
        self.links.truncate(kept);
        for path in held {
            watch.spend(1)?;
            path.0 = renumbered[path.0 as usize];
        }
        Ok(())
    }
}
