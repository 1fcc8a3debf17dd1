//! The numbers of a glTF file. The `gltf` crate's own readers trust the offsets that they are given.

use base64::Engine;
use gltf::accessor::DataType;
use gltf::accessor::sparse::IndexType;
use gltf::{Accessor, Gltf, buffer};

use crate::Kind;
use crate::error::{CUT_SHORT, Parsed, check};
use crate::folder::Folder;

/// The bytes of a `data:` address, or of a file in the folder.
pub(super) fn fetch(address: &str, folder: &Folder) -> Parsed<Vec<u8>> {
    if let Some(data) = address.strip_prefix("data:") {
        let text = data.split_once(";base64,").ok_or("embedded data is not base64")?.1;
        let bytes =
            base64::engine::general_purpose::STANDARD_NO_PAD.decode(text.trim_end_matches('='));
        return bytes.map_err(|_| "embedded data is damaged".into());
    }
    let mut pieces = address.split('%');
    let mut name = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let byte = piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        name.push(byte.unwrap_or(b'%'));
        name.extend(&piece.as_bytes()[byte.map_or(0, |_| 2)..]);
    }
    folder.read(&String::from_utf8_lossy(&name))
}

pub(super) struct Buffers(Vec<Vec<u8>>);

impl Buffers {
    pub(super) fn new(file: &mut Gltf, folder: &Folder) -> Parsed<Self> {
        let mut blob = file.blob.take();
        let bytes = |buffer: gltf::Buffer<'_>| match buffer.source() {
            buffer::Source::Bin => blob.take().ok_or_else(|| CUT_SHORT.into()),
            buffer::Source::Uri(address) => fetch(address, folder),
        };
        file.buffers().map(bytes).collect::<Parsed<_>>().map(Self)
    }

    pub(super) fn view(&self, view: &buffer::View<'_>) -> Parsed<&[u8]> {
        let rest = self.0[view.buffer().index()].get(view.offset()..);
        Ok(rest.and_then(|rest| rest.get(..view.length())).ok_or(CUT_SHORT)?)
    }

    /// The first `N` numbers of each item. Those that are marked as shares are from 0 to 1.
    pub(super) fn read<const N: usize>(&self, accessor: &Accessor<'_>) -> Parsed<Vec<[f64; N]>> {
        let (kind, full) = match accessor.data_type() {
            DataType::I8 => (Kind::I8, 127.0),
            DataType::U8 => (Kind::U8, 255.0),
            DataType::I16 => (Kind::I16, 32767.0),
            DataType::U16 => (Kind::U16, 65535.0),
            DataType::U32 => (Kind::U32, 1.0),
            DataType::F32 => (Kind::F32, 1.0),
        };
        check!(
            accessor.dimensions().multiplicity() >= N,
            "an accessor has too few numbers for its use"
        );
        let (count, size) = (accessor.count(), accessor.size());
        let mut items = match accessor.view() {
            Some(view) => self.items(&view, accessor.offset(), count, kind, size)?,
            None => {
                check!(count <= self.0.iter().map(Vec::len).sum(), "{CUT_SHORT}");
                vec![[0.0; N]; count]
            }
        };
        if let Some(sparse) = accessor.sparse() {
            let (places, values) = (sparse.indices(), sparse.values());
            let index = match places.index_type() {
                IndexType::U8 => Kind::U8,
                IndexType::U16 => Kind::U16,
                IndexType::U32 => Kind::U32,
            };
            let places =
                self.items(&places.view(), places.offset(), sparse.count(), index, index.bytes())?;
            for ([place], value) in places.into_iter().zip(self.items(
                &values.view(),
                values.offset(),
                sparse.count(),
                kind,
                size,
            )?) {
                *items.get_mut(place as usize).ok_or("a sparse index is out of range")? = value;
            }
        }
        if accessor.normalized() {
            items.as_flattened_mut().iter_mut().for_each(|x| *x = (*x / full).max(-1.0));
        }
        Ok(items)
    }

    fn items<const N: usize>(
        &self,
        view: &buffer::View<'_>,
        offset: usize,
        count: usize,
        kind: Kind,
        size: usize,
    ) -> Parsed<Vec<[f64; N]>> {
        let bytes = self.view(view)?.get(offset..).ok_or(CUT_SHORT)?;
        let items = bytes
            .chunks(view.stride().unwrap_or(size).max(size))
            .take(count)
            .filter(|item| item.len() >= size);
        let item = |bytes: &[u8]| {
            std::array::from_fn(|at| kind.read(&bytes[at * kind.bytes()..], false).unwrap_or(0.0))
        };
        let items: Vec<_> = items.map(item).collect();
        check!(items.len() == count, "{CUT_SHORT}");
        Ok(items)
    }
}
