//! Surfaces made of rings: bands that follow one another and share one set of columns.
//!
//! Across a band the parameter counts quarter turns; along it, it runs from 0 to 1.

use cadconv_core::{Mesh, Result};
use glam::{DMat3, DVec3};

use super::builder::Corner;
use super::divide::divide;
use super::gauge::Patch;
use super::{Accuracy, Builder, Gauge, Sample, stretches, whole};
use crate::shapes::form::Job;

/// A smooth stretch of a surface, from ring to ring.
pub struct Band<'a> {
    pub patch: Box<Patch<'a>>,
    /// The rows that it needs at least.
    pub rows: f64,
    /// Whether that many are known to do, as on a cone.
    pub is_settled: bool,
}

/// How the columns are chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Columns {
    /// As many as given, and all alike but for a turn, so that only one need be measured.
    Alike,
    /// As many as given.
    Given,
    /// By measuring, and no fewer than given.
    Measured,
}

/// Chooses the grid for some bands.
pub struct Sweep<'a> {
    pub job: &'a Job,
    pub gauge: Gauge,
    /// How far round the rings go: 4 if they close.
    pub quarters: f64,
    /// The columns that a whole turn has at least; a multiple of 4.
    pub sides: f64,
    pub columns: Columns,
}

/// The parameters at which bands are cut.
pub struct Grid {
    pub columns: Vec<f64>,
    /// For each band.
    pub rows: Vec<Vec<f64>>,
}

/// A surface changes little from column to column, so no more than these are measured.
const MEASURED_COLUMNS: usize = 96;

impl<'a> Sweep<'a> {
    /// For circles about the z axis, of up to `radius`. The columns may use `share` of the accuracy.
    pub fn round(job: &'a Job, accuracy: Accuracy, radius: f64, share: f64) -> Self {
        let [least, greatest] = stretches(job.linear);
        let sides = accuracy.share(share).sides(radius * greatest);
        // A distance is safe if it holds under the greatest stretch, but angles are bent too.
        let (linear, columns) = if accuracy.angle.is_infinite() || greatest < 1.0001 * least {
            (DMat3::IDENTITY * greatest, Columns::Alike)
        } else {
            (job.linear, Columns::Measured)
        };
        Self { job, gauge: Gauge::new(linear, accuracy), quarters: 4.0, sides, columns }
    }

    pub fn fit(&self, bands: &[Band]) -> Result<Grid> {
        let rows_at_a_guess = self.guess_rows(bands);
        let columns = self.fit_columns(bands, |count| self.job.allow(2.0 * count * rows_at_a_guess))?;
        let stride = match self.columns {
            Columns::Alike => columns.len(),
            _ => columns.len().div_ceil(MEASURED_COLUMNS),
        };
        let (mut rows, mut rows_before) = (Vec::new(), 0.0);
        for band in bands {
            let allow = |count: f64| self.job.allow(2.0 * columns.len() as f64 * (rows_before + count));
            let cost = |v| {
                let measured = columns.windows(2).step_by(stride).filter(|_| !band.is_settled);
                measured.map(|u| self.gauge.along(&band.patch, [u[0], u[1]], v)).fold(0.0, f64::max)
            };
            let cuts = divide([0.0, 1.0], band.rows, cost, allow)?;
            rows_before += (cuts.len() - 1) as f64;
            rows.push(cuts);
        }
        let mut grid = Grid { columns, rows };
        if let Some(focus) = self.job.focus {
            grid = super::focus::refine(grid, bands, self.quarters == 4.0, self.job, focus)?;
        }
        super::aspect::even_out(grid, bands, self.job)
    }

    /// About how many triangles some bands get, found without measuring them all.
    pub fn guess_triangles(&self, bands: &[Band]) -> f64 {
        0.5 * self.sides * self.quarters * self.guess_rows(bands)
    }

    /// Lets a tolerance that is far too fine be refused before any long work.
    fn guess_rows(&self, bands: &[Band]) -> f64 {
        let rows = |band: &Band| {
            let cost = |v| self.gauge.along(&band.patch, [0.4, 0.4 + 1.0 / self.sides], v);
            if band.is_settled { band.rows } else { band.rows.max(cost([0.0, 0.5]) + cost([0.5, 1.0])) }
        };
        bands.iter().map(rows).sum()
    }

    fn fit_columns(&self, bands: &[Band], allow: impl Fn(f64) -> Result<()>) -> Result<Vec<f64>> {
        let least = whole(self.sides * self.quarters / 4.0);
        allow(least)?;
        let cost_of_band = |band: &Band, u| match band.is_settled {
            true => self.gauge.ruled(&band.patch, u),
            false => self.gauge.across(&band.patch, u),
        };
        let cost = |u| bands.iter().map(|band| cost_of_band(band, u)).fold(0.0, f64::max);
        let cost = |u| if self.columns == Columns::Measured { cost(u) } else { 0.0 };
        if self.quarters < 4.0 {
            return divide([0.0, self.quarters], least, cost, allow);
        }
        // One quarter is cut and mirrored, so that a ring that has shrunk to a line folds onto itself.
        let mirrors = |[a, b]: [f64; 2]| [[a, b], [2.0 - b, 2.0 - a], [2.0 + a, 2.0 + b], [4.0 - b, 4.0 - a]];
        let cost = |u| mirrors(u).into_iter().map(cost).fold(0.0, f64::max);
        divide([0.0, 1.0], least / 4.0, cost, |count| allow(4.0 * count)).map(mirrored)
    }

    /// The mesh of closed rings. The last band meets the first if `is_loop`; otherwise both ends are capped.
    pub fn mesh(&self, bands: &[Band], is_loop: bool) -> Result<Mesh> {
        let grid = self.fit(bands)?;
        let columns = &grid.columns[..grid.columns.len() - 1];
        let mut builder = Builder::new(self.job.normals);
        let (mut first, mut ring) = (Vec::new(), Vec::new());
        for (number, (band, rows)) in bands.iter().zip(&grid.rows).enumerate() {
            let mut lower: Vec<Corner> = Vec::new();
            for &v in rows {
                let samples: Vec<Sample> = columns.iter().map(|&u| (band.patch)(u, v)).collect();
                if is_loop && v == 1.0 && number + 1 == bands.len() {
                    ring.clone_from(&first);
                } else if v > 0.0 || number == 0 {
                    ring =
                        builder.ring(&samples.iter().map(|sample| sample.position).collect::<Vec<DVec3>>());
                }
                if first.is_empty() {
                    first.clone_from(&ring);
                }
                let normals = samples.iter().map(|sample| builder.normal(sample.normal));
                let mut upper: Vec<Corner> = ring.iter().copied().zip(normals).collect();
                upper.push(upper[0]);
                builder.strip(&lower, &upper);
                lower = upper;
            }
        }
        if !is_loop {
            first[1..].reverse();
            for end in [first, ring] {
                let has_area = end[1] != end[end.len() - 1] && end[0] != end[end.len() / 2];
                builder.cap(if has_area { &end } else { &[] });
            }
        }
        Ok(builder.mesh)
    }
}

/// The cuts of a whole turn, given those of its first quarter.
pub(super) fn mirrored(mut cuts: Vec<f64>) -> Vec<f64> {
    // This drops the last bits, which mirroring would round.
    cuts.iter_mut().for_each(|cut| *cut = (*cut + 4.0) - 4.0);
    for end in [2.0, 4.0] {
        cuts.extend(cuts.clone().iter().rev().skip(1).map(|cut| end - cut));
    }
    cuts
}
