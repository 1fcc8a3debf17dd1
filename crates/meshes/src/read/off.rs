//! OFF, with colours on vertices or faces.

use super::{number, quoted};
use crate::Model;
use crate::error::{CUT_SHORT, Parsed, check};
use crate::model::{Colour, Paint};

pub(super) fn model(bytes: &[u8]) -> Parsed<Model> {
    let start = bytes.windows(3).take(4096).position(|word| word == b"OFF");
    let (before, rest) = bytes.split_at(start.ok_or("it does not start as an OFF file does")?);
    let flags = before.rsplit(u8::is_ascii_whitespace).next().unwrap_or_default();
    check!(flags.iter().all(|flag| b"STCN".contains(flag)), "only OFF in three dimensions is read");
    let lines = rest[3..].split(|byte| b"\r\n".contains(byte));
    let lines =
        lines.filter_map(|line| line.split(|&byte| byte == b'#').next().map(<[u8]>::trim_ascii));
    let mut lines = lines.filter(|line| !line.is_empty());
    let mut next = |least: usize, numbers: &mut Vec<f64>| {
        let line = lines.next().ok_or(CUT_SHORT)?;
        numbers.clear();
        for word in line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
            numbers.push(number(word).ok_or_else(|| format!("{} is not a number", quoted(word)))?);
        }
        check!(numbers.len() >= least, "the line {} is cut short", quoted(line));
        Ok(())
    };

    let (mut model, mut numbers) = (Model { is_z_up: true, ..Model::default() }, Vec::new());
    next(2, &mut numbers)?;
    let (vertices, faces) = (numbers[0] as u64, numbers[1] as u64);
    for _ in 0..vertices {
        next(3, &mut numbers)?;
        model.vertices.push([numbers[0], numbers[1], numbers[2]]);
        if flags.contains(&b'C') {
            let rest = numbers.get(if flags.contains(&b'N') { 6 } else { 3 }..).unwrap_or_default();
            model.vertex_colours.push(colour(rest).unwrap_or(crate::model::WHITE));
        }
    }
    for _ in 0..faces {
        next(1, &mut numbers)?;
        let (corners, rest) =
            numbers[1..].split_at_checked(numbers[0] as usize).ok_or("a face is cut short")?;
        let paint = colour(rest).map(|colour| Paint { colour, texture: None });
        model.add_polygon(&super::ply::indices(corners)?, |_| paint)?;
    }
    Ok(model)
}

/// From 0 to 1, or in bytes if any number is larger.
fn colour(numbers: &[f64]) -> Option<Colour> {
    let full = if numbers.iter().take(4).any(|&x| x > 1.0) { 255.0 } else { 1.0 };
    Some(numbers.first_chunk::<3>()?.map(|x| (x / full) as f32))
}
