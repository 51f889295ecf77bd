//! How two plans differ, in plain words.

use oasp_core::network::{SAME_PLACE, Stretch};
use oasp_core::site::Site;
use oasp_mission::formats::stretch::StretchV2;

use crate::outcome::Essentials;

impl Essentials {
    /// How this plan departs from an earlier one; empty if it does not.
    pub fn changes_since(&self, earlier: &Self, site: &Site) -> Vec<String> {
        let mut changes = Vec::new();
        if self.algorithm != earlier.algorithm {
            changes
                .push(format!("the algorithm is {} but was {}", self.algorithm, earlier.algorithm));
        }
        for (name, now, was) in [
            ("budget", self.budget, earlier.budget),
            ("cost", self.cost, earlier.cost),
            ("reward", self.reward, earlier.reward),
            ("bound", self.upper_bound, earlier.upper_bound),
        ] {
            // Sines differ in their last bit between machines, and so do distances driven.
            let is_same = (now - was).abs() <= 1e-9 * now.abs().max(1.0);
            changes.extend((!is_same).then(|| format!("the {name} is {now} but was {was}")));
        }
        changes.extend(self.change_of_route(earlier, site));
        changes
    }

    fn change_of_route(&self, earlier: &Self, site: &Site) -> Option<String> {
        if self.depths.len() != earlier.depths.len() {
            return Some(format!(
                "the field has {} rows but had {}",
                self.depths.len(),
                earlier.depths.len()
            ));
        }
        let mut rows = site.rows().iter().zip(self.depths.iter().zip(&earlier.depths));
        if let Some((row, (now, was))) = rows.find(|(_, (now, was))| now != was) {
            return Some(format!("row {} is entered for {now} stops but was for {was}", row.name));
        }
        let (now, was) = (&self.rows_entered, &earlier.rows_entered);
        if now != was {
            let (now, was) = (now.join(" "), was.join(" "));
            return Some(format!("the rows come in the order {now} but came as {was}"));
        }
        let stretches =
            |walk: &Vec<StretchV2>| walk.iter().copied().map(Stretch::from).collect::<Vec<_>>();
        change_of_walk(&stretches(self.walk.as_ref()?), &stretches(earlier.walk.as_ref()?), site)
    }
}

fn change_of_walk(now: &[Stretch], was: &[Stretch], site: &Site) -> Option<String> {
    let is_same = |(a, b): &(&Stretch, &Stretch)| {
        a.track == b.track && (a.from - b.from).abs().max((a.to - b.to).abs()) <= SAME_PLACE
    };
    let shared = now.iter().zip(was).take_while(is_same).count();
    let describe = |walk: &[Stretch]| match walk.get(shared) {
        Some(&Stretch { track, from, to }) if site.network.tracks().contains(track) => {
            format!("{} from {from} m to {to} m", site.network.tracks().label(track))
        }
        Some(_) => "on a track that the field does not have".to_owned(),
        None => "absent".to_owned(),
    };
    (shared < now.len().max(was.len())).then(|| {
        format!("stretch {} of the walk is {} but was {}", shared + 1, describe(now), describe(was))
    })
}
