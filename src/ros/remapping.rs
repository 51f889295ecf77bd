//! The name that a topic or an action really has. r2r cannot tell, and finding a topic's publishers needs it.

/// By this process's arguments.
pub fn resolve_for(node: &r2r::Node, topic: &str) -> r2r::Result<String> {
    let arguments: Vec<String> = std::env::args().collect();
    Ok(resolve(topic, &node.namespace()?, &node.name()?, &arguments))
}

/// The full name of an action, whether it is remapped as a whole or part by part. rcl ignores the
/// first kind of rule or follows it, depending on its release; a full name suits both.
pub fn resolve_action(node: &r2r::Node, action: &str) -> r2r::Result<String> {
    const PART: &str = "/_action/send_goal";
    let whole = resolve_for(node, action)?;
    let part = resolve_for(node, &format!("{whole}{PART}"))?;
    Ok(part.strip_suffix(PART).map_or(whole, str::to_owned))
}

/// Applies the first matching `-r FROM:=TO` among a process's arguments, as rcl does.
fn resolve(topic: &str, namespace: &str, node: &str, arguments: &[String]) -> String {
    let expand = |name: &str| {
        let namespace = namespace.trim_end_matches('/');
        let name = name
            .replace("{node}", node)
            .replace("{namespace}", namespace)
            .replace("{ns}", namespace);
        match name.strip_prefix('~') {
            Some(private) => format!("{namespace}/{node}{private}"),
            None if name.starts_with('/') => name,
            None => format!("{namespace}/{name}"),
        }
    };
    let is_value_of = |index: usize, flags: [&str; 2]| {
        index > 0 && flags.contains(&arguments[index - 1].as_str())
    };
    let mut rules =
        arguments.iter().enumerate().filter(|&(index, _)| !is_value_of(index, ["-p", "--param"]));
    let remapped = rules.find_map(|(_, argument)| {
        let (from, to) = argument.split_once(":=")?;
        let from = from.replacen("rostopic://", "", 1);
        let from = match from.split_once(':') {
            Some((only_node, from)) => (only_node == node).then_some(from)?,
            None => &from,
        };
        (expand(from) == expand(topic)).then(|| expand(to))
    });
    remapped.unwrap_or_else(|| expand(topic))
}
