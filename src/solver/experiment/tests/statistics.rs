//! Confidence intervals against the printed table of Student's t.

use crate::experiment::statistics::{Estimate, critical_t};

#[test]
fn critical_values_are_those_of_the_table() {
    for (freedom, printed) in
        [(1, 12.706), (2, 4.303), (3, 3.182), (4, 2.776), (9, 2.262), (29, 2.045), (100, 1.984)]
    {
        assert!((critical_t(freedom) - printed).abs() < 5e-4, "{freedom} degrees of freedom");
    }
}

#[test]
fn critical_values_fall_towards_the_normal_one_for_every_count_of_instances() {
    let values: Vec<_> = (1..1000).map(critical_t).collect();
    assert!(values.windows(2).all(|pair| pair[0] > pair[1] && pair[1] > 1.96));
    assert!((values[998] - 1.962).abs() < 5e-4);
}

#[test]
fn the_margin_is_t_standard_errors() {
    // The variance is 2.5, so the standard error is √0.5.
    let Estimate { mean, margin } = Estimate::of(&[1.0, 2.0, 3.0, 4.0, 5.0]);
    assert!((mean - 3.0).abs() < 1e-12 && (margin - 2.776 * 0.5_f64.sqrt()).abs() < 1e-3);
}
