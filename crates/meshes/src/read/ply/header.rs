//! What a PLY file says that it holds, and the numbers of one row.

use crate::Kind;
use crate::error::{CUT_SHORT, Parsed, check};
use crate::read::{number, quoted};

#[derive(Clone)]
pub(super) struct Field {
    pub(super) name: String,
    pub(super) kind: Kind,
    /// The kind of a list's length.
    pub(super) length: Option<Kind>,
}

#[derive(Clone)]
pub(super) struct Element {
    pub(super) name: String,
    pub(super) count: usize,
    pub(super) fields: Vec<Field>,
    /// None for text.
    is_big_endian: Option<bool>,
}

pub(super) struct Header {
    pub(super) elements: Vec<Element>,
    pub(super) texture: Option<String>,
    pub(super) length: usize,
}

impl Header {
    pub(super) fn new(bytes: &[u8]) -> Parsed<Self> {
        let (mut header, mut format) =
            (Self { elements: Vec::new(), texture: None, length: 0 }, None);
        let kind = |name: &str| {
            let known = Kind::ALL.into_iter().find(|(_, names)| names.contains(&name));
            known
                .map(|(kind, _)| kind)
                .ok_or_else(|| format!("the type {} is not known", quoted(name.as_bytes())))
        };
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            header.length += line.len();
            let text = String::from_utf8_lossy(line);
            let (name, kind, length) = match Vec::from_iter(text.split_whitespace())[..] {
                ["end_header"] => {
                    // Every number takes a byte at least.
                    let least =
                        header.elements.iter().map(|it| it.count as f64 * it.fields.len() as f64);
                    check!(
                        least.sum::<f64>() <= (bytes.len() - header.length) as f64,
                        "{CUT_SHORT}"
                    );
                    header.elements.retain(|element| !element.fields.is_empty());
                    return Ok(header);
                }
                ["property", "list", length, item, name] => {
                    (name, kind(item)?, Some(kind(length)?))
                }
                ["property", item, name] => (name, kind(item)?, None),
                ["element", name, count] => {
                    let count = count.parse::<u64>().map_err(|_| {
                        format!("the count {} is not a number", quoted(count.as_bytes()))
                    })?;
                    let (count, is_big_endian) = (
                        count.try_into().unwrap_or(usize::MAX),
                        format.ok_or("it names no format")?,
                    );
                    header.elements.push(Element {
                        name: name.into(),
                        count,
                        fields: Vec::new(),
                        is_big_endian,
                    });
                    continue;
                }
                ["format", name, ..] => {
                    let names = [
                        ("ascii", None),
                        ("binary_little_endian", Some(false)),
                        ("binary_big_endian", Some(true)),
                    ];
                    format = names
                        .into_iter()
                        .find(|(known, _)| *known == name)
                        .map(|(_, format)| format);
                    continue;
                }
                ["comment", "TextureFile", ref name @ ..] => {
                    header.texture.get_or_insert(name.join(" "));
                    continue;
                }
                ["property" | "element", ..] => {
                    return Err(format!("the line {} is damaged", quoted(line.trim_ascii())));
                }
                _ => continue,
            };
            let element =
                header.elements.last_mut().ok_or("a property comes before any element")?;
            element.fields.push(Field { name: name.into(), kind, length });
        }
        Err("its header is cut short".into())
    }
}

impl Element {
    /// The number of the first field that has one of these names, and is a list or is not.
    pub(super) fn find(&self, names: &[&str], is_list: bool) -> Option<usize> {
        let is_named =
            |field: &Field| names.iter().any(|name| field.name.eq_ignore_ascii_case(name));
        self.fields.iter().position(|field| is_named(field) && field.length.is_some() == is_list)
    }

    /// Visits each number of the row at the start of `rest`, with its field, and passes it.
    #[inline]
    pub(super) fn row(&self, rest: &mut &[u8], mut visit: impl FnMut(usize, f64)) -> Parsed<()> {
        for (index, field) in self.fields.iter().enumerate() {
            let count = field.length.map_or(Ok(1.0), |kind| self.number(rest, kind))?;
            check!((0.0..=rest.len() as f64).contains(&count), "{CUT_SHORT}");
            for _ in 0..count as usize {
                visit(index, self.number(rest, field.kind)?);
            }
        }
        Ok(())
    }

    #[inline]
    fn number(&self, rest: &mut &[u8], kind: Kind) -> Parsed<f64> {
        if let Some(is_big_endian) = self.is_big_endian {
            let number = kind.read(rest, is_big_endian).ok_or(CUT_SHORT)?;
            *rest = &rest[kind.bytes()..];
            return Ok(number);
        }
        let (text, word): (_, &[u8]);
        text = rest.trim_ascii_start();
        (word, *rest) =
            text.split_at(text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len()));
        check!(!word.is_empty(), "{CUT_SHORT}");
        number(word).ok_or_else(|| format!("{} is not a number", quoted(word)))
    }
}
