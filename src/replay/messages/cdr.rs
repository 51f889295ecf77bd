//! Plain CDR as ROS 2 sends it: four bytes that give the byte order, and then the fields.
//!
//! `cdr_encoding` reserves no memory on the word of a length field, so a sequence grows only with
//! the bytes that are there.

use anyhow::{Result, anyhow, bail, ensure};
use byteorder::{BigEndian, LittleEndian};
use cdr_encoding::Error;
use serde::{Deserialize, Serialize};

const LITTLE_ENDIAN_HEADER: [u8; 4] = [0, 1, 0, 0];
const MAX_PADDING_BYTES: usize = 7;

pub fn read<'a, T: Deserialize<'a>>(message: &'a [u8]) -> Result<T> {
    let (value, rest) = read_start(message)?;
    ensure_padding(rest)?;
    Ok(value)
}

/// A message that ends in an `int8[]`: the fields before that, and its cells, copied in one piece.
pub fn read_with_cells<'a, T: Deserialize<'a>>(message: &'a [u8]) -> Result<(T, Vec<i8>)> {
    let ((start, count), rest) = read_start::<(T, u32)>(message)?;
    let Some((cells, padding)) = rest.split_at_checked(count as usize) else {
        bail!("a length field claims {count} items, but only {} bytes follow", rest.len());
    };
    ensure_padding(padding)?;
    Ok((start, cells.iter().map(|byte| byte.cast_signed()).collect()))
}

/// The fields that a message starts with, and the bytes after them.
fn read_start<'a, T: Deserialize<'a>>(message: &'a [u8]) -> Result<(T, &'a [u8])> {
    let (outcome, body) = match message {
        [0, 0, _, _, body @ ..] => (cdr_encoding::from_bytes::<T, BigEndian>(body), body),
        [0, 1, _, _, body @ ..] => (cdr_encoding::from_bytes::<T, LittleEndian>(body), body),
        _ => bail!("it does not begin with a plain CDR header"),
    };
    match outcome {
        Ok((value, length)) => Ok((value, &body[length..])),
        Err(Error::Eof) => Err(anyhow!("it ends too early")),
        Err(other) => Err(other.into()),
    }
}

/// More than padding after the last field means that the message has another definition than ours.
fn ensure_padding(rest: &[u8]) -> Result<()> {
    ensure!(rest.len() <= MAX_PADDING_BYTES, "{} bytes are left over", rest.len());
    Ok(())
}

pub fn write(message: &impl Serialize) -> Vec<u8> {
    let mut bytes = LITTLE_ENDIAN_HEADER.to_vec();
    cdr_encoding::to_writer::<_, LittleEndian, _>(&mut bytes, message)
        .expect("a Vec takes any bytes, and every sequence in a message knows its length");
    bytes
}
