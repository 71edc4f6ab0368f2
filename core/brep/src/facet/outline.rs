//! The loops of a face as the constraints of a triangulation of its chart.

use cadconv_core::{Error, Result};
use glam::DVec2;
use rustc_hash::FxHashMap;
use spade::handles::{FixedVertexHandle, VertexHandle};
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation, mitigate_underflow};

use super::chart::{Chart, Grid};
use super::cut::{Cuts, Step};
use super::sheet::{Border, Loop, Sheet};
use crate::topology::Side;

/// A chord that is nearer to its edge than this share of the face's size gains nothing from being halved.
const LEAST_SAG: f64 = 1e-6;
/// A gap between two trims that is wider than this in the chart is bridged like a singular trim.
const LEAST_GAP: f64 = 0.25;
/// How often one chord may be led round another that it crosses.
const DETOURS: usize = 32;

/// A vertex of the triangulation.
#[derive(Clone, Copy)]
pub struct Site {
    pub place: DVec2,
    /// One of [`Cuts::points`], which a seam or a pole gives to several sites; `NO_INDEX` within the face.
    pub vertex: u32,
}

impl HasPosition for Site {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        to_point(self.place)
    }
}

/// Adding zero turns -0 into 0.
pub fn to_point(place: DVec2) -> Point2<f64> {
    mitigate_underflow((place + 0.0).to_array().into())
}

pub type Sites = ConstrainedDelaunayTriangulation<Site>;

/// A straight piece of a loop, with the face on its left.
#[derive(Clone, Copy)]
pub struct Chord {
    pub ends: [Site; 2],
    /// None along a singular trim.
    step: Option<Step>,
}

pub struct Outline {
    pub sites: Sites,
    pub chords: Vec<Chord>,
    /// For each edge of the triangulation that lies on a loop, how much more often the loops wind round what is on
    /// its left than round what is on its right.
    rises: FxHashMap<[FixedVertexHandle; 2], i32>,
    /// The steps that must be halved for the loops to be in order.
    pub tangles: Vec<Step>,
    /// Whether some chord crosses so many others that the loops are no outline at all.
    pub is_hopeless: bool,
}

impl Outline {
    pub fn new(sheet: &Sheet, cuts: &Cuts) -> Result<Self> {
        let loops: Vec<Vec<Chord>> = sheet.loops.iter().map(|found| chords(sheet, found, cuts)).collect();
        let chords = loops.concat();
        let sites = Sites::bulk_load(chords.iter().map(|chord| chord.ends[0]).collect()).map_err(unplaced)?;
        let mut outline =
            Self { sites, chords, rises: FxHashMap::default(), tangles: Vec::new(), is_hopeless: false };

        let sag = |step: Step| cuts.sag(step);
        let mut tangles =
            outline.constrain(|steps| steps.into_iter().flatten().max_by(|&a, &b| sag(a).total_cmp(&sag(b))));
        if outline.is_hopeless {
            return Ok(outline);
        }
        let collapsed = loops.iter().filter(|chords| chords.len() < 3).flatten();
        tangles.extend(collapsed.filter_map(|chord| chord.step));
        if tangles.is_empty() && outline.windings().iter().any(|winding| !(0..=1).contains(winding)) {
            tangles.extend(outline.crowded());
        }
        tangles.retain(|&step| sag(step) > LEAST_SAG * sheet.size);
        outline.tangles = tangles;
        Ok(outline)
    }

    /// Makes edges of the chords, and returns what `choose` makes of the steps of each two that cross.
    ///
    /// Such a chord is led through an end of the other, so that the loops stay closed.
    fn constrain(&mut self, choose: impl Fn([Option<Step>; 2]) -> Option<Step>) -> Vec<Step> {
        let (mut steps, mut chosen) = (FxHashMap::default(), Vec::new());
        for (chord, ends) in self.chords.clone().into_iter().zip(self.handles()) {
            let (mut pending, mut detours) = (vec![ends], 0);
            while let Some([mut from, to]) = pending.pop() {
                let edges = if from == to { continue } else { self.sites.try_add_constraint(from, to) };
                for &edge in &edges {
                    let [a, b] = self.sites.directed_edge(edge).vertices().map(|vertex| vertex.fix());
                    let next = if a == from { b } else { a };
                    *self.rises.entry([from, next]).or_default() += 1;
                    *self.rises.entry([next, from]).or_default() -= 1;
                    steps.insert(edge.as_undirected(), chord.step);
                    from = next;
                }
                let crossed = edges
                    .is_empty()
                    .then(|| self.sites.get_conflicting_edges_between_vertices(from, to).next());
                let Some(crossed) = crossed.flatten() else { continue };
                if detours == DETOURS {
                    self.is_hopeless = true;
                    return chosen;
                }
                let other = steps.get(&crossed.as_undirected().fix()).copied().flatten();
                chosen.extend(choose([chord.step, other]));
                let line = [from, to].map(|end| self.sites.vertex(end).data().place);
                let [a, b] = crossed.vertices();
                let away = |end: VertexHandle<Site, (), _>| distance_to_segment(end.data().place, line);
                let via = if away(a) < away(b) { a.fix() } else { b.fix() };
                pending.extend([[via, to], [from, via]]);
                detours += 1;
            }
        }
        chosen
    }

    /// The sites at the ends of each chord. Those at one place have become one.
    fn handles(&self) -> Vec<[FixedVertexHandle; 2]> {
        let key = |site: &Site| <[f64; 2]>::from(site.position()).map(f64::to_bits);
        let known: FxHashMap<_, _> =
            self.sites.vertices().map(|site| (key(site.data()), site.fix())).collect();
        self.chords.iter().map(|chord| chord.ends.map(|end| known[&key(&end)])).collect()
    }

    /// The steps whose chords pass so near another site that their edges may pass on its other side.
    fn crowded(&self) -> Vec<Step> {
        let is_crowded = |(chord, [from, to]): &(&Chord, [FixedVertexHandle; 2])| {
            let line @ [a, b] = chord.ends.map(|end| end.place);
            let sides = self
                .sites
                .get_edge_from_neighbors(*from, *to)
                .into_iter()
                .flat_map(|edge| [edge, edge.rev()]);
            let mut apexes = sides.filter_map(|side| side.opposite_vertex());
            apexes.any(|apex| distance_to_segment(apex.data().place, line) < 0.1 * a.distance(b))
        };
        self.chords
            .iter()
            .zip(self.handles())
            .filter(is_crowded)
            .filter_map(|(chord, _)| chord.step)
            .collect()
    }

    /// Whether an edge of the triangulation lies on a loop.
    pub fn is_on_loop(&self, ends: [FixedVertexHandle; 2]) -> bool {
        self.rises.contains_key(&ends)
    }

    /// The triangles within the loops.
    pub fn triangles(&self) -> impl Iterator<Item = [FixedVertexHandle; 3]> {
        let windings = self.windings();
        let within = self.sites.inner_faces().filter(move |face| windings[face.index()] > 0);
        within.map(|face| face.vertices().map(|site| site.fix()))
    }

    /// How often the loops wind round each triangle, by its index. It is 1 within the face and 0 outside.
    pub fn windings(&self) -> Vec<i32> {
        let (mut windings, mut is_known) =
            (vec![0; self.sites.num_all_faces()], vec![false; self.sites.num_all_faces()]);
        is_known[self.sites.outer_face().index()] = true;
        let mut pending: Vec<_> = self.sites.convex_hull().map(|edge| edge.rev()).collect();
        while let Some(edge) = pending.pop() {
            let face = edge.face().index();
            if !std::mem::replace(&mut is_known[face], true) {
                let rise =
                    edge.is_constraint_edge().then(|| self.rises.get(&edge.vertices().map(|end| end.fix())));
                windings[face] = windings[edge.rev().face().index()] + rise.flatten().unwrap_or(&0);
                pending.extend([edge.next().rev(), edge.prev().rev()]);
            }
        }
        windings
    }
}

pub fn unplaced(error: spade::InsertionError) -> Error {
    Error::new(format_args!("a face cannot be triangulated ({error})"))
}

pub fn distance_to_segment(point: DVec2, [from, to]: [DVec2; 2]) -> f64 {
    let share = (point - from).dot(to - from) / (from.distance_squared(to) + f64::MIN_POSITIVE);
    point.distance(from.lerp(to, share.clamp(0.0, 1.0)))
}

/// The chords of one loop, counter-clockwise round the face.
fn chords(sheet: &Sheet, found: &Loop, cuts: &Cuts) -> Vec<Chord> {
    let mut starts = Vec::new();
    for (border, next) in found.joints() {
        add_starts(&sheet.chart, border, cuts, &mut starts);
        if let Some(grid) = sheet.chart.grid() {
            let gap = [border.trim.parameters(1.0), next.trim.parameters(0.0)].map(|end| grid.place(end));
            if gap[0].distance(gap[1]) > LEAST_GAP {
                starts.extend(singular(grid, gap, next.start));
            }
        }
    }
    let chord = |(&(from, step), &(to, _))| Chord {
        ends: if found.is_backward { [to, from] } else { [from, to] },
        step,
    };
    starts.iter().zip(starts.iter().cycle().skip(1)).map(chord).collect()
}

/// Adds the site at which each chord of a trim starts, and the step that it is.
fn add_starts(chart: &Chart, border: &Border, cuts: &Cuts, starts: &mut Vec<(Site, Option<Step>)>) {
    let place = |fraction: f64, vertex: u32| match (chart, &border.trace, cuts.points[vertex as usize]) {
        (Chart::Curved(grid), Some(trace), point) => {
            grid.snapped(grid.place(trace.parameters(fraction, point)))
        }
        (Chart::Flat { origin, axes }, _, point) => axes.map(|axis| axis.dot(point - origin)).into(),
        (Chart::Curved(_), None, _) => unreachable!("such a trim is singular"),
    };
    match (chart.grid().filter(|_| border.trace.is_none()), border.side) {
        (Some(grid), _) => {
            let ends = [0.0, 1.0].map(|end| grid.place(border.trim.parameters(end)));
            starts.extend(singular(grid, ends, border.start));
        }
        (None, Side::Singular(_)) => {}
        (None, Side::Edge { edge, is_reversed }) => {
            let stations = &cuts.stations[edge];
            for index in 0..stations.len() - 1 {
                let station = if is_reversed { stations.len() - 2 - index } else { index };
                let start = stations[station + usize::from(is_reversed)];
                let site = Site { place: place(start.fraction, start.vertex), vertex: start.vertex };
                starts.push((site, Some(Step { edge, station })));
            }
        }
    }
}

/// The sites of one vertex along a line of the chart: at its start, and wherever it crosses the grid.
fn singular(
    grid: &Grid,
    [from, to]: [DVec2; 2],
    vertex: usize,
) -> impl Iterator<Item = (Site, Option<Step>)> {
    let axis = (to - from).abs().max_position();
    let share = |line: f64| (line - from[axis]) / (to[axis] - from[axis]);
    let is_crossed = |line: &&f64| share(**line) > 1e-6 && share(**line) < 1.0 - 1e-6;
    let mut crossings: Vec<DVec2> =
        grid.lines[axis].iter().filter(is_crossed).map(|&line| from.lerp(to, share(line))).collect();
    if to[axis] < from[axis] {
        crossings.reverse();
    }
    let site = move |place| (Site { place: grid.snapped(place), vertex: vertex as u32 }, None);
    [from].into_iter().chain(crossings).map(site)
}
