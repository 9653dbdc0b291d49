//! The JSON Schema says what the reader does.

use crate::runs::*;
use serde_json::{Value, json};
use turncoat::renaming::Renaming;
use turncoat::{Protocol, Scenario, limits};

fn schema() -> Value {
    serde_json::from_str(&stdout(turncoat().arg("schema"), 0)).unwrap()
}

fn keys(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

#[test]
fn its_names_and_limits_are_the_readers() {
    let (schema, catalog) = (schema(), Renaming::catalog());
    let properties = &schema["properties"];
    let tweaks: Vec<_> = catalog.tweaks.iter().map(|&(name, _)| name).collect();
    assert_eq!(properties["protocol"]["enum"], json!(catalog.protocols));
    assert_eq!(properties["edition"]["enum"], json!(catalog.editions));
    assert_eq!(properties["tweaks"]["items"]["enum"], json!(tweaks));
    assert_eq!(properties["n"]["maximum"], limits::PROCESSES);
    assert_eq!(properties["t"]["maximum"], limits::PROCESSES - 1);
    assert_eq!(properties["rounds"]["maximum"], limits::ROUNDS);
    let entry = [&["step", "from", "to"], &catalog.payloads[..]].concat();
    assert_eq!(keys(&schema["$defs"]["entry"]["properties"]), entry);
}

#[test]
fn it_has_every_key_and_requires_those_that_the_reader_does() {
    let schema = schema();
    let file = json!({
        "$schema": "scenario.schema.json", "format": 1, "protocol": "log", "edition": "paper",
        "n": 4, "t": 1, "rounds": 2, "tweaks": ["no-relay"], "correct": [1, 2, 3], "byzantine": [],
    });
    assert_eq!(keys(&schema["properties"]), keys(&file));
    let required = keys(&file).into_iter().filter(|&key| {
        let mut file = file.clone();
        file.as_object_mut().unwrap().remove(key);
        Scenario::<Renaming>::parse(file.to_string()).is_err()
    });
    assert_eq!(schema["required"], json!(required.collect::<Vec<_>>()));
}
