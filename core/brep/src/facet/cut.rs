//! Cuts each edge into chords, once for all the faces that have it.

use cadconv_core::Result;
use glam::DVec3;

use super::Allowance;
use super::path::Path;
use super::ruler::Ruler;
use super::sheet::Sheet;
use super::survey::{Stretch, sections};
use crate::geometry::{Interval, along};
use crate::topology::Brep;

/// How often a chord that strays too far is halved. Only where the curvature changes fast does any.
const HALVINGS: usize = 6;
/// One set of costs stands for all, if the greatest of them at each stretch come to no more than this times as much.
const DOMINANT: f64 = 1.15;

/// A point of an edge.
#[derive(Clone, Copy)]
pub struct Station {
    pub fraction: f64,
    /// One of [`Cuts::points`].
    pub vertex: u32,
}

/// The chord that starts at one of an edge's stations.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    pub edge: usize,
    pub station: usize,
}

pub struct Cuts<'a> {
    /// The brep's vertices, and then the points within its edges.
    pub points: Vec<DVec3>,
    /// Those of each edge, from its first vertex to its second.
    pub stations: Vec<Vec<Station>>,
    paths: Vec<Path<'a>>,
}

impl<'a> Cuts<'a> {
    pub fn new(
        brep: &'a Brep,
        surveys: &[Vec<Stretch>],
        sheets: &[Sheet],
        allowance: &Allowance,
    ) -> Result<Self> {
        let rulers: Vec<_> = surveys
            .iter()
            .zip(needs(surveys, sheets, allowance))
            .map(|(stretches, needs)| Ruler::new(stretches, &combined(stretches, &needs)))
            .collect();
        allowance.allow(rulers.iter().map(Ruler::steps).sum())?;

        let paths = brep.edges.iter().map(|edge| Path::of_edge(brep, edge)).collect();
        let mut cuts = Self { points: brep.vertices.clone(), stations: Vec::new(), paths };
        for (index, (edge, ruler)) in brep.edges.iter().zip(rulers).enumerate() {
            let mut fractions = Vec::new();
            for step in ruler.marks().windows(2) {
                let range = [step[0], step[1]].map(|place| ruler.parameter(place));
                add_starts(cuts.paths[index], range, allowance.sag, HALVINGS, &mut fractions);
            }
            let [first, last] =
                [0, 1].map(|end| Station { fraction: end as f64, vertex: edge.vertices[end] as u32 });
            let within = fractions[1..].iter().map(|&fraction| cuts.add_point(index, fraction));
            let stations = [first].into_iter().chain(within).chain([last]).collect();
            cuts.stations.push(stations);
        }
        Ok(cuts)
    }

    fn add_point(&mut self, edge: usize, fraction: f64) -> Station {
        self.points.push(self.paths[edge].point(fraction));
        Station { fraction, vertex: self.points.len() as u32 - 1 }
    }

    /// The fraction at the middle of a step, and the edge's point there.
    pub fn middle(&self, Step { edge, station }: Step) -> (f64, DVec3) {
        let fraction =
            self.stations[edge][station].fraction.midpoint(self.stations[edge][station + 1].fraction);
        (fraction, self.paths[edge].point(fraction))
    }

    /// How far the edge is from a step's chord.
    pub fn sag(&self, Step { edge, station }: Step) -> f64 {
        sag(self.paths[edge], [station, station + 1].map(|end| self.stations[edge][end].fraction))
    }

    /// Makes two steps of each of some, and returns for each edge whether it has changed.
    pub fn halve(&mut self, mut steps: Vec<Step>) -> Vec<bool> {
        steps.sort_unstable();
        steps.dedup();
        let mut is_changed = vec![false; self.stations.len()];
        for steps in steps.chunk_by(|a, b| a.edge == b.edge) {
            let edge = steps[0].edge;
            let added: Vec<_> = steps.iter().map(|&step| self.add_point(edge, self.middle(step).0)).collect();
            self.stations[edge].extend(added);
            self.stations[edge].sort_by(|a, b| a.fraction.total_cmp(&b.fraction));
            is_changed[edge] = true;
        }
        is_changed
    }
}

/// For each edge, what its stretches cost by themselves and in the chart of each of its curved faces.
///
/// The charts matter since a straight edge of a twisted face needs as many steps as the rows beside it.
fn needs(surveys: &[Vec<Stretch>], sheets: &[Sheet], allowance: &Allowance) -> Vec<Vec<Vec<f64>>> {
    let own = |stretch: &Stretch| stretch.cost(allowance.sag, allowance.turn);
    let mut needs: Vec<_> =
        surveys.iter().map(|stretches| vec![stretches.iter().map(own).collect()]).collect();
    for (sheet, border) in sheets.iter().flat_map(|sheet| sheet.borders().map(move |border| (sheet, border)))
    {
        if let (Some(grid), Some(edge), Some(trace)) = (sheet.chart.grid(), border.edge(), &border.trace) {
            let places: Vec<_> = trace.stations().map(|parameters| grid.place(parameters)).collect();
            needs[edge].push(places.windows(2).map(|ends| (ends[1] - ends[0]).abs().max_element()).collect());
        }
    }
    needs
}

/// The costs that meet several needs. Where one is enough by itself, the edge's points line up with that face's grid.
fn combined(stretches: &[Stretch], needs: &[Vec<f64>]) -> Vec<f64> {
    let mut costs = Vec::new();
    for section in sections(stretches) {
        let range = costs.len()..costs.len() + section.len();
        let total = |costs: &[f64]| costs.iter().sum::<f64>();
        let worst: Vec<f64> =
            range.clone().map(|at| needs.iter().map(|need| need[at]).fold(0.0, f64::max)).collect();
        let greatest =
            needs.iter().map(|need| &need[range.clone()]).max_by(|a, b| total(a).total_cmp(&total(b)));
        costs.extend(greatest.filter(|need| DOMINANT * total(need) >= total(&worst)).unwrap_or(&worst));
    }
    costs
}

/// Adds the start of a range, and those of its halves if its chord strays further than allowed.
fn add_starts(
    path: Path,
    range @ [from, to]: Interval,
    allowed: f64,
    halvings: usize,
    starts: &mut Vec<f64>,
) {
    if halvings > 0 && sag(path, range) > allowed {
        add_starts(path, [from, from.midpoint(to)], allowed, halvings - 1, starts);
        add_starts(path, [from.midpoint(to), to], allowed, halvings - 1, starts);
    } else {
        starts.push(from);
    }
}

fn sag(path: Path, range: Interval) -> f64 {
    let [start, end] = range.map(|fraction| path.point(fraction));
    let chord = (end - start).normalize_or_zero();
    let away = |share: f64| (path.point(along(range, share)) - start).reject_from_normalized(chord).length();
    away(0.2).max(away(0.5)).max(away(0.8))
}
