//! Medians and other quantiles.

use statrs::statistics::{Data, OrderStatistics};

/// The value that has this share of all values below it; `None` if there are none.
///
/// It is always one of the values. Twin rows stand 0.5 m and 3 m apart in turn, and a distance
/// between those two would describe no row.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values = Data::new(Vec::from_iter(values));
    let below = ((values.len() as f64 * share) as usize).min(values.len().checked_sub(1)?);
    Some(values.order_statistic(below + 1))
}

#[cfg(test)]
mod tests {
    use super::quantile;

    #[test]
    fn a_quantile_is_one_of_the_values() {
        let found = [0.0, 0.25, 0.49, 0.5, 1.0].map(|share| quantile([8.0, 1.0, 4.0, 2.0], share));
        assert_eq!(found, [1.0, 2.0, 2.0, 4.0, 8.0].map(Some));
        assert_eq!(quantile([], 0.5), None);
    }
}
