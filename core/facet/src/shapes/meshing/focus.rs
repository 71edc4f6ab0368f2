//! Refines the grid of a large solid only where it passes through a small part.
//!
//! A torus two hundred times the size of the neck that it cuts needs fine facets at the neck alone. The cells
//! that come near the part's box are measured, and their rows and columns are divided, again and again. Any other
//! cell may stay coarse: its facets lie within its own box, so they miss the part as the true surface does.

use cadconv_core::Result;
use cadconv_geometry::Bounds;
use glam::DVec3;

use super::sweep::{Band, Grid};
use super::whole;
use crate::shapes::form::Job;

/// A step is divided into at most so many parts at a time, as most of them may then turn out to be far away.
const MOST_PARTS: f64 = 4.0;
/// Enough for any ratio of sizes that double precision can hold. Only a crease lasts that long.
const ROUNDS: usize = 16;

/// Where a solid's facets matter, and how close to its surface they must be there.
#[derive(Clone, Copy, Debug)]
pub struct Focus {
    /// In the form's coordinates.
    pub bounds: Bounds,
    /// In millimetres.
    pub distance: f64,
}

/// Divides the rows and columns whose cells stray too far within the focus.
///
/// With `is_closed` the columns go all the way round, and stay mirrored in both axes.
pub fn refine(mut grid: Grid, bands: &[Band], is_closed: bool, job: &Job, focus: Focus) -> Result<Grid> {
    for _ in 0..ROUNDS {
        let mut column_parts = vec![1.0; grid.columns.len() - 1];
        let mut is_changed = false;
        for (band, rows) in bands.iter().zip(&mut grid.rows) {
            let mut row_parts = vec![1.0; rows.len() - 1];
            for (v, row_parts) in rows.windows(2).zip(&mut row_parts) {
                for (u, column_parts) in grid.columns.windows(2).zip(&mut column_parts) {
                    let [across, along] = parts(band, [u, v], job, focus);
                    (*column_parts, *row_parts) = (across.max(*column_parts), along.max(*row_parts));
                    is_changed |= across > 1.0 || along > 1.0;
                }
            }
            *rows = divided(rows, &row_parts);
        }
        if !is_changed {
            break;
        }
        grid.columns = if is_closed {
            let count = column_parts.len();
            let mirrors = |at: usize| [at, count / 2 - 1 - at, count / 2 + at, count - 1 - at];
            let most = |at| mirrors(at).into_iter().map(|at| column_parts[at]).fold(1.0, f64::max);
            let quarter: Vec<f64> = (0..count / 4).map(most).collect();
            super::sweep::mirrored(divided(&grid.columns[..=count / 4], &quarter))
        } else {
            divided(&grid.columns, &column_parts)
        };
        job.allow(2.0 * (grid.columns.len() * grid.rows.iter().map(Vec::len).sum::<usize>()) as f64)?;
    }
    Ok(grid)
}

/// Into how many parts a cell must be divided, across and along.
fn parts(band: &Band, [u, v]: [&[f64]; 2], job: &Job, focus: Focus) -> [f64; 2] {
    let thirds = |step: &[f64]| [step[0], step[0].midpoint(step[1]), step[1]];
    let points = thirds(v).map(|v| thirds(u).map(|u| (band.patch)(u, v).position));
    let bulge = |[from, middle, to]: [DVec3; 3]| middle - from.midpoint(to);
    let (rows, columns) = (points, [0, 1, 2].map(|at| points.map(|row| row[at])));
    let margin = rows.into_iter().chain(columns).map(|line| bulge(line).abs()).fold(DVec3::ZERO, DVec3::max);
    let Bounds { min, max } = Bounds::of(points.as_flattened().iter().map(DVec3::to_array));
    let reach = Bounds { min: (DVec3::from(min) - margin).into(), max: (DVec3::from(max) + margin).into() };
    if !reach.overlaps(focus.bounds) {
        return [1.0; 2];
    }
    let sag = |line: [DVec3; 3]| {
        let chord = (job.linear * (line[2] - line[0])).normalize_or_zero();
        (job.linear * bulge(line)).reject_from_normalized(chord).length()
    };
    let [across, along] = [rows, columns].map(|lines| lines.map(sag).into_iter().fold(0.0, f64::max));
    // A warped cell strays by half the gap between its diagonals.
    let [a, b, c, d] =
        [points[0][0], points[0][2], points[2][2], points[2][0]].map(|point| job.linear * point);
    let warp = 0.25 * ((a - b) + (c - d)).dot((c - a).cross(d - b).normalize_or_zero()).abs();
    if across + along + warp <= focus.distance {
        return [1.0; 2];
    }
    // Each direction gets half of the distance, or what the other leaves. A sag falls as the square of the parts.
    let [across, along] = [across + warp / 2.0, along + warp / 2.0];
    let room = |other: f64| (focus.distance - other).max(focus.distance / 2.0);
    [across / room(along), along / room(across)].map(|excess| whole(excess.sqrt()).min(MOST_PARTS))
}

/// Cuts each step into equal ones.
pub(super) fn divided(cuts: &[f64], parts: &[f64]) -> Vec<f64> {
    let mut finer = cuts[..1].to_vec();
    for (step, &parts) in cuts.windows(2).zip(parts) {
        finer.extend((1..parts as usize).map(|part| step[0] + (step[1] - step[0]) * part as f64 / parts));
        finer.push(step[1]);
    }
    finer
}
