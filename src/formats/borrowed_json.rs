//! A JSON tree that borrows its text and hashes nothing. Readers use it, because building a [`Value`] would take
//! most of their time; writers edit a `Value`. What both need to ask goes through [`Json`].

use std::borrow::Cow;
use std::ops::Index;

use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Number, Value};

/// An object with more keys has them sorted, so that no look-up is slow.
const MOST_UNSORTED: usize = 32;

/// An index that finds nothing gives null.
pub trait Json: for<'k> Index<&'k str, Output = Self> + Sized {
    fn as_str(&self) -> Option<&str>;
    fn as_number(&self) -> Option<&Number>;
    fn as_bool(&self) -> Option<bool>;
    fn as_list(&self) -> Option<&[Self]>;
    fn is_object(&self) -> bool;
    fn get(&self, key: &str) -> Option<&Self>;
    fn entries(&self) -> impl Iterator<Item = (&str, &Self)>;
}

pub enum BorrowedJson<'t> {
    Null,
    Bool(bool),
    Number(Number),
    String(Cow<'t, str>),
    List(Vec<Self>),
    Object(Vec<(Cow<'t, str>, Self)>),
}

impl BorrowedJson<'_> {
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }
}

impl Index<&str> for BorrowedJson<'_> {
    type Output = Self;

    fn index(&self, key: &str) -> &Self {
        self.get(key).unwrap_or(&BorrowedJson::Null)
    }
}

impl Json for BorrowedJson<'_> {
    fn as_bool(&self) -> Option<bool> {
        if let Self::Bool(value) = *self { Some(value) } else { None }
    }

    fn as_str(&self) -> Option<&str> {
        if let Self::String(text) = self { Some(text) } else { None }
    }

    fn as_number(&self) -> Option<&Number> {
        if let Self::Number(number) = self { Some(number) } else { None }
    }

    fn as_list(&self) -> Option<&[Self]> {
        if let Self::List(elements) = self { Some(elements) } else { None }
    }

    fn is_object(&self) -> bool {
        matches!(self, Self::Object(_))
    }

    fn get(&self, key: &str) -> Option<&Self> {
        let Self::Object(entries) = self else { return None };
        let found = match entries.len() <= MOST_UNSORTED {
            true => entries.iter().position(|(own, _)| own == key),
            false => entries.binary_search_by(|(own, _)| (**own).cmp(key)).ok(),
        };
        found.map(|at| &entries[at].1)
    }

    fn entries(&self) -> impl Iterator<Item = (&str, &Self)> {
        let entries = if let Self::Object(entries) = self { &entries[..] } else { &[] };
        entries.iter().map(|(key, value)| (&**key, value))
    }
}

impl Json for Value {
    fn as_bool(&self) -> Option<bool> {
        self.as_bool()
    }

    fn as_str(&self) -> Option<&str> {
        self.as_str()
    }

    fn as_number(&self) -> Option<&Number> {
        self.as_number()
    }

    fn as_list(&self) -> Option<&[Self]> {
        self.as_array().map(Vec::as_slice)
    }

    fn is_object(&self) -> bool {
        self.is_object()
    }

    fn get(&self, key: &str) -> Option<&Self> {
        self.get(key)
    }

    fn entries(&self) -> impl Iterator<Item = (&str, &Self)> {
        self.as_object().into_iter().flatten().map(|(key, value)| (&**key, value))
    }
}

impl Serialize for BorrowedJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_unit(),
            Self::Bool(value) => value.serialize(serializer),
            Self::Number(number) => number.serialize(serializer),
            Self::String(text) => text.serialize(serializer),
            Self::List(elements) => elements.serialize(serializer),
            Self::Object(_) => serializer.collect_map(self.entries()),
        }
    }
}

impl<'t> Deserialize<'t> for BorrowedJson<'t> {
    fn deserialize<D: Deserializer<'t>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(BorrowedJsonVisitor)
    }
}

struct BorrowedJsonVisitor;

impl<'t> Visitor<'t> for BorrowedJsonVisitor {
    type Value = BorrowedJson<'t>;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<BorrowedJson<'t>, E> {
        Ok(BorrowedJson::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<BorrowedJson<'t>, E> {
        Ok(BorrowedJson::Bool(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<BorrowedJson<'t>, E> {
        Ok(BorrowedJson::Number(value.into()))
    }

    fn visit_u64<E>(self, value: u64) -> Result<BorrowedJson<'t>, E> {
        Ok(BorrowedJson::Number(value.into()))
    }

    fn visit_f64<E>(self, value: f64) -> Result<BorrowedJson<'t>, E> {
        Ok(Number::from_f64(value).map_or(BorrowedJson::Null, BorrowedJson::Number))
    }

    fn visit_borrowed_str<E>(self, text: &'t str) -> Result<BorrowedJson<'t>, E> {
        Ok(BorrowedJson::String(text.into()))
    }

    fn visit_str<E>(self, text: &str) -> Result<BorrowedJson<'t>, E> {
        Ok(BorrowedJson::String(text.to_owned().into()))
    }

    fn visit_seq<A: SeqAccess<'t>>(self, mut source: A) -> Result<BorrowedJson<'t>, A::Error> {
        let mut elements = Vec::with_capacity(1);
        while let Some(element) = source.next_element()? {
            elements.push(element);
        }
        Ok(BorrowedJson::List(elements))
    }

    /// Of a repeated key the last value counts, as in JavaScript.
    fn visit_map<A: MapAccess<'t>>(self, mut source: A) -> Result<BorrowedJson<'t>, A::Error> {
        let mut entries: Vec<(Cow<str>, BorrowedJson)> = Vec::with_capacity(2);
        while let Some((BorrowedJson::String(key), value)) = source.next_entry()? {
            let is_short = entries.len() <= MOST_UNSORTED;
            match entries.iter_mut().take_while(|_| is_short).find(|(own, _)| *own == key) {
                Some(earlier) => earlier.1 = value,
                None => entries.push((key, value)),
            }
        }
        if entries.len() > MOST_UNSORTED {
            entries.reverse();
            entries.sort_by(|a, b| a.0.cmp(&b.0));
            entries.dedup_by(|a, b| a.0 == b.0);
        }
        Ok(BorrowedJson::Object(entries))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_what_a_value_holds_also_with_repeated_and_escaped_keys() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in 0..150 {
            let scalars = ["null", "true", "-3", "2.5", r#""a\n""#, r#"[1, {"\u0041": []}]"#];
            let mut entry = |_| format!(r#""k\u00e9{}": {}"#, random.u8(..60), scalars[random.usize(..scalars.len())]);
            let text = format!("{{{}}}", (0..count).map(&mut entry).collect::<Vec<_>>().join(","));
            let (borrowed, value): (BorrowedJson, Value) =
                (serde_json::from_str(&text).unwrap(), serde_json::from_str(&text).unwrap());
            assert_eq!(serde_json::to_value(&borrowed).unwrap(), value);
            for key in (0..60).map(|number| format!("ké{number}")) {
                assert_eq!(serde_json::to_value(&borrowed[&*key]).unwrap(), value[&key]);
            }
        }
    }
}
