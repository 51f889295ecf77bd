//! An XML document within limits, and the ways through it.

use anyhow::{Result, anyhow, ensure};
use roxmltree::{Document, Node, ParsingOptions};

const MAX_NODES: u32 = 5_000_000;
const MAX_DEPTH: usize = 64;

pub fn parse(text: &str) -> Result<Document<'_>> {
    let options = ParsingOptions { nodes_limit: MAX_NODES, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text.trim_start(), options).map_err(|error| {
        anyhow!("{error}; export it again as KML, GML or ISOXML, with no DTD and within the limit of {MAX_NODES} nodes")
    })?;
    let is_deep = |it: Node| it.has_children() && it.ancestors().nth(MAX_DEPTH).is_some();
    ensure!(
        !document.descendants().any(is_deep),
        "it nests deeper than the limit of {MAX_DEPTH} levels; export it again"
    );
    Ok(document)
}

/// Without its namespace.
pub fn name<'a>(node: Node<'a, '_>) -> &'a str {
    node.tag_name().name()
}

/// Without its padding.
pub fn text(node: Node) -> String {
    node.text().unwrap_or_default().trim().to_owned()
}

pub fn children<'a, 'input>(
    node: Node<'a, 'input>,
    wanted: &'static str,
) -> impl Iterator<Item = Node<'a, 'input>> {
    node.children().filter(move |&child| name(child) == wanted)
}

/// For an error: it counts the lines up to the node.
pub fn place(node: Node) -> String {
    format!("line {}", node.document().text_pos_at(node.range().start).row)
}
