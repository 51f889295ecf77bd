//! Common divisors, which keep costs and rewards as coarse as they really are.

/// The greatest common divisor, or 0 if all values are. It gives up, with what it has, once the
/// divisor is down to `floor`.
pub(crate) fn common_divisor(values: impl IntoIterator<Item = u64>, floor: u64) -> u64 {
    let mut divisor = 0;
    for mut value in values {
        if divisor > 0 {
            value %= divisor;
        }
        while value > 0 {
            (divisor, value) = (value, divisor % value);
        }
        if (1..=floor).contains(&divisor) {
            break;
        }
    }
    divisor
}
