//! One recorded message.

use std::borrow::Cow;
use std::io::Read;

use anyhow::{Context, Result, ensure};
use oasp_core::site::MAX_STOPS;

use super::topics::Topic;
use crate::messages::Role;
use crate::messages::decode::{Decoded, decode};

pub const ZSTD_MAGIC: &[u8] = &[0x28, 0xb5, 0x2f, 0xfd];
/// Room for the largest grid.
const MAX_UNPACKED: usize = MAX_STOPS + (1 << 20);

pub struct Message<'a> {
    pub topic: &'a Topic,
    /// When the recorder received it.
    pub time_ns: u64,
    /// Empty unless the topic has a role.
    pub data: &'a [u8],
}

impl Message<'_> {
    /// `None` unless its topic has one of these roles.
    pub fn decode_as(&self, roles: &[Role]) -> Result<Option<Decoded>> {
        let role = self.topic.role.filter(|role| roles.contains(role));
        role.map(|role| decode(role, &self.cdr(role)?)).transpose()
    }

    /// The message as CDR, if it is of the type that `role` takes.
    pub fn cdr(&self, role: Role) -> Result<Cow<'_, [u8]>> {
        let Topic { name, type_name, encoding, .. } = self.topic;
        ensure!(
            self.topic.has_type_of(role),
            "{name} has the type {type_name}, but the node takes {}; publish that, or --remap another topic",
            role.type_name()
        );
        ensure!(encoding == "cdr", "{name} is serialised as {encoding}; record it as cdr");
        if !self.data.starts_with(ZSTD_MAGIC) {
            return Ok(Cow::Borrowed(self.data));
        }
        let mut unpacked = Vec::new();
        zstd::Decoder::with_buffer(self.data)?
            .take(MAX_UNPACKED as u64 + 1)
            .read_to_end(&mut unpacked)
            .context("the compressed message is damaged")?;
        ensure!(
            unpacked.len() <= MAX_UNPACKED,
            "the message unpacks to more than the limit of {MAX_UNPACKED} bytes"
        );
        Ok(Cow::Owned(unpacked))
    }
}
