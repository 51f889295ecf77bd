//! Writes an MCAP bag, which appears under its name only once it is whole.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::BufWriter;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use mcap::records::MessageHeader;
use serde_json::json;
use tempfile::TempDir;

use super::folder::{METADATA, parent};
use super::schemas;
use crate::messages::Role;

/// Humble's, which every later release reads.
const METADATA_VERSION: u32 = 5;

pub struct BagWriter {
    mcap: mcap::Writer<BufWriter<File>>,
    draft: TempDir,
    target: PathBuf,
    file_name: String,
    /// Each topic's channel and message count.
    channels: BTreeMap<Role, (u16, u64)>,
    /// The first and the last time.
    span: Option<(u64, u64)>,
}

impl BagWriter {
    /// A name that ends in `.mcap` becomes a bare file, any other a folder as `ros2 bag record` makes.
    pub fn create(target: &Path) -> Result<Self> {
        ensure!(
            fs::symlink_metadata(target).is_err(),
            "{} exists already; remove it or choose another name",
            target.display()
        );
        let create = || -> Result<Self> {
            let file_name = format!("{}_0.mcap", target.file_name().unwrap_or_default().display());
            let draft = tempfile::tempdir_in(parent(target))?;
            let file = BufWriter::new(File::create_new(draft.path().join(&file_name))?);
            let options = mcap::WriteOptions::new()
                .profile("ros2")
                .compression(Some(mcap::Compression::Zstd));
            let mcap = options.compression_threads(0).create(file)?;
            let (target, channels) = (target.to_owned(), BTreeMap::new());
            Ok(Self { mcap, draft, target, file_name, channels, span: None })
        };
        create().with_context(|| cannot_write(target))
    }

    pub fn message(&mut self, role: Role, time_ns: u64, cdr: &[u8]) -> Result<()> {
        self.write(role, time_ns, cdr).with_context(|| cannot_write(&self.target))
    }

    fn write(&mut self, role: Role, time_ns: u64, cdr: &[u8]) -> Result<()> {
        let (channel_id, count) = match self.channels.get(&role) {
            Some(&known) => known,
            None => (self.add_channel(role)?, 0),
        };
        self.channels.insert(role, (channel_id, count + 1));
        self.span = Some((self.span.map_or(time_ns, |(first, _)| first), time_ns));
        let (sequence, log_time) = (count as u32, time_ns);
        let header = MessageHeader { channel_id, sequence, log_time, publish_time: log_time };
        Ok(self.mcap.write_to_known_channel(&header, cdr)?)
    }

    fn add_channel(&mut self, role: Role) -> Result<u16> {
        let definition = schemas::definition(role.type_name());
        let schema = self.mcap.add_schema(role.type_name(), "ros2msg", definition.as_bytes())?;
        let metadata =
            BTreeMap::from([("offered_qos_profiles".to_owned(), quality_of_service(role))]);
        Ok(self.mcap.add_channel(schema, &format!("/{}", role.name()), "cdr", &metadata)?)
    }

    pub fn finish(self) -> Result<()> {
        let target = self.target.clone();
        self.put_in_place().with_context(|| cannot_write(&target))
    }

    fn put_in_place(mut self) -> Result<()> {
        let metadata = serde_saphyr::to_string(&self.metadata())?;
        self.mcap.finish()?;
        self.mcap.into_inner().into_inner()?.sync_all()?;
        let file = self.draft.path().join(&self.file_name);
        if self.target.extension().is_some_and(|ending| ending == "mcap") {
            return Ok(fs::rename(file, &self.target)?);
        }
        // A folder of its own, since a temporary one may be private to this user.
        let folder = self.draft.path().join("bag");
        fs::create_dir(&folder)?;
        fs::rename(file, folder.join(&self.file_name))?;
        oasp_io::files::write_atomically(&folder.join(METADATA), metadata.as_bytes())?;
        Ok(fs::rename(folder, &self.target)?)
    }

    fn metadata(&self) -> serde_json::Value {
        let (first, last) = self.span.unwrap_or_default();
        let (start, duration) =
            (json!({"nanoseconds_since_epoch": first}), json!({"nanoseconds": last - first}));
        let total: u64 = self.channels.values().map(|(_, count)| count).sum();
        let topics = self.channels.iter().map(|(&role, (_, count))| {
            let topic = json!({
                "name": format!("/{}", role.name()),
                "type": role.type_name(),
                "serialization_format": "cdr",
                "offered_qos_profiles": quality_of_service(role),
            });
            json!({"topic_metadata": topic, "message_count": count})
        });
        json!({"rosbag2_bagfile_information": {
            "version": METADATA_VERSION,
            "storage_identifier": "mcap",
            "duration": duration,
            "starting_time": start,
            "message_count": total,
            "topics_with_message_count": topics.collect::<Vec<_>>(),
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [self.file_name],
            "files": [{"path": self.file_name, "starting_time": start, "duration": duration, "message_count": total}],
        }})
    }
}

fn cannot_write(target: &Path) -> String {
    format!(
        "cannot write {}; check that its folder exists, is writable and has room",
        target.display()
    )
}

/// Reliable, and latched where a listener that comes late needs the last message. In rmw's numbers.
fn quality_of_service(role: Role) -> String {
    let is_latched =
        matches!(role, Role::Grid | Role::TfStatic | Role::Events | Role::Summary | Role::Path);
    let never = "{sec: 9223372036, nsec: 854775807}";
    format!(
        "- history: 1\n  depth: 10\n  reliability: 1\n  durability: {}\n  deadline: {never}\n  lifespan: {never}\n  \
         liveliness: 1\n  liveliness_lease_duration: {never}\n  avoid_ros_namespace_conventions: false",
        if is_latched { 1 } else { 2 }
    )
}
