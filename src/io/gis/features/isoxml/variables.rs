//! The process data variables of treatment zones, as properties.

use anyhow::{Result, ensure};
use roxmltree::Node;

use super::element::{Ids, number, referred, text};
use crate::gis::xml_tree::{children, place};

const MAX_VARIABLES: usize = 32;

/// What a value is set for, which tells it from the zone's other values.
#[derive(Clone, Copy, PartialEq)]
struct Subject<'a> {
    /// The quantity's number in the data dictionary of ISO 11783-11.
    ddi: &'a str,
    product: Option<&'a str>,
    device_element: Option<&'a str>,
    /// How many values before it in its zone are alike in all that.
    repeat: usize,
}

struct Variable<'a> {
    subject: Subject<'a>,
    name: String,
    /// Offset and scale. One zone's counts for all, so that their values are in one unit.
    presentation: Option<[f64; 2]>,
}

/// The variables of one prescription.
pub struct Variables<'a>(Vec<Variable<'a>>);

/// The stored integer for each of the variables.
pub type Values = Vec<Option<i32>>;

impl<'a> Variables<'a> {
    /// In the order in which the zones first name them.
    pub fn of(zones: &[Node<'a, 'a>], ids: &Ids) -> Result<Self> {
        let mut all: Vec<Variable> = Vec::new();
        for &zone in zones {
            for (subject, element) in subjects(zone)? {
                let index = all.iter().position(|it| it.subject == subject).unwrap_or(all.len());
                if index == all.len() {
                    ensure!(index < MAX_VARIABLES, too_many(zone));
                    let name = name(subject, ids, &all);
                    all.push(Variable { subject, name, presentation: None });
                }
                if let (None, Some(it)) = (all[index].presentation, referred(element, "E", ids)?) {
                    all[index].presentation =
                        Some([number(it, "B", "offset")?, number(it, "C", "scale")?]);
                }
            }
        }
        ensure!(
            !all.is_empty(),
            "its treatment zones have no values; export it again with its rates"
        );
        if let [only] = &mut all[..] {
            "rate".clone_into(&mut only.name);
        }
        Ok(Self(all))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn values_in(&self, zone: Node) -> Result<Values> {
        self.values(zone, |own, wanted| own == wanted)
    }

    /// Some programs name the product or the device in the default zone alone, or in all others.
    pub fn defaults_in(&self, zone: Node) -> Result<Values> {
        let agree = |a: Option<&str>, b: Option<&str>| a.zip(b).is_none_or(|(a, b)| a == b);
        self.values(zone, |own, wanted| {
            (own.ddi, own.repeat) == (wanted.ddi, wanted.repeat)
                && agree(own.product, wanted.product)
                && agree(own.device_element, wanted.device_element)
        })
    }

    fn values(&self, zone: Node, fits: impl Fn(Subject, Subject) -> bool) -> Result<Values> {
        let own = subjects(zone)?;
        let value = |variable: &Variable| {
            let fitting = own.iter().filter(|it| fits(it.0, variable.subject));
            let best = fitting.min_by_key(|it| it.0 != variable.subject);
            best.map(|it| number(it.1, "B", "value")).transpose()
        };
        self.0.iter().map(value).collect()
    }

    /// The values as a terminal shows them, but not rounded to its decimals.
    pub fn properties(&self, values: &[Option<i32>]) -> Vec<(String, String)> {
        let property = |(variable, value): (&Variable, &Option<i32>)| {
            let [offset, scale] = variable.presentation.unwrap_or([0.0, 1.0]);
            // Twelve digits hold any stored integer, and drop the error of a scale such as 0.01.
            let shown = format!("{:.11e}", (f64::from((*value)?) + offset) * scale);
            Some((variable.name.clone(), shown.parse::<f64>().ok()?.to_string()))
        };
        self.0.iter().zip(values).filter_map(property).collect()
    }
}

/// A variable inside another is an ingredient of a mixture, and only the mixture is applied.
fn subjects<'a>(zone: Node<'a, 'a>) -> Result<Vec<(Subject<'a>, Node<'a, 'a>)>> {
    let mut all: Vec<(Subject, Node)> = Vec::new();
    for element in children(zone, "PDV") {
        ensure!(all.len() < MAX_VARIABLES, too_many(zone));
        let [ddi, product, device_element] = ["A", "C", "D"].map(|letter| text(element, letter));
        let ddi = ddi.unwrap_or_default().trim_start_matches('0');
        let first = Subject { ddi, product, device_element, repeat: 0 };
        let repeat = all.iter().filter(|it| Subject { repeat: 0, ..it.0 } == first).count();
        all.push((Subject { repeat, ..first }, element));
    }
    Ok(all)
}

/// Such as `rate_Urea`, or `rate_DDI0006` without a product, and then `rate_Urea_2`.
fn name(subject: Subject, ids: &Ids, others: &[Variable]) -> String {
    let product = subject.product.map(|id| ids.get(id).and_then(|&it| text(it, "B")).unwrap_or(id));
    let label = product.map_or_else(|| format!("DDI{:0>4}", subject.ddi), str::to_owned);
    let words: Vec<_> =
        label.split(|c: char| !c.is_alphanumeric()).filter(|it| !it.is_empty()).collect();
    let plain = format!("rate_{}", words.join("_"));
    let (mut name, mut count) = (plain.clone(), 1);
    while others.iter().any(|other| other.name.to_lowercase() == name.to_lowercase()) {
        count += 1;
        name = format!("{plain}_{count}");
    }
    name
}

fn too_many(zone: Node) -> String {
    format!(
        "{}: the zones have more than the limit of {MAX_VARIABLES} variables; export fewer products",
        place(zone)
    )
}
