//! The topics that a bag has, and which of the node's each stands for.

use std::collections::HashMap;
use std::fmt::Write;
use std::str::FromStr;

use anyhow::{Context, Result, bail};
use oasp_core::quote::as_argument;
use oasp_io::files::printable;

use crate::messages::Role;

fn role_named(name: &str) -> Option<Role> {
    Role::READ.into_iter().find(|role| role.name() == bare(name))
}

fn bare(name: &str) -> &str {
    name.trim_start_matches('/')
}

/// One `--remap`: a topic of the bag that stands for one of the node's.
#[derive(Clone, Debug)]
pub struct Remap {
    recorded: String,
    role: Role,
}

impl FromStr for Remap {
    type Err = anyhow::Error;

    /// `ros2 bag play` puts the bag's name first and a node's own `-r` puts it last; both are understood.
    fn from_str(text: &str) -> Result<Self> {
        let (from, to) = text
            .split_once(":=")
            .filter(|(from, to)| !from.is_empty() && !to.is_empty())
            .context("write it as FROM:=TO, such as /battery:=battery_state")?;
        match (role_named(from), role_named(to)) {
            (_, Some(role)) => Ok(Self { recorded: from.to_owned(), role }),
            (Some(role), None) => Ok(Self { recorded: to.to_owned(), role }),
            (None, None) => bail!("TO must be one of {}", Role::READ.map(Role::name).join(", ")),
        }
    }
}

/// A topic of a bag. Its texts are safe to print.
pub struct Topic {
    pub name: String,
    pub type_name: String,
    pub encoding: String,
    pub role: Option<Role>,
    pub count: u64,
}

impl Topic {
    /// Early bags leave the `msg` out.
    pub fn has_type_of(&self, role: Role) -> bool {
        let ours = role.type_name();
        self.type_name == ours || self.type_name == ours.replace("/msg/", "/")
    }

    fn has_name_of(&self, role: Role) -> bool {
        self.name.rsplit('/').next() == Some(role.name())
    }

    /// As it can be pasted into a shell.
    fn remap_to(&self, role: Role) -> String {
        format!("--remap {}:={}", as_argument(&self.name), role.name())
    }
}

/// The topics of all of a bag's files, which number them each in its own way.
pub struct Topics {
    remaps: Vec<Remap>,
    list: Vec<Topic>,
    indices: HashMap<[String; 3], usize>,
}

impl Topics {
    pub(super) fn new(remaps: &[Remap]) -> Self {
        Self { remaps: remaps.to_vec(), list: Vec::new(), indices: HashMap::new() }
    }

    /// A role that is remapped no longer goes to the topic of its own name.
    fn role_of(&self, name: &str) -> Option<Role> {
        match self.remaps.iter().find(|remap| bare(&remap.recorded) == bare(name)) {
            Some(remap) => Some(remap.role),
            None => role_named(name).filter(|&role| !self.is_remapped(role)),
        }
    }

    fn is_remapped(&self, role: Role) -> bool {
        self.remaps.iter().any(|remap| remap.role == role)
    }

    pub(super) fn add(&mut self, name: &str, type_name: &str, encoding: &str) -> usize {
        let (role, texts) = (self.role_of(name), [name, type_name, encoding].map(printable));
        *self.indices.entry(texts.clone()).or_insert_with(|| {
            let [name, type_name, encoding] = texts;
            self.list.push(Topic { name, type_name, encoding, role, count: 0 });
            self.list.len() - 1
        })
    }

    pub(super) fn is_read(&self, index: usize) -> bool {
        self.list[index].role.is_some()
    }

    /// Counts one more message.
    pub(super) fn count(&mut self, index: usize) -> &Topic {
        self.list[index].count += 1;
        &self.list[index]
    }

    pub fn message_count(&self) -> u64 {
        self.list.iter().map(|topic| topic.count).sum()
    }

    pub fn has(&self, role: Role) -> bool {
        self.list
            .iter()
            .any(|topic| topic.role == Some(role) && topic.count > 0 && topic.has_type_of(role))
    }

    /// The unread topics that could have a role which none has: by name if any, else by type.
    fn candidates(&self, role: Role) -> Vec<&Topic> {
        let fits =
            |topic: &&Topic| topic.role.is_none() && topic.count > 0 && topic.has_type_of(role);
        let (by_name, by_type): (Vec<_>, _) =
            self.list.iter().filter(fits).partition(|topic| topic.has_name_of(role));
        match role {
            _ if self.has(role) => Vec::new(),
            Role::Grid | Role::Budget | Role::Battery | Role::Summary if by_name.is_empty() => {
                // A budget and a load level have one type.
                by_type.into_iter().filter(|it| !it.has_name_of(Role::LoadLevel)).collect()
            }
            _ => by_name,
        }
    }

    /// Remappings that did nothing, and topics that were left out only for their namespace.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for Remap { recorded, .. } in &self.remaps {
            if !self.list.iter().any(|topic| bare(&topic.name) == bare(recorded)) {
                warnings.push(format!("--remap names {recorded}, which the bag does not have"));
            }
        }
        let has_tasks = self.has(Role::Grid) || self.has(Role::Events);
        let is_open = |&role: &Role| has_tasks && !self.is_remapped(role);
        for role in Role::READ.into_iter().filter(is_open) {
            for topic in self.candidates(role).into_iter().filter(|it| it.has_name_of(role)) {
                warnings.push(format!("{} was not read; add {}", topic.name, topic.remap_to(role)));
            }
        }
        warnings
    }

    /// Fails, with the bag's topics and what to try, unless one of `any_of` has messages.
    pub fn ensure_one_of(&self, any_of: &[Role]) -> Result<()> {
        if any_of.iter().any(|&role| self.has(role)) {
            return Ok(());
        }
        let needed: Vec<_> =
            any_of.iter().map(|role| format!("{} ({})", role.name(), role.type_name())).collect();
        let mut text = format!("the bag has no messages on {}. It holds:\n", needed.join(" or "));
        let mut sorted: Vec<_> = self.list.iter().collect();
        sorted.sort_by_key(|topic| &topic.name);
        let width = sorted.iter().map(|topic| topic.name.len()).max().unwrap_or(0).min(48);
        for Topic { name, type_name, count, .. } in sorted {
            writeln!(text, "  {name:width$} {count:>8}  {type_name}")?;
        }
        if self.list.is_empty() {
            text += "  nothing\n";
        }
        let first_choice = |role| self.candidates(role).first().map(|topic| topic.remap_to(role));
        let remaps: Vec<_> = Role::READ.into_iter().filter_map(first_choice).collect();
        if !any_of.iter().any(|&role| first_choice(role).is_some()) {
            let name = any_of[0].name();
            writeln!(
                text,
                "No topic has that type. Record {name} too, and if it has another name, add --remap TOPIC:={name}"
            )?;
        }
        if !remaps.is_empty() {
            writeln!(text, "Try {}", remaps.join(" "))?;
        }
        bail!("{}", text.trim_end())
    }
}
