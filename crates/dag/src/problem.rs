//! One window to solve, and the parts of the rule that every host-side solver shares.

use bluegibbs_model::{Axis, Boundary, Error, Fields, Rect, Window, require};

use crate::random::Stream;
use crate::{Bins, Chain, change_hash};

/// A chain, a window and the window's fields, checked to fit together.
#[derive(Clone, Copy, Debug)]
pub struct Problem<'a> {
    chain: &'a Chain,
    window: Window,
    columns: Axis,
    rows: Axis,
    fields: &'a Fields,
    bins: Option<&'a Bins>,
}

/// A point of the thermal bath, in the window's coordinates and so outside `0..size`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BathPoint {
    /// The column.
    pub x: i64,
    /// The row.
    pub y: i64,
    /// The class.
    pub class: u8,
    /// The scale level.
    pub level: u8,
}

impl<'a> Problem<'a> {
    /// A problem without digests.
    pub fn new(chain: &'a Chain, window: Window, fields: &'a Fields) -> Result<Self, Error> {
        let rule = chain.rule();
        let classes = fields.classes();
        require(
            classes == rule.classes(),
            "the fields' number of classes",
            classes,
            rule.classes(),
        )?;
        let sites = fields.levels().len();
        let fits = fields.is_uniform() || sites == window.rect().area();
        require(fits, "the fields' number of sites", sites, window.rect().area())?;
        let top = usize::from(fields.levels().iter().copied().max().unwrap_or(0));
        require(top < rule.scales().levels(), "a scale level", top, "one of the rule's")?;
        Ok(Self {
            chain,
            window,
            columns: window.columns(),
            rows: window.rows(),
            fields,
            bins: None,
        })
    }

    /// Asks for a digest of each bin.
    pub fn with_bins(self, bins: &'a Bins) -> Result<Self, Error> {
        let size = (bins.columns().len(), bins.rows().len());
        let fits = size == (self.columns.size(), self.rows.size());
        require(fits, "the size of the bins", format_args!("{size:?}"), "that of the window")?;
        Ok(Self { bins: Some(bins), ..self })
    }

    /// The chain.
    pub fn chain(&self) -> &'a Chain {
        self.chain
    }

    /// The window.
    pub fn window(&self) -> &Window {
        &self.window
    }

    /// The window's columns.
    #[inline]
    pub fn columns(&self) -> &Axis {
        &self.columns
    }

    /// The window's rows.
    #[inline]
    pub fn rows(&self) -> &Axis {
        &self.rows
    }

    /// The fields.
    pub fn fields(&self) -> &'a Fields {
        self.fields
    }

    /// The bins, if digests are wanted.
    pub fn bins(&self) -> Option<&'a Bins> {
        self.bins
    }

    /// Adds a change of the site in `column` and `row` to its bin's digest; see [`change_hash`].
    #[inline(always)]
    pub fn record(
        &self,
        digests: &mut [u64],
        (column, row): (usize, usize),
        (layer, iteration): (u32, u32),
        state: u8,
    ) {
        if let Some(bin) = self.bins.and_then(|bins| bins.wanted_at(column, row)) {
            let hash = change_hash(
                self.columns.world(column),
                self.rows.world(row),
                layer,
                iteration,
                state,
            );
            digests[bin] = digests[bin].wrapping_add(hash);
        }
    }

    /// The points of the thermal bath that the window can feel in a layer; none for other
    /// boundaries. A bath site has the starting density and level of the nearest window site.
    pub fn bath(&self, layer: u32) -> Vec<BathPoint> {
        let (domain, rect) = (self.window.domain(), self.window.rect());
        if domain.boundary() != Boundary::Bath {
            return Vec::new();
        }
        let coins = self.chain.random(Stream::Bath { layer });
        let (near, inside) = (rect.grown(self.chain.rule().reach() as i64), domain.rect());
        let beside =
            Rect { top: near.top.max(inside.top), bottom: near.bottom.min(inside.bottom), ..near };
        let strips = [
            Rect { bottom: inside.top, ..near },
            Rect { right: inside.left, ..beside },
            Rect { left: inside.right, ..beside },
            Rect { top: inside.bottom, ..near },
        ];
        let point = |(x, y): (i64, i64)| {
            let nearest =
                rect.index(x.clamp(rect.left, rect.right - 1), y.clamp(rect.top, rect.bottom - 1));
            let class = self.fields.starting_state(nearest, coins.at(x, y)).checked_sub(1)?;
            Some(BathPoint {
                x: x - rect.left,
                y: y - rect.top,
                class,
                level: self.fields.level(nearest),
            })
        };
        strips.into_iter().flat_map(Rect::sites).filter_map(point).collect()
    }
}
