//! Tells a misspelt parameter name from the name of another node's parameter.

/// What people put at the end of a name to give its unit.
const UNIT_WORDS: &str = "s s2 sec secs second seconds ms min mins minutes h hours hz \
    m cm mm km meter meters metre metres mps mps2 per wh kwh ah mah \
    rad radians deg degrees pct percent";

/// Names that other nodes use, such as Nav2's docking server, and that are one letter from ours.
const OF_OTHER_NODES: [&str; 2] = ["docks", "driver"];

/// A shorter name becomes another real one too easily: `robot_frame` and `robot_name`.
const LEAST_LETTERS_FOR_TWO_TYPOS: usize = 12;

/// The name among `known` that `given` misses only by case, a typo, its unit or the order of words.
pub fn near_miss<'a>(given: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    // A dotted name belongs to a plugin, or to something that the user has named: `dock.type`.
    if given.contains('.') || OF_OTHER_NODES.contains(&given) {
        return None;
    }
    let given = words(given);
    let near = known.filter_map(|name| Some((typos(&given, &words(name))?, name)));
    near.min_by_key(|&(typos, _)| typos).map(|(_, name)| name)
}

/// `None` if there are too many for one name to be meant as the other.
fn typos(given: &[String], known: &[String]) -> Option<usize> {
    let (given_stem, known_stem) = (without_unit(given), without_unit(known));
    let allowed = if known_stem.concat().len() < LEAST_LETTERS_FOR_TWO_TYPOS { 1 } else { 2 };
    let distance =
        |a: &[String], b: &[String]| strsim::damerau_levenshtein(&a.concat(), &b.concat());
    let fewest = distance(given, known)
        .min(distance(given_stem, known_stem))
        .min(distance(&sorted(given_stem), &sorted(known_stem)));
    (fewest <= allowed).then_some(fewest)
}

/// In lower case, from `snake_case`, `kebab-case` or `camelCase`.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut follows_lower_case = false;
    for letter in name.chars() {
        if follows_lower_case && letter.is_uppercase() {
            spaced.push('_');
        }
        spaced.extend(letter.to_lowercase());
        follows_lower_case = letter.is_lowercase();
    }
    spaced.split(['_', '-']).map(str::to_owned).collect()
}

fn without_unit(words: &[String]) -> &[String] {
    let is_unit = |word: &String| UNIT_WORDS.split(' ').any(|unit| unit == word);
    &words[..words.iter().rposition(|word| !is_unit(word)).map_or(0, |last| last + 1)]
}

fn sorted(words: &[String]) -> Vec<String> {
    let mut words = words.to_vec();
    words.sort();
    words
}
