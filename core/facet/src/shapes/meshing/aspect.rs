//! Cuts the cells of a grid further, until none is too much longer than it is wide.

use cadconv_core::Result;

use super::focus::divided;
use super::sweep::{Band, Grid};
use super::whole;
use crate::shapes::form::Job;

/// Towards a tip the cells grow narrower, so cutting a row leaves some that must be cut again.
const PASSES: usize = 3;
/// A surface changes little from column to column, so no more than these are measured.
const MEASURED_COLUMNS: usize = 24;

pub fn even_out(mut grid: Grid, bands: &[Band], job: &Job) -> Result<Grid> {
    if job.aspect().is_infinite() {
        return Ok(grid);
    }
    let rows =
        bands.iter().zip(&grid.rows).flat_map(|(band, rows)| rows.windows(2).map(move |row| (band, row)));
    let widest = rows
        .clone()
        .flat_map(|(band, row)| slenderness(band, &grid.columns, row, job))
        .fold(0.0, |most, ratio| ratio.recip().max(most));
    let parts = whole(widest / job.aspect());
    job.allow(2.0 * parts * (grid.columns.len() * rows.count()) as f64)?;
    grid.columns = cut(&grid.columns, |_| Ok(parts))?;

    let mut cells = 0.0;
    for (band, rows) in bands.iter().zip(&mut grid.rows) {
        for _ in 0..PASSES {
            *rows = cut(rows, |row| {
                let parts =
                    whole(slenderness(band, &grid.columns, row, job).fold(0.0, f64::max) / job.aspect());
                cells += (parts - 1.0) * grid.columns.len() as f64;
                job.allow(2.0 * cells).map(|()| parts)
            })?;
        }
    }
    Ok(grid)
}

/// Length over width for some cells of a row, but for those that are flat rings or have shrunk to a pole or a line.
fn slenderness(band: &Band, columns: &[f64], row: &[f64], job: &Job) -> impl Iterator<Item = f64> {
    columns.windows(2).step_by(columns.len().div_ceil(MEASURED_COLUMNS)).filter_map(move |column| {
        let corners = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(u, v)| (band.patch)(column[u], row[v]));
        let [a, b, c, d] = corners.each_ref().map(|corner| job.linear * corner.position);
        let normals = corners.map(|corner| corner.normal.normalize_or_zero());
        let is_flat = normals.iter().all(|normal| normal.abs_diff_eq(normals[0], 1e-9));
        let (widths, length) = ([a.distance(b), c.distance(d)], a.midpoint(b).distance(c.midpoint(d)));
        let is_whole = widths[0].min(widths[1]) > 1e-3 * widths[0].max(widths[1]) && length > 0.0;
        (is_whole && !is_flat).then(|| length / widths[0].midpoint(widths[1]))
    })
}

/// Cuts each step into as many equal ones as `parts` says.
fn cut(steps: &[f64], parts: impl FnMut(&[f64]) -> Result<f64>) -> Result<Vec<f64>> {
    Ok(divided(steps, &steps.windows(2).map(parts).collect::<Result<Vec<_>>>()?))
}
