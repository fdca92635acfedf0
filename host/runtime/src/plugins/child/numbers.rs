//! Batches and their evaluations on the wire, where an array is its bytes in Base64.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use kiban_sdk::{Batch, Evaluations};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Serialize, Deserialize)]
#[serde(remote = "Batch")]
pub struct WireBatch {
    encoding: u32,
    shape: [usize; 3],
    moves: usize,
    #[serde(serialize_with = "write_bytes", deserialize_with = "read_bytes")]
    planes: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Evaluations")]
pub struct WireEvaluations {
    #[serde(serialize_with = "write_floats", deserialize_with = "read_floats")]
    priors: Vec<f32>,
    #[serde(serialize_with = "write_floats", deserialize_with = "read_floats")]
    values: Vec<f32>,
}

fn write_bytes<S: Serializer>(bytes: &[u8], to: S) -> Result<S::Ok, S::Error> {
    to.serialize_str(&BASE64_STANDARD.encode(bytes))
}

fn read_bytes<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<u8>, D::Error> {
    BASE64_STANDARD.decode(String::deserialize(from)?).map_err(D::Error::custom)
}

fn write_floats<S: Serializer>(floats: &[f32], to: S) -> Result<S::Ok, S::Error> {
    write_bytes(Vec::from_iter(floats.iter().map(|it| it.to_le_bytes())).as_flattened(), to)
}

fn read_floats<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<f32>, D::Error> {
    match read_bytes(from)?.as_chunks() {
        (floats, []) => Ok(floats.iter().copied().map(f32::from_le_bytes).collect()),
        _ => Err(D::Error::custom("the bytes of 32-bit floats come in fours")),
    }
}
