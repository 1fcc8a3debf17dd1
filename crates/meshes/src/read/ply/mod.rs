//! PLY, as text or binary of either byte order.

mod header;

use crate::error::{Parsed, check};
use crate::folder::Folder;
use crate::model::{Colour, Paint, Property, WHITE};
use crate::{Cloud, Kind, Model};
use header::{Element, Header};

pub(super) fn is_ply(bytes: &[u8]) -> bool {
    matches!(bytes, [b'p', b'l', b'y', next, ..] if next.is_ascii_whitespace())
}

/// The numbers of vertices, which a file may give in any type.
pub(super) fn indices(numbers: &[f64]) -> Parsed<Vec<u32>> {
    let index = |&number: &f64| {
        check!(
            f64::from(number as u32) == number,
            "a face names vertex {number}, which is out of range"
        );
        Ok(number as u32)
    };
    numbers.iter().map(index).collect()
}

/// The fields of x, y and z.
fn axes(vertices: &Element) -> Parsed<[Option<usize>; 3]> {
    let axes = ["x", "y", "z"].map(|name| vertices.find(&[name], false));
    check!(axes[0].is_some() && axes[1].is_some(), "its vertices have no x and y");
    Ok(axes)
}

/// The function that gives a row's colour, if the element has one.
fn colours(element: &Element) -> Option<impl Fn(&[f64]) -> Colour + use<>> {
    let names = [
        ["red", "r", "diffuse_red"],
        ["green", "g", "diffuse_green"],
        ["blue", "b", "diffuse_blue"],
    ];
    let [Some(red), Some(green), Some(blue)] = names.map(|names| element.find(&names, false))
    else {
        return None;
    };
    let full = match element.fields[red].kind {
        Kind::F32 | Kind::F64 => 1.0,
        Kind::U16 => 65535.0,
        _ => 255.0,
    };
    Some(move |row: &[f64]| [red, green, blue].map(|field| (row[field] / full) as f32))
}

/// An empty property for each field that is no list, coordinate or colour, with the field.
fn properties(element: &Element, is_of_faces: bool) -> Vec<(usize, Property)> {
    let is_own = |name: &str| !["x", "y", "z", "red", "green", "blue"].contains(&name);
    let fields =
        element.fields.iter().enumerate().filter(|(_, it)| it.length.is_none() && is_own(&it.name));
    fields
        .map(|(at, it)| (at, Property { name: it.name.clone(), is_of_faces, values: Vec::new() }))
        .collect()
}

pub(super) fn model(bytes: &[u8], folder: &Folder) -> Parsed<Model> {
    let header = Header::new(bytes)?;
    let mut model = Model { is_z_up: true, ..Model::default() };
    let texture = header.texture.as_ref().and_then(|name| model.add_texture(folder.read(name)));
    // Faces may come before the vertices that they name.
    let (mut rest, mut faces, mut places) = (&bytes[header.length..], None, Vec::new());
    for element in &header.elements {
        match element.name.as_str() {
            "vertex" if model.vertices.is_empty() => {
                places = read_vertices(element, &mut rest, &mut model)?
            }
            name => {
                faces = faces.or((name == "face").then_some((element, rest)));
                (0..element.count).try_for_each(|_| element.row(&mut rest, |_, _| ()))?;
            }
        }
    }
    if let Some((element, rest)) = faces {
        read_faces(element, rest, &mut model, texture, &places)?;
    }
    Ok(model)
}

/// Gives each vertex's place on the texture, if they have any.
fn read_vertices(element: &Element, rest: &mut &[u8], model: &mut Model) -> Parsed<Vec<[f64; 2]>> {
    let (axes, colours, mut properties) =
        (axes(element)?, colours(element), properties(element, false));
    let uv = element
        .find(&["s", "u", "texture_u"], false)
        .zip(element.find(&["t", "v", "texture_v"], false));
    let (mut row, mut places) = (vec![0.0; element.fields.len()], Vec::new());
    for _ in 0..element.count {
        element.row(rest, |field, number| row[field] = number)?;
        model.vertices.push(axes.map(|axis| axis.map_or(0.0, |field| row[field])));
        model.vertex_colours.extend(colours.as_ref().map(|colour| colour(&row)));
        places.extend(uv.map(|(u, v)| [row[u], row[v]]));
        properties.iter_mut().for_each(|(field, property)| property.values.push(row[*field]));
    }
    model.properties.extend(properties.into_iter().map(|(_, property)| property));
    Ok(places)
}

fn read_faces(
    element: &Element,
    mut rest: &[u8],
    model: &mut Model,
    texture: Option<u32>,
    places: &[[f64; 2]],
) -> Parsed<()> {
    let of_corners = element
        .find(&["vertex_indices", "vertex_index"], true)
        .ok_or("its faces list no vertices")?;
    let (of_places, mut properties) =
        (element.find(&["texcoord"], true), properties(element, true));
    let colours = colours(element).filter(|_| texture.is_none() && model.vertex_colours.is_empty());
    let (mut row, mut corners, mut own_places) =
        (vec![0.0; element.fields.len()], Vec::new(), Vec::new());
    for _ in 0..element.count {
        corners.clear();
        own_places.clear();
        element.row(&mut rest, |field, number| match field {
            _ if field == of_corners => corners.push(number),
            _ if Some(field) == of_places => own_places.push(number),
            _ => row[field] = number,
        })?;
        let corners = indices(&corners)?;
        let place = |pick: usize| {
            let place = own_places.as_chunks().0.get(pick).or(places.get(corners[pick] as usize));
            place.map_or([0.0; 2], |&[u, v]| [u as f32, 1.0 - v as f32])
        };
        model.add_polygon(&corners, |picks| match (texture, &colours) {
            (Some(texture), _) => {
                Some(Paint { colour: WHITE, texture: Some((texture, picks.map(place))) })
            }
            (None, colours) => {
                colours.as_ref().map(|colour| Paint { colour: colour(&row), texture: None })
            }
        })?;
        properties
            .iter_mut()
            .for_each(|(field, property)| property.values.resize(model.faces.len(), row[*field]));
    }
    model.properties.extend(properties.into_iter().map(|(_, property)| property));
    Ok(())
}

pub(super) fn cloud(bytes: Vec<u8>) -> Parsed<Cloud> {
    let header = Header::new(&bytes)?;
    let mut rest = &bytes[header.length..];
    let at = header
        .elements
        .iter()
        .position(|it| it.name == "vertex")
        .ok_or("it is empty: it has no points")?;
    for element in &header.elements[..at] {
        (0..element.count).try_for_each(|_| element.row(&mut rest, |_, _| ()))?;
    }
    let element = header.elements[at].clone();
    let (axes, mut row) = (axes(&element)?, vec![0.0; element.fields.len()]);
    let (mut starts, mut positions) = (Vec::new(), Vec::new());
    for _ in 0..element.count {
        starts.push(bytes.len() - rest.len());
        element.row(&mut rest, |field, number| row[field] = number)?;
        positions.push(axes.map(|axis| axis.map_or(0.0, |field| row[field])));
    }
    Cloud::new(positions, axes[2].is_none(), move |rows, table| {
        let mut columns = vec![Vec::new(); element.fields.len()];
        for &row in rows {
            let outcome = element.row(&mut &bytes[starts[row as usize]..], |field, number| {
                columns[field].push(number)
            });
            outcome.expect("the row has been read before");
        }
        let fields = element.fields.iter().zip(columns).enumerate();
        let others =
            fields.filter(|(at, (field, _))| field.length.is_none() && !axes.contains(&Some(*at)));
        others.fold(table, |table, (_, (field, numbers))| {
            table.column(&field.name, field.kind, numbers)
        })
    })
}
