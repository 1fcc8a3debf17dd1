//! A validated set of points, with a class for each where there are classes.

use std::collections::BTreeMap;
use std::fmt;

use crate::Error;

/// At least one point, all finite, in up to 256 classes.
#[derive(Clone, Debug, PartialEq)]
pub struct PointSet {
    points: Vec<[f64; 2]>,
    classes: Classes,
}

impl PointSet {
    /// A set without classes.
    ///
    /// # Errors
    /// There are no points, or a coordinate is infinite or NaN.
    pub fn new(points: impl IntoIterator<Item = [f64; 2]>) -> Result<Self, Error> {
        Self::from_parts(points.into_iter().collect(), Classes::default())
    }

    /// Gives each point, in order, its class.
    ///
    /// # Errors
    /// There is not one class for each point, or there are more than 256 different ones.
    pub fn with_classes(self, classes: impl IntoIterator<Item = u32>) -> Result<Self, Error> {
        let mut all = Classes::default();
        for class in classes.into_iter().take(self.points.len() + 1) {
            all.push(Label::Number(class.into())).map_err(Error::Argument)?;
        }
        Self::from_parts(self.points, all)
    }

    pub(crate) fn from_parts(points: Vec<[f64; 2]>, classes: Classes) -> Result<Self, Error> {
        if points.is_empty() {
            return Err(Error::NoPoints);
        }
        if let Some(index) = points.iter().position(|p| !p.iter().all(|c| c.is_finite())) {
            let [x, y] = points[index];
            let problem = format!("({x}, {y}) is not a finite position");
            return Err(Error::Point { number: index + 1, problem });
        }
        if !classes.of_point.is_empty() && classes.of_point.len() != points.len() {
            return Err(Error::Argument("either every point has one class, or none has".into()));
        }
        Ok(Self { points, classes })
    }

    /// The points, in the order given.
    pub fn points(&self) -> &[[f64; 2]] {
        &self.points
    }

    /// Each class's label and points, in the order of the labels. Empty without classes.
    pub fn split_by_class(&self) -> Vec<(String, PointSet)> {
        self.labels().filter_map(|label| Some((label.to_string(), self.class(label)?))).collect()
    }

    pub(crate) fn labels(&self) -> impl Iterator<Item = &Label> {
        self.classes.ids.keys()
    }

    pub(crate) fn class(&self, label: &Label) -> Option<PointSet> {
        let id = self.classes.ids.get(label)?;
        let members = self.points.iter().zip(&self.classes.of_point).filter(|(_, of)| *of == id);
        Some(Self { points: members.map(|(p, _)| *p).collect(), classes: Classes::default() })
    }
}

/// What a file calls a class. Numbers sort by value, so that 10 follows 9.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Label {
    Number(i64),
    Name(String),
}

impl Label {
    pub(crate) fn from_number(value: f64) -> Result<Self, String> {
        if value.fract() == 0.0 && value.abs() < 1e15 {
            Ok(Self::Number(value as i64))
        } else {
            Err(format!("the class {value} is not a whole number"))
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Name(name) => f.write_str(&name.replace(char::is_control, " ")),
        }
    }
}

/// The class of each point, a byte apiece.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Classes {
    ids: BTreeMap<Label, u8>,
    of_point: Vec<u8>,
}

impl Classes {
    pub(crate) fn push(&mut self, label: Label) -> Result<(), String> {
        let next = u8::try_from(self.ids.len());
        let id = match self.ids.get(&label) {
            Some(&id) => id,
            None => {
                *self.ids.entry(label).or_insert(next.or(Err("there are more than 256 classes"))?)
            }
        };
        self.of_point.push(id);
        Ok(())
    }
}
