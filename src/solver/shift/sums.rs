//! What some tasks earn and take, at each level of service.
//!
//! All tasks are ranked by their reward for what they take, and the ranking is cut into levels. A
//! trip, a sortie and a day are nested knapsacks, and each serves its tasks in that order until it is
//! full. So a search over the driving can compute the service, with a few vector instructions.

pub const LEVELS: usize = 16;

#[derive(Clone, Copy)]
pub enum Part {
    Reward,
    Load,
    Energy,
    Time,
}

/// For each [`Part`] and level, the sum over the tasks of that level and the better ones.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Sums([[f32; LEVELS]; 4]);

impl Sums {
    /// With an amount for each [`Part`].
    pub fn add_task(&mut self, level: usize, amounts: [f64; 4]) {
        for (sums, amount) in self.0.iter_mut().zip(amounts) {
            sums[level..].iter_mut().for_each(|sum| *sum += amount as f32);
        }
    }

    #[inline]
    pub fn add(&mut self, other: &Self) {
        for (sum, more) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            *sum += more;
        }
    }

    #[inline]
    pub fn add_difference(&mut self, more: &Self, less: &Self) {
        let changes = more.0.as_flattened().iter().zip(less.0.as_flattened());
        for (sum, (more, less)) in self.0.as_flattened_mut().iter_mut().zip(changes) {
            *sum += more - less;
        }
    }

    #[inline]
    pub fn total(&self, part: Part) -> f64 {
        self.0[part as usize][LEVELS - 1].into()
    }

    /// Drops the worst tasks, and a fraction of the last level, until a part fits its limit.
    #[inline]
    pub fn cap(&mut self, part: Part, limit: f64) {
        let (amounts, limit) = (&self.0[part as usize], limit.max(0.0) as f32 * (1.0 + 1e-6));
        if amounts[LEVELS - 1] <= limit {
            return;
        }
        let level = amounts.iter().map(|&amount| u32::from(amount <= limit)).sum::<u32>() as usize;
        let before = |sums: &[f32; LEVELS]| level.checked_sub(1).map_or(0.0, |it| sums[it]);
        let width = (amounts[level] - before(amounts)).max(f32::MIN_POSITIVE);
        let fraction = ((limit - before(amounts)) / width).clamp(0.0, 1.0);
        for sums in &mut self.0 {
            let most = before(sums) + fraction * (sums[level] - before(sums));
            *sums = sums.map(|sum| if sum < most { sum } else { most });
        }
    }
}
