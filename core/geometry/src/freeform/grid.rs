//! The grid of parameter lines on a surface, refined until each cell is flat and small enough.

use cadconv_core::Result;
use glam::DVec3;

use super::basis::{Blend, Span};
use super::fineness::{Allowance, Bend, Fineness, MAX_ROUNDS, angle, parts};
use super::surface::Surface;

/// The columns whose blends are held at one time.
const BATCH: usize = 256;
/// A grid of so many triangles takes far longer to look at than a forecast does.
const WORTH_A_FORECAST: usize = 200_000;
/// The columns, and the rows, that a forecast looks at.
const POLLED: usize = 48;

/// The columns along u and the rows along v. Every break between segments is one of its lines.
pub(super) struct Grid {
    strips: [Vec<Span>; 2],
}

impl Grid {
    pub fn new(surface: &Surface, window: [[f64; 2]; 2], fineness: &Fineness) -> Result<Self> {
        let spans = |axis: usize| surface.bases[axis].spans(window[axis]);
        let pieces = [0, 1].map(|axis| surface.bases[axis].pieces(fineness.resolution[axis]));
        let counts = [0, 1].map(|axis| spans(axis).count().saturating_mul(pieces[axis]));
        fineness.check(triangles(counts))?;
        Ok(Self {
            strips: [0, 1].map(|axis| spans(axis).flat_map(|span| span.split(pieces[axis])).collect()),
        })
    }

    /// The parameters of its lines in one direction, ascending.
    pub fn lines(&self, axis: usize) -> Vec<f64> {
        let mut lines: Vec<f64> = self.strips[axis].iter().flat_map(|strip| [strip.from, strip.to]).collect();
        lines.dedup();
        lines
    }

    /// Points all over the surface, dense enough to show its size.
    pub fn samples(&self, surface: &Surface) -> impl Iterator<Item = DVec3> {
        let columns: Vec<Blend> =
            self.strips[0].iter().flat_map(|&column| blends(surface, 0, column)).collect();
        let rows = self.strips[1].iter().flat_map(|&row| blends(surface, 1, row));
        rows.flat_map(move |row| Vec::from_iter(columns.iter().map(|column| surface.blended(column, &row))))
    }

    pub fn refine(&mut self, surface: &Surface, allowance: &Allowance) -> Result<()> {
        for round in 0..MAX_ROUNDS {
            let wanted = self.wanted(surface, allowance);
            if wanted.iter().flatten().all(|&parts| parts == 1) {
                break;
            }
            let count = triangles(wanted.each_ref().map(|parts| sum(parts)));
            allowance.check(count)?;
            if count > WORTH_A_FORECAST {
                self.forecast(wanted.clone(), MAX_ROUNDS - round - 1, surface, allowance)?;
            }
            for (strips, wanted) in self.strips.iter_mut().zip(wanted) {
                *strips = strips.iter().zip(wanted).flat_map(|(strip, parts)| strip.split(parts)).collect();
            }
        }
        Ok(())
    }

    /// Into how many parts each column and each row must go.
    fn wanted(&self, surface: &Surface, allowance: &Allowance) -> [Vec<usize>; 2] {
        let [mut of_columns, mut of_rows] = self.strips.each_ref().map(|strips| vec![1; strips.len()]);
        let mut cell = Cell::default();
        for (batch, of_batch) in self.strips[0].chunks(BATCH).zip(of_columns.chunks_mut(BATCH)) {
            let columns: Vec<Vec<Blend>> = batch.iter().map(|&column| blends(surface, 0, column)).collect();
            for (&row, of_row) in self.strips[1].iter().zip(&mut of_rows) {
                let along = blends(surface, 1, row);
                for (across, of_column) in columns.iter().zip(&mut *of_batch) {
                    cell.sample(surface, across, &along);
                    let [columns, rows] = cell.parts(allowance);
                    (*of_column, *of_row) = (columns.max(*of_column), rows.max(*of_row));
                }
            }
        }
        [of_columns, of_rows]
    }

    /// Refuses a grid that later rounds would make too fine, without the work of the rounds between.
    ///
    /// The rounds are run on a few evenly spread columns and rows, each of which stands for many. Those see
    /// fewer of the worst cells than the whole grid does, so the forecast tends to be low.
    fn forecast(
        &self,
        mut wanted: [Vec<usize>; 2],
        rounds: usize,
        surface: &Surface,
        allowance: &Allowance,
    ) -> Result<()> {
        let (mut poll, mut weights) = (None, [1.0; 2]);
        for _ in 0..rounds {
            let before: &Self = poll.as_ref().unwrap_or(self);
            let after = Self { strips: [0, 1].map(|axis| some_parts(&before.strips[axis], &wanted[axis])) };
            weights = [0, 1]
                .map(|axis| weights[axis] * sum(&wanted[axis]) as f64 / after.strips[axis].len() as f64);
            wanted = poll.insert(after).wanted(surface, allowance);
            allowance
                .check(triangles([0, 1].map(|axis| (weights[axis] * sum(&wanted[axis]) as f64) as usize)))?;
            if wanted.iter().flatten().all(|&parts| parts == 1) {
                break;
            }
        }
        Ok(())
    }
}

/// Up to [`POLLED`] of the parts that strips are to be split into, evenly spread among them.
fn some_parts(strips: &[Span], wanted: &[usize]) -> Vec<Span> {
    let total = sum(wanted);
    let count = total.min(POLLED);
    let (mut strip, mut passed) = (0, 0);
    let pick = |number: usize| {
        let part = (2 * number + 1) * total / (2 * count);
        while part >= passed + wanted[strip] {
            (passed, strip) = (passed + wanted[strip], strip + 1);
        }
        let [from, to] = [0, 1].map(|end| strips[strip].at(part - passed + end, wanted[strip]));
        strips[strip].between(from, to)
    };
    (0..count).map(pick).collect()
}

fn sum(parts: &[usize]) -> usize {
    parts.iter().fold(0, |sum, parts| parts.saturating_add(sum))
}

fn triangles([columns, rows]: [usize; 2]) -> usize {
    columns.saturating_mul(rows).saturating_mul(2)
}

fn blends(surface: &Surface, axis: usize, span: Span) -> Vec<Blend> {
    let (basis, steps) = (&surface.bases[axis], surface.bases[axis].samples());
    (0..=steps).map(|step| basis.blend(span.segment, span.at(step, steps))).collect()
}

/// The samples of one cell, row by row and again column by column.
#[derive(Default)]
struct Cell {
    lines: [Vec<DVec3>; 2],
    lengths: [usize; 2],
}

impl Cell {
    fn sample(&mut self, surface: &Surface, across: &[Blend], along: &[Blend]) {
        let [rows, columns] = &mut self.lines;
        rows.clear();
        rows.extend(along.iter().flat_map(|row| across.iter().map(|column| surface.blended(column, row))));
        columns.clear();
        columns.extend((0..across.len()).flat_map(|column| rows[column..].iter().step_by(across.len())));
        self.lengths = [across.len(), along.len()];
    }

    /// Into how many columns and rows it must go.
    fn parts(&self, allowance: &Allowance) -> [usize; 2] {
        let bend = |axis: usize| {
            let lines = self.lines[axis].chunks(self.lengths[axis]);
            lines.map(|line| Bend::of(line, allowance)).fold(Bend::default(), Bend::max)
        };
        let ([across, along], twist) = ([bend(0), bend(1)], self.twist(allowance.noise));
        let for_sag = share_out([across, along, twist].map(|bend| bend.sag / allowance.sag));
        let for_turn = share_out([across, along, twist].map(|bend| (bend.turn / allowance.turn).powi(2)));
        let for_length = [across, along].map(|bend| parts(bend.length / allowance.length));
        [0, 1].map(|axis| for_sag[axis].max(for_turn[axis]).max(for_length[axis]))
    }

    /// How far the corners are from lying in a plane.
    fn twist(&self, noise: f64) -> Bend {
        let (rows, width) = (&self.lines[0], self.lengths[0]);
        let [a, b, d, c] = [0, width - 1, rows.len() - width, rows.len() - 1].map(|index| rows[index]);
        let sag = ((a + c - b - d) / 4.0).dot((c - a).cross(d - b).normalize_or_zero()).abs();
        let fold = |[p, q, r, s]: [DVec3; 4]| angle((q - p).cross(r - p), (r - p).cross(s - p));
        Bend {
            sag,
            turn: if sag > noise { fold([a, b, c, d]).max(fold([b, c, d, a])) } else { 0.0 },
            length: 0.0,
        }
    }
}

/// The columns and rows that bring the sum of three errors down to 1.
///
/// The first falls with the square of the columns, the second with that of the rows, the third with their product.
fn share_out(errors: [f64; 3]) -> [usize; 2] {
    if errors.iter().sum::<f64>() <= 1.0 {
        return [1, 1];
    }
    // What the slight ones leave is shared equally by the rest, so a cylinder has all of it for its one direction.
    let is_slight = |error: &&f64| **error < 0.1;
    let share = (1.0 - errors.iter().filter(is_slight).sum::<f64>())
        / (3 - errors.iter().filter(is_slight).count()) as f64;
    let [columns, rows] = [0, 1].map(|axis| (errors[axis] / share).sqrt().max(1.0));
    let for_twist = (errors[2] / share / (columns * rows)).sqrt().max(1.0);
    [columns, rows].map(|ratio| parts(ratio * for_twist))
}
