//! What a map's columns give each feature.

use bluegibbs_outlines::Map;

use crate::filled::counted;
use crate::{Fill, Quantity, Report, Result, require};

/// More would not tell apart in a picture, and the method takes no more.
const MOST_COLUMNS: usize = 32;

/// The values of the columns that decide the counts, none of them negative.
#[derive(Default)]
pub(crate) struct Values {
    /// A name for each class. Values that came without one have none.
    pub names: Vec<String>,
    /// For each class, a value for each feature.
    pub classes: Vec<Vec<f64>>,
}

impl Values {
    /// Those of `--count-from` or `--weight`, if either is given. The report counts their flaws.
    pub(crate) fn read(fill: &Fill, map: &Map, report: &mut Report) -> Result<Self> {
        let (mut names, mut classes) = (Vec::new(), Vec::new());
        let mut columns = fill.weight.as_slice();
        match &fill.quantity {
            Quantity::Columns(wanted) => columns = wanted,
            Quantity::Values(given) => classes.clone_from(given),
            _ if columns.is_empty() => return Ok(Self::default()),
            _ => {}
        }
        for name in columns {
            let column = map.column(name)?;
            let numbers = column.numbers()?;
            report.text_cells += numbers.from_text;
            let guess = numbers.guess.map(|(text, number)| {
                format!("in the column {name:?}, {text:?} was read as {number}")
            });
            report.warnings.extend(guess);
            names.push(column.name().to_owned());
            classes
                .push(numbers.values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect());
        }
        require!(
            (1..=MOST_COLUMNS).contains(&classes.len()),
            "there may be 1 to {MOST_COLUMNS} columns of counts, not {}",
            classes.len()
        );
        for class in &mut classes {
            require!(
                class.len() == map.features.len(),
                "there are {} counts for {} features",
                class.len(),
                map.features.len()
            );
            report.empty_cells += class.iter().filter(|value| value.is_nan()).count();
            report.negative_cells += class.iter().filter(|&&value| value < 0.0).count();
            class.iter_mut().for_each(|value| *value = value.max(0.0));
        }
        for (count, what) in
            [(report.empty_cells, "empty cell"), (report.negative_cells, "negative value")]
        {
            report
                .warnings
                .extend((count > 0).then(|| format!("{} counted as 0", counted(count, what))));
        }
        Ok(Self { names, classes })
    }

    /// The dots of each class in each feature. Halves round up. A feature without room gets none.
    pub(crate) fn counts(
        &self,
        per: f64,
        sizes: &[f64],
        report: &mut Report,
    ) -> Result<Vec<Vec<u64>>> {
        require!(per > 0.0 && per.is_finite(), "`per` must be a positive number, not {per}");
        let total: f64 = self.classes.iter().flatten().map(|value| libm::round(value / per)).sum();
        let most = bluegibbs_scatter::Scatter::<2>::MAX_POINTS as f64;
        require!(
            total <= most,
            "{total:.3e} dots are too many; let each stand for more with `per`"
        );
        let mut count = |(value, &size): (&f64, &f64)| {
            let count = libm::round(value / per) as u64;
            report.skipped_points += if size > 0.0 { 0 } else { count };
            if size > 0.0 { count } else { 0 }
        };
        Ok(self
            .classes
            .iter()
            .map(|class| class.iter().zip(sizes).map(&mut count).collect())
            .collect())
    }

    /// The density of each feature, from 0 to 1, if its weight is spread over its size.
    pub(crate) fn densities(&self, sizes: &[f64]) -> Result<Vec<f64>> {
        let density = |(weight, &size): (&f64, &f64)| if size > 0.0 { weight / size } else { 0.0 };
        let densities: Vec<_> = self.classes[0].iter().zip(sizes).map(density).collect();
        let most = densities.iter().copied().fold(0.0, f64::max);
        require!(
            most > 0.0 && most.is_finite(),
            "the column {:?} gives no feature a weight",
            self.names[0]
        );
        Ok(densities.into_iter().map(|density| density / most).collect())
    }
}
