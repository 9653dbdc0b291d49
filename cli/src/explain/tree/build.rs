//! The serde serializer that makes a [`Tree`].

use serde::Serialize;
use serde::ser::{self, Serializer};
use serde_json::Error;

use super::Tree;

pub(super) struct Builder;

/// A list, tuple, map or record so far, and the variant that it belongs to, if any.
pub(super) struct Compound {
    tree: Tree,
    variant: Option<&'static str>,
    key: Option<Tree>,
}

type Built = Result<Tree, Error>;
type Begun = Result<Compound, Error>;
type Name = &'static str;

const UNIT: Tree = Tree::Tuple(Vec::new());

fn begin(tree: Tree, variant: Option<Name>) -> Begun {
    Ok(Compound { tree, variant, key: None })
}

macro_rules! leaves {
    ($leaf:ident: $($method:ident($kind:ty)),*) => {$(
        fn $method(self, value: $kind) -> Built {
            Ok(Tree::$leaf(value.to_string()))
        }
    )*};
}

impl Serializer for Builder {
    type Ok = Tree;
    type Error = Error;
    type SerializeSeq = Compound;
    type SerializeTuple = Compound;
    type SerializeTupleStruct = Compound;
    type SerializeTupleVariant = Compound;
    type SerializeMap = Compound;
    type SerializeStruct = Compound;
    type SerializeStructVariant = Compound;

    leaves!(Integer: serialize_i8(i8), serialize_i16(i16), serialize_i32(i32), serialize_i64(i64));
    leaves!(Integer: serialize_u8(u8), serialize_u16(u16), serialize_u32(u32), serialize_u64(u64));
    leaves!(Integer: serialize_i128(i128), serialize_u128(u128));
    leaves!(Opaque: serialize_f32(f32), serialize_f64(f64));
    leaves!(Text: serialize_char(char), serialize_str(&str));

    fn serialize_bool(self, value: bool) -> Built {
        Ok(Tree::Bool(value))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Built {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Built {
        Ok(Tree::Variant("None", UNIT.into()))
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Built {
        Ok(Tree::Variant("Some", Tree::of(value).into()))
    }

    fn serialize_unit(self) -> Built {
        Ok(UNIT)
    }

    fn serialize_unit_struct(self, _: Name) -> Built {
        Ok(UNIT)
    }

    fn serialize_unit_variant(self, _: Name, _: u32, variant: Name) -> Built {
        Ok(Tree::Variant(variant, UNIT.into()))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: Name, value: &T) -> Built {
        Ok(match Tree::of(value) {
            Tree::Text(text) if name == "Rational" => Tree::Rational(text),
            inner => inner,
        })
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        _: u32,
        variant: Name,
        value: &T,
    ) -> Built {
        Ok(Tree::Variant(variant, Tree::of(value).into()))
    }

    fn serialize_seq(self, _: Option<usize>) -> Begun {
        begin(Tree::List(Vec::new()), None)
    }

    fn serialize_tuple(self, _: usize) -> Begun {
        begin(UNIT, None)
    }

    fn serialize_tuple_struct(self, _: Name, _: usize) -> Begun {
        begin(UNIT, None)
    }

    fn serialize_tuple_variant(self, _: Name, _: u32, variant: Name, _: usize) -> Begun {
        begin(UNIT, Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Begun {
        begin(Tree::Map(Vec::new()), None)
    }

    fn serialize_struct(self, _: Name, _: usize) -> Begun {
        begin(Tree::Record(Vec::new()), None)
    }

    fn serialize_struct_variant(self, _: Name, _: u32, variant: Name, _: usize) -> Begun {
        begin(Tree::Record(Vec::new()), Some(variant))
    }
}

impl Compound {
    fn push(&mut self, name: Name, value: Tree) -> Result<(), Error> {
        match &mut self.tree {
            Tree::List(items) | Tree::Tuple(items) => items.push(value),
            Tree::Record(fields) => fields.push((name, value)),
            Tree::Map(entries) => entries.push((self.key.take().unwrap_or(UNIT), value)),
            _ => unreachable!("only a compound value is begun"),
        }
        Ok(())
    }

    fn finish(self) -> Built {
        Ok(match self.variant {
            Some(variant) => Tree::Variant(variant, self.tree.into()),
            None => self.tree,
        })
    }
}

macro_rules! compound {
    ($($kind:ident::$method:ident($($name:ident)?)),*) => {$(
        impl ser::$kind for Compound {
            type Ok = Tree;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(
                &mut self,
                $($name: Name,)?
                value: &T,
            ) -> Result<(), Error> {
                self.push([$($name,)? ""][0], Tree::of(value))
            }

            fn end(self) -> Built {
                self.finish()
            }
        }
    )*};
}

compound!(
    SerializeSeq::serialize_element(),
    SerializeTuple::serialize_element(),
    SerializeTupleStruct::serialize_field(),
    SerializeTupleVariant::serialize_field(),
    SerializeStruct::serialize_field(name),
    SerializeStructVariant::serialize_field(name)
);

impl ser::SerializeMap for Compound {
    type Ok = Tree;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Error> {
        self.key = Some(Tree::of(key));
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        self.push("", Tree::of(value))
    }

    fn end(self) -> Built {
        self.finish()
    }
}
