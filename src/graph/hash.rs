//! Hashes of plain data, which are the same on every machine.

use serde::Serialize;

pub fn digest(value: &impl Serialize) -> blake3::Hash {
    blake3::hash(&serde_json::to_vec(value).expect("plain data serialises"))
}

pub fn fingerprint(value: &impl Serialize) -> u128 {
    u128::from_le_bytes(*digest(value).as_bytes().first_chunk().expect("a hash has 32 bytes"))
}
