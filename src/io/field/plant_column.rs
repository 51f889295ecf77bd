//! The headings of columns that number plants.

use crate::files::columns::words;

const PLANT_WORDS: [&str; 8] =
    ["plant", "plants", "vine", "vines", "tree", "trees", "bush", "palm"];

/// Whether a column with this name numbers plants, like `Vine no.` or `tree`.
pub fn names_plants(column: &str) -> bool {
    let is_plant = |word: &String| PLANT_WORDS.contains(&word.as_str());
    let is_number =
        |word: &String| ["number", "no", "nr", "num", "id", "index"].contains(&word.as_str());
    words(column).any(|word| is_plant(&word))
        && words(column).all(|word| is_plant(&word) || is_number(&word))
}
