//! Stretches that follow one another, with positions counted from the start of the first.

use crate::network::{Network, Place, Stretch, join_stretches};
use crate::units::Metres;

/// Never empty, though it may have no length.
pub struct Chain(pub Vec<Stretch>);

impl Chain {
    /// Each stretch with the position at which it begins.
    fn parts(&self) -> impl Iterator<Item = (Metres, Stretch)> {
        self.0.iter().scan(Metres::ZERO, |offset, &stretch| {
            Some((std::mem::replace(offset, *offset + stretch.length()), stretch))
        })
    }

    pub fn length(&self) -> Metres {
        self.0.iter().map(|stretch| stretch.length()).sum()
    }

    /// Wherever it passes a place. A ring road passes its first joint twice.
    pub fn positions<'a>(
        &'a self,
        network: &'a Network,
        place: &'a Place,
    ) -> impl Iterator<Item = Metres> + 'a {
        self.parts().flat_map(move |(offset, stretch)| {
            let passed = network.aliases(place).iter().filter(move |&&it| stretch.contains(it));
            passed.map(move |it| offset + (it.along - stretch.from).abs())
        })
    }

    pub fn way(&self, from: Metres, to: Metres) -> Vec<Stretch> {
        let clipped = self.parts().map(|(offset, stretch)| {
            let [from, to] = [from, to].map(|position| {
                let into = (position - offset).clamp(Metres::ZERO, stretch.length());
                stretch.from + into * stretch.direction().sign()
            });
            Stretch { from, to, ..stretch }
        });
        let (mut parts, mut way) = (clipped.collect::<Vec<_>>(), Vec::new());
        if to < from {
            parts.reverse();
        }
        join_stretches(&mut way, parts);
        way
    }

    pub fn reversed(&self) -> Self {
        Self(self.0.iter().rev().map(|it| it.reversed()).collect())
    }
}
