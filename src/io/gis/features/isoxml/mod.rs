//! Prescription maps in ISOXML, the task data of ISO 11783-10: `TASKDATA.XML` with its external
//! files, and the choice among its tasks.
//!
//! Its elements have names of three letters, and its attributes of one.

mod element;
mod grid;
mod prescription;
mod variables;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use element::{Ids, text};
use oasp_core::quote::{listed, quoted};
use prescription::Prescription;
use roxmltree::{Document, Node};

use crate::files::{Input, read_text};
use crate::gis::beside::named_beside;
use crate::gis::crs_name::CrsName;
use crate::gis::features::{Features, MAX_BYTES};
use crate::gis::xml_tree::{self, children, name};

const MAIN: &str = "ISO11783_TaskData";
const EXTERNAL: &str = "XFC";
const MAX_EXTERNAL_FILES: usize = 1000;

pub fn is_task_data(document: &Document) -> bool {
    [MAIN, EXTERNAL].contains(&name(document.root_element()))
}

/// `wanted` is the name or the id of a task.
pub fn read(
    document: &Document,
    path: &Path,
    wanted: Option<&str>,
    input: &Input,
) -> Result<Features> {
    let root = document.root_element();
    ensure!(
        name(root) == MAIN,
        "it is only a part of ISOXML task data; give the TASKDATA.XML beside it"
    );
    let files = external_files(root, path)?;
    let parts = files.iter().map(|(file, text)| xml_tree::parse(text).context(file.clone()));
    let parts: Vec<_> = parts.collect::<Result<_>>()?;
    let roots = [root].into_iter().chain(parts.iter().map(Document::root_element));
    let elements: Vec<Node> = roots.flat_map(|root| root.children()).collect();
    let ids: Ids = elements.iter().filter_map(|&it| Some((text(it, "A")?, it))).collect();

    let tasks = elements.into_iter().filter(|&element| name(element) == "TSK");
    let all: Vec<_> = tasks.flat_map(Prescription::all_of).collect();
    let chosen = choose(&all, wanted)?;
    let file = parts.iter().position(|part| std::ptr::eq(part, chosen.task.document()));
    let file = file.map(|it| format!(" in {}", files[it].0)).unwrap_or_default();
    let features = chosen.features(&ids, path, input);
    Ok(Features {
        all: features.with_context(|| format!("task {}{file}", quoted(&chosen.id)))?,
        crs: Ok(Some(CrsName::WGS_84)),
    })
}

/// Their names and texts.
fn external_files(root: Node, path: &Path) -> Result<Vec<(String, String)>> {
    let (mut files, mut size) = (Vec::new(), 0);
    for reference in children(root, "XFR") {
        let name = format!("{}.XML", text(reference, "A").unwrap_or_default());
        let file = named_beside(path, name.as_ref()).with_context(|| {
            format!("its part {} is missing; copy the whole ISOXML folder", quoted(&name))
        })?;
        let text = read_text(&file, MAX_BYTES)?;
        size += text.len() as u64;
        ensure!(
            size <= MAX_BYTES && files.len() < MAX_EXTERNAL_FILES,
            "its parts are more than the limit of {MAX_EXTERNAL_FILES} files or {} MiB; export only this task",
            MAX_BYTES >> 20
        );
        files.push((name, text));
    }
    Ok(files)
}

fn choose<'a, 'b>(
    all: &'b [Prescription<'a>],
    wanted: Option<&str>,
) -> Result<&'b Prescription<'a>> {
    ensure!(
        !all.is_empty(),
        "it is ISOXML, but no task has treatment zones with polygons or a grid; export a task with a prescription map"
    );
    let label = |it: &Prescription| {
        it.name().map_or_else(|| it.id.clone(), |name| format!("{}: {name}", it.id))
    };
    let is_wanted = |it: &&Prescription| {
        let names = [&it.id, it.name().unwrap_or_default(), &label(it)].map(str::to_lowercase);
        wanted.is_none_or(|wanted| names.contains(&wanted.to_lowercase()))
    };
    if let [only] = all.iter().filter(is_wanted).collect::<Vec<_>>()[..] {
        return Ok(only);
    }
    let labels: Vec<_> = all.iter().map(label).collect();
    bail!(
        "choose its ISOXML task: give --sheet the id or the name of one of {}",
        listed(labels.iter().map(String::as_str))
    )
}
