//! Any serializable value, with the types that JSON would lose.

mod build;

use std::fmt;

use itertools::Itertools;
use serde::Serialize;

#[derive(Debug, PartialEq)]
pub(super) enum Tree {
    Bool(bool),
    /// In decimal.
    Integer(String),
    /// A [`turncoat::Rational`], as it is displayed.
    Rational(String),
    Text(String),
    /// A float, or the error of a value that would not serialize.
    Opaque(String),
    List(Vec<Tree>),
    /// The unit is the empty tuple.
    Tuple(Vec<Tree>),
    Map(Vec<(Tree, Tree)>),
    Record(Vec<(&'static str, Tree)>),
    /// An enum, `Option` included.
    Variant(&'static str, Box<Tree>),
}

impl Tree {
    pub(super) fn of(value: &(impl Serialize + ?Sized)) -> Self {
        value.serialize(build::Builder).unwrap_or_else(|error| Self::Opaque(error.to_string()))
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => value.fmt(f),
            Self::Integer(text) | Self::Rational(text) | Self::Text(text) | Self::Opaque(text) => {
                f.write_str(text)
            }
            Self::List(items) => write!(f, "[{}]", items.iter().format(", ")),
            Self::Tuple(items) => write!(f, "({})", items.iter().format(", ")),
            Self::Map(entries) => write_entries(f, entries),
            Self::Record(entries) => write_entries(f, entries),
            Self::Variant("Some", inner) => inner.fmt(f),
            Self::Variant(name, inner) => match &**inner {
                Self::Tuple(items) if items.is_empty() => f.write_str(name),
                Self::Tuple(_) => write!(f, "{name}{inner}"),
                Self::Record(_) => write!(f, "{name} {inner}"),
                _ => write!(f, "{name}({inner})"),
            },
        }
    }
}

fn write_entries(f: &mut fmt::Formatter<'_>, entries: &[(impl fmt::Display, Tree)]) -> fmt::Result {
    let entries = entries.iter().format_with(", ", |(key, it), f| f(&format_args!("{key}: {it}")));
    write!(f, "{{{entries}}}")
}
