//! Common divisors, which keep costs and rewards as coarse as they really are.

/// The greatest common divisor, or 0 if all values are. It gives up, with what it has, once the
/// divisor is down to `floor`.
pub fn common_divisor(values: impl IntoIterator<Item = u64>, floor: u64) -> u64 {
    let (mut divisor, mut previous) = (0, 0);
    for mut value in values {
        // Evenly rising values need no division.
        if value.wrapping_sub(std::mem::replace(&mut previous, value)) == divisor {
            continue;
        }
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

/// Skips the common case of 1, since division is slow.
pub(crate) fn divide(values: &mut [u64], divisor: u64) {
    if divisor > 1 {
        for value in values {
            *value /= divisor;
        }
    }
}
