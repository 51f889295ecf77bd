//! Row names as people write them: `a01` is `A1`, and `A2` comes before `A10`.

use std::cmp::Ordering;

use itertools::Itertools;

/// What two spellings of one name have in common.
pub fn key(name: &str) -> String {
    // A spreadsheet may have turned 7 into 7.0.
    let whole = name.split_once(['.', ',']).filter(|(whole, fraction)| {
        whole.parse::<i64>().is_ok()
            && !fraction.is_empty()
            && fraction.bytes().all(|digit| digit == b'0')
    });
    let lower = whole.map_or(name, |(whole, _)| whole).to_lowercase().replace('\u{a0}', " ");
    let (mut key, mut chars) = (String::new(), lower.chars().peekable());
    while let Some(c) = chars.next() {
        let in_number =
            key.ends_with(|last: char| last.is_ascii_digit() || last == '.' || last == ',');
        if c != '0' || in_number || !chars.peek().is_some_and(char::is_ascii_digit) {
            key.push(c);
        }
    }
    key
}

/// The indices of `keys` in natural order.
pub fn natural_order(keys: &[String]) -> Vec<usize> {
    let numbers = keys.iter().map(|key| key.replace(',', ".").parse().ok()).collect::<Option<_>>();
    let numbers: Option<Vec<f64>> =
        numbers.or_else(|| Some(ranks_of_letters(keys)?.into_iter().map(f64::from).collect()));
    let by_value =
        |a: usize, b: usize| numbers.as_ref().map_or(Ordering::Equal, |it| it[a].total_cmp(&it[b]));
    let order =
        |&a: &usize, &b: &usize| by_value(a, b).then_with(|| natord::compare(&keys[a], &keys[b]));
    (0..keys.len()).sorted_by(order).collect()
}

/// Whether names say in which order their rows lie, as `V2` and `V10` do, and `North` and `Hill` do not.
pub fn tell_order(keys: &[String]) -> bool {
    let stem = |key: &String| key.replace(|c: char| c.is_ascii_digit(), "");
    keys.windows(2).all(|pair| stem(&pair[0]) == stem(&pair[1])) || ranks_of_letters(keys).is_some()
}

/// The few words among names that are otherwise codes: `Sum` among `A`, `B` and `C`, or `Track` among `R1` and `R2`.
pub fn odd_ones<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let is_code = |name: &&str| {
        name.contains(char::is_numeric)
            || name.chars().count() <= 2
            || roman(&name.to_lowercase()).is_some()
    };
    let (codes, words): (Vec<_>, Vec<_>) = names.partition(is_code);
    if codes.len() >= 2 * words.len() { words } else { Vec::new() }
}

/// The neighbours, among names in natural order, that have numbers or letters left out between them.
pub fn gaps(names: &[String]) -> Vec<&[String]> {
    let keys: Vec<_> = names.iter().map(|name| key(name)).collect();
    let letters = ranks_of_letters(&keys);
    let split = |index: usize| {
        if let Some(ranks) = &letters {
            return Some(("", u64::from(ranks[index])));
        }
        let prefix = keys[index].trim_end_matches(|c: char| c.is_ascii_digit());
        Some((prefix, keys[index][prefix.len()..].parse().ok()?))
    };
    let has_gap = |&index: &usize| {
        split(index - 1).zip(split(index)).is_some_and(|(a, b)| a.0 == b.0 && a.1.abs_diff(b.1) > 1)
    };
    (1..names.len()).filter(has_gap).map(|index| &names[index - 1..=index]).collect()
}

/// For names that differ only in a last word which counts: I, II, III, or A to Z and then AA.
fn ranks_of_letters(keys: &[String]) -> Option<Vec<u32>> {
    let stem = |key: &String| key.trim_end_matches(|c: char| c.is_ascii_lowercase()).len();
    keys.iter().map(|key| &key[..stem(key)]).all_equal_value().ok()?;
    let words: Vec<&str> = keys.iter().map(|key| &key[stem(key)..]).collect();
    let as_column = |word: &&str| {
        let rank = || word.bytes().fold(0, |rank, letter| rank * 26 + u32::from(letter - b'a') + 1);
        (1..=2).contains(&word.len()).then(rank)
    };
    let as_roman: Option<Vec<u32>> = words.iter().map(|word| roman(word)).collect();
    as_roman.or_else(|| words.iter().map(as_column).collect())
}

/// From I to XXXIX.
fn roman(word: &str) -> Option<u32> {
    const UNITS: [&str; 10] = ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"];
    let units = word.trim_start_matches('x');
    let number = 10 * (word.len() - units.len()) + UNITS.iter().position(|it| *it == units)?;
    (1..40).contains(&number).then_some(number as u32)
}
