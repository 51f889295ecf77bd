//! What cannot be reached from outside at this rate. `tests/replay/` tries whole bags from another writer.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::Path;

use mcap::WriteOptions;
use mcap::records::MessageHeader;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Bag;
use crate::messages::Role;
use crate::messages::decode::decode;

/// Each message holds its place in the file, and some bulk.
fn write_mcap(path: &Path, options: WriteOptions, times: &[u64]) {
    let mut writer = options.create(File::create(path).unwrap()).unwrap();
    let channel_id = writer.add_channel(0, "/tf", "cdr", &BTreeMap::new()).unwrap();
    for (place, &log_time) in times.iter().enumerate() {
        let header = MessageHeader { channel_id, sequence: 0, log_time, publish_time: 0 };
        writer.write_to_known_channel(&header, &(place as u64).to_le_bytes().repeat(500)).unwrap();
    }
    writer.finish().unwrap();
}

fn places(path: &Path) -> anyhow::Result<Vec<usize>> {
    let mut places = Vec::new();
    Bag::open(path)?.read(&[], &mut |message| {
        places.push(u64::from_le_bytes(message.data[..8].try_into()?) as usize);
        Ok(())
    })?;
    Ok(places)
}

#[test]
fn messages_come_in_time_order_and_ties_in_file_order_with_or_without_chunks() {
    let (file, mut draws) = (tempfile::NamedTempFile::new().unwrap(), ChaCha8Rng::seed_from_u64(1));
    for jitter in [1, 5, 300, 100_000] {
        let times: Vec<u64> =
            (0..1000).map(|step| step / 2 + draws.random_range(0..jitter)).collect();
        let mut sorted: Vec<_> = (0..times.len()).collect();
        sorted.sort_by_key(|&place| times[place]);
        for chunks in [false, true] {
            let options =
                WriteOptions::new().compression(None).use_chunks(chunks).chunk_size(Some(30_000));
            write_mcap(file.path(), options, &times);
            assert_eq!(places(file.path()).unwrap(), sorted, "jitter {jitter}, chunks {chunks}");
        }
    }
}

#[test]
fn one_flipped_bit_in_a_chunk_with_a_checksum_is_noticed() {
    let file = tempfile::NamedTempFile::new().unwrap();
    write_mcap(file.path(), WriteOptions::new().compression(None), &[1, 2, 3]);
    let mut bytes = fs::read(file.path()).unwrap();
    bytes[2000] ^= 1;
    fs::write(file.path(), bytes).unwrap();
    assert!(places(file.path()).unwrap_err().to_string().contains("fails its checksum"));
}

#[test]
fn a_message_that_is_cut_is_refused_and_one_that_is_mutated_does_not_panic() {
    let mut samples = BTreeMap::new();
    for bag in ["../../tests/bags/orchard", "../../tests/bags/driven"] {
        let keep = &mut |message: super::Message| {
            samples.extend(message.topic.role.map(|role| (role, message.data.to_vec())));
            Ok(())
        };
        Bag::open(Path::new(bag)).unwrap().read(&[], keep).unwrap();
    }
    assert!(samples.contains_key(&Role::Summary) && samples.len() >= 6);
    let mut draws = ChaCha8Rng::seed_from_u64(2);
    for (role, sample) in samples {
        assert!(decode(role, &sample).is_ok(), "{role:?}");
        // The last three bytes may be padding.
        assert!(
            (0..sample.len() - 3).all(|length| decode(role, &sample[..length]).is_err()),
            "{role:?}"
        );
        for _ in 0..5000 {
            let mut mutated = sample.clone();
            for _ in 0..draws.random_range(1..4) {
                mutated[draws.random_range(0..sample.len())] =
                    [0, 0xff, draws.random()][draws.random_range(0..3)];
            }
            let _ = decode(role, &mutated);
        }
    }
}
