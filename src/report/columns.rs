//! The names of the user's columns beside ours.

use std::collections::HashSet;

/// A heading that is among `ours`, or repeats another, gets `kept_` in front. Case does not count,
/// since it does not in a GIS or a database.
pub fn kept_names(headings: &[String], ours: &[&str]) -> Vec<String> {
    let given: HashSet<_> = headings.iter().map(|it| it.to_ascii_lowercase()).collect();
    let mut taken: HashSet<_> = ours.iter().map(|it| it.to_ascii_lowercase()).collect();
    let name = |heading: &String| {
        let mut name = heading.clone();
        while (name != *heading && given.contains(&name.to_ascii_lowercase()))
            || !taken.insert(name.to_ascii_lowercase())
        {
            name.insert_str(0, "kept_");
        }
        name
    };
    headings.iter().map(name).collect()
}
