//! Builds the records of an NMG from polygons.
//!
//! Every face, loop and side has two uses: number `2n` is the outward one and `2n + 1` its mate. A side's
//! uses each have a vertex use of the same number.

use std::ops::Range;

use glam::DVec3;

use super::{END, Kind, Nmg, OPPOSITE, RECORDS, SAME, VERSION};
use crate::bytes::Put;

struct Face {
    shell: usize,
    loops: Range<usize>,
    normal: DVec3,
}

struct Loop {
    face: usize,
    sides: Range<usize>,
}

struct Side {
    owner: usize,
    ends: [u32; 2],
}

/// The faces, loops and sides, with each shell's own vertices.
#[derive(Default)]
struct Topology {
    shells: Vec<Range<usize>>,
    faces: Vec<Face>,
    loops: Vec<Loop>,
    sides: Vec<Side>,
    positions: Vec<DVec3>,
}

impl Topology {
    fn new(nmg: &Nmg) -> Self {
        let mut all = Self::default();
        let mut renumbered = vec![(usize::MAX, 0); nmg.mesh.positions.len()];
        let mut outline_kept = false;
        for (number, corners) in (0u32..).zip(nmg.mesh.view().faces()) {
            let is_hole = nmg.mesh.holes.binary_search(&number).is_ok();
            let mut ring = corners.to_vec();
            ring.dedup();
            ring.truncate(ring.len() - usize::from(ring.len() > 1 && ring.first() == ring.last()));
            outline_kept = if is_hole { outline_kept } else { ring.len() >= 3 };
            if ring.len() < 3 || !outline_kept {
                continue;
            }
            if all.shells.is_empty() || (!is_hole && nmg.shell_starts.binary_search(&number).is_ok()) {
                all.shells.push(all.faces.len()..all.faces.len());
            }
            let shell = all.shells.len() - 1;
            for vertex in &mut ring {
                let entry = &mut renumbered[*vertex as usize];
                if entry.0 != shell {
                    *entry = (shell, all.positions.len() as u32);
                    all.positions.push(nmg.mesh.positions[*vertex as usize].into());
                }
                *vertex = entry.1;
            }
            all.push_loop(&ring, is_hole);
        }
        all
    }

    fn push_loop(&mut self, ring: &[u32], is_hole: bool) {
        let (owner, first_side) = (self.loops.len(), self.sides.len());
        let ends = |corner: usize| [ring[corner], ring[(corner + 1) % ring.len()]];
        self.sides.extend((0..ring.len()).map(|corner| Side { owner, ends: ends(corner) }));
        if !is_hole {
            let from_first = |vertex: u32| self.positions[vertex as usize] - self.positions[ring[0] as usize];
            let area: DVec3 =
                ring.windows(2).map(|side| from_first(side[0]).cross(from_first(side[1]))).sum();
            let normal =
                area.try_normalize().unwrap_or_else(|| self.direction(first_side).any_orthonormal_vector());
            let shell = self.shells.len() - 1;
            self.faces.push(Face { shell, loops: owner..owner, normal });
            self.shells[shell].end += 1;
        }
        let face = self.faces.len() - 1;
        self.faces[face].loops.end += 1;
        self.loops.push(Loop { face, sides: first_side..self.sides.len() });
    }

    fn direction(&self, side: usize) -> DVec3 {
        let [from, to] = self.sides[side].ends.map(|vertex| self.positions[vertex as usize]);
        (to - from).normalize_or(DVec3::X)
    }

    fn normal(&self, side: usize) -> DVec3 {
        self.faces[self.loops[self.sides[side].owner].face].normal
    }

    /// The sides that lie on each edge, in the order of their faces round it.
    fn edges(&self) -> Vec<Vec<usize>> {
        let key = |&side: &usize| {
            let [a, b] = self.sides[side].ends;
            (a.min(b), a.max(b))
        };
        let mut sides: Vec<usize> = (0..self.sides.len()).collect();
        sides.sort_by_key(key);
        let mut edges: Vec<Vec<usize>> = sides.chunk_by(|a, b| key(a) == key(b)).map(Vec::from).collect();
        for edge in edges.iter_mut().filter(|edge| edge.len() > 2) {
            let axis = self.direction(edge[0]);
            let inward = |side: usize| self.normal(side).cross(self.direction(side));
            let start = inward(edge[0]);
            let angle = |side: usize| start.cross(inward(side)).dot(axis).atan2(start.dot(inward(side)));
            edge[1..].sort_by(|&a, &b| {
                angle(a)
                    .rem_euclid(std::f64::consts::TAU)
                    .total_cmp(&angle(b).rem_euclid(std::f64::consts::TAU))
            });
        }
        edges
    }
}

/// Doubly linked lists over numbered members.
struct Chains {
    /// For each member, the next and the previous.
    links: Vec<[Option<u32>; 2]>,
    /// For each list, the first and the last.
    ends: Vec<[Option<u32>; 2]>,
}

impl Chains {
    /// Chains the members in the order given, each with the list that it is in.
    fn new(lists: usize, count: usize, members: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut chains = Self { links: vec![[None; 2]; count], ends: vec![[None; 2]; lists] };
        for (member, list) in members {
            let [first, last] = &mut chains.ends[list];
            chains.links[member][1] = last.replace(member as u32);
            match chains.links[member][1] {
                Some(previous) => chains.links[previous as usize][0] = *last,
                None => *first = *last,
            }
        }
        chains
    }
}

/// Writes records, and knows the number of each.
struct Output<'a> {
    body: &'a mut Vec<u8>,
    first_numbers: [usize; 26],
}

impl<'a> Output<'a> {
    fn start(body: &'a mut Vec<u8>, counted: &[(Kind, usize)]) -> Self {
        let mut counts = [0; 26];
        counted.iter().for_each(|&(kind, count)| counts[kind as usize] = count);
        body.reserve(108 + counts.iter().zip(RECORDS).map(|(count, record)| count * record.1).sum::<usize>());
        body.put(VERSION);
        body.put(counts.map(|count| count as u32));
        Self { body, first_numbers: std::array::from_fn(|kind| 1 + counts[..kind].iter().sum::<usize>()) }
    }

    fn number(&self, kind: Kind, place: usize) -> i32 {
        (self.first_numbers[kind as usize] + place) as i32
    }

    fn pair(&self, kind: Kind, places: [Option<u32>; 2]) -> [i32; 2] {
        places.map(|place| place.map_or(END, |place| self.number(kind, place as usize)))
    }

    fn record(&mut self, kind: Kind, fields: &[&[i32]], reals: &[f64]) {
        self.body.put(*RECORDS[kind as usize].0);
        fields.iter().for_each(|fields| self.body.put_list(fields));
        self.body.put_list(reals);
    }
}

pub(super) fn write(nmg: &Nmg, body: &mut Vec<u8>) {
    use Kind::*;
    let all = Topology::new(nmg);
    let edges = all.edges();
    let (faces, loops, sides) = (all.faces.len(), all.loops.len(), all.sides.len());
    let regions = usize::from(faces > 0);
    #[rustfmt::skip]
    let mut out = Output::start(body, &[
        (Model, 1), (Region, regions), (Shell, all.shells.len()), (FaceUse, 2 * faces), (Face, faces), (Plane, faces),
        (LoopUse, 2 * loops), (Loop, loops), (EdgeUse, 2 * sides), (Edge, edges.len()), (Line, edges.len()),
        (VertexUse, 2 * sides), (Vertex, all.positions.len()), (Position, all.positions.len()),
    ]);
    out.record(Model, &[&[0], &out.pair(Region, [(regions == 1).then_some(0); 2])], &[]);
    if regions == 1 {
        write_faces(&all, &mut out);
        write_loops_and_edges(&all, &edges, &mut out);
        write_vertices(&all, &mut out);
    }
}

fn write_faces(all: &Topology, out: &mut Output) {
    use Kind::*;
    let (shell_count, uses) = (all.shells.len(), 2 * all.faces.len());
    let shells = Chains::new(1, shell_count, (0..shell_count).map(|shell| (shell, 0)));
    let face_uses = Chains::new(shell_count, uses, (0..uses).map(|at| (at, all.faces[at / 2].shell)));
    out.record(Region, &[&[END, END, out.number(Model, 0), 0], &out.pair(Shell, shells.ends[0])], &[]);
    for shell in 0..shell_count {
        let (link, list) = (out.pair(Shell, shells.links[shell]), out.pair(FaceUse, face_uses.ends[shell]));
        out.record(Shell, &[&link, &[out.number(Region, 0), 0], &list, &[END, END, END, END, 0]], &[]);
    }
    for at in 0..uses {
        let (face, side) = (&all.faces[at / 2], at % 2);
        let owners = [out.number(Shell, face.shell), out.number(FaceUse, at ^ 1)];
        let list = [face.loops.start, face.loops.end - 1].map(|place| out.number(LoopUse, 2 * place + side));
        let rest = [[SAME, OPPOSITE][side], out.number(Face, at / 2), 0];
        out.record(FaceUse, &[&out.pair(FaceUse, face_uses.links[at]), &owners, &rest, &list], &[]);
    }
    for face in 0..all.faces.len() {
        out.record(Face, &[&[END, END, out.number(FaceUse, 2 * face), out.number(Plane, face), 0]], &[]);
    }
    for (place, face) in all.faces.iter().enumerate() {
        let corner = all.positions[all.sides[all.loops[face.loops.start].sides.start].ends[0] as usize];
        let plane = face.normal.extend(face.normal.dot(corner));
        out.record(Plane, &[&[out.number(Face, place); 2]], &plane.to_array());
    }
}

fn write_loops_and_edges(all: &Topology, edges: &[Vec<usize>], out: &mut Output) {
    use Kind::*;
    let (loop_uses, edge_uses) = (2 * all.loops.len(), 2 * all.sides.len());
    let face_use = |at: usize| 2 * all.loops[at / 2].face + at % 2;
    let loop_use = |at: usize| 2 * all.sides[at / 2].owner + at % 2;
    let in_faces = Chains::new(2 * all.faces.len(), loop_uses, (0..loop_uses).map(|at| (at, face_use(at))));
    let outward_then_inward = (0..edge_uses).step_by(2).chain((1..edge_uses).step_by(2).rev());
    let in_loops = Chains::new(loop_uses, edge_uses, outward_then_inward.map(|at| (at, loop_use(at))));
    for at in 0..loop_uses {
        let orientation = if all.faces[face_use(at) / 2].loops.start == at / 2 { SAME } else { OPPOSITE };
        let owners = [out.number(FaceUse, face_use(at)), out.number(LoopUse, at ^ 1)];
        let (link, list) = (out.pair(LoopUse, in_faces.links[at]), out.pair(EdgeUse, in_loops.ends[at]));
        out.record(LoopUse, &[&link, &owners, &[orientation, out.number(Loop, at / 2), 0], &list], &[]);
    }
    (0..all.loops.len()).for_each(|place| out.record(Loop, &[&[out.number(LoopUse, 2 * place), 0]], &[]));

    let (mut edge_of, mut radials) = (vec![0; all.sides.len()], vec![0; edge_uses]);
    for (edge, sides) in edges.iter().enumerate() {
        // The use that runs along the edge's first side faces the next face round the edge.
        let leading = |side: usize| 2 * side + usize::from(all.sides[side].ends != all.sides[sides[0]].ends);
        for (place, &side) in sides.iter().enumerate() {
            let (own, facing) = (leading(side), leading(sides[(place + 1) % sides.len()]) ^ 1);
            (radials[own], radials[facing], edge_of[side]) = (facing, own, edge);
        }
    }
    let on_lines = Chains::new(edges.len(), edge_uses, (0..edge_uses).map(|at| (at, edge_of[at / 2])));
    for at in 0..edge_uses {
        let links = [out.pair(EdgeUse, in_loops.links[at]), out.pair(EdgeUse, on_lines.links[at])];
        let uses = [
            out.number(LoopUse, loop_use(at)),
            out.number(EdgeUse, at ^ 1),
            out.number(EdgeUse, radials[at]),
        ];
        let edge = edge_of[at / 2];
        let rest = [out.number(Edge, edge), 0, 0, out.number(VertexUse, at), out.number(Line, edge)];
        out.record(EdgeUse, &[links.as_flattened(), &uses, &rest], &[]);
    }
    edges.iter().for_each(|sides| out.record(Edge, &[&[out.number(EdgeUse, 2 * sides[0]), 1]], &[]));
    for (edge, sides) in edges.iter().enumerate() {
        let [from, to] = all.sides[sides[0]].ends.map(|vertex| all.positions[vertex as usize]);
        let line = [from.to_array(), (to - from).to_array()];
        out.record(Line, &[&out.pair(EdgeUse, on_lines.ends[edge])], line.as_flattened());
    }
}

fn write_vertices(all: &Topology, out: &mut Output) {
    use Kind::*;
    let (uses, vertex) = (2 * all.sides.len(), |at: usize| all.sides[at / 2].ends[at % 2] as usize);
    let at_vertices = Chains::new(all.positions.len(), uses, (0..uses).map(|at| (at, vertex(at))));
    for at in 0..uses {
        let rest = [out.number(EdgeUse, at), out.number(Vertex, vertex(at)), 0];
        out.record(VertexUse, &[&out.pair(VertexUse, at_vertices.links[at]), &rest], &[]);
    }
    for (place, &ends) in at_vertices.ends.iter().enumerate() {
        out.record(Vertex, &[&out.pair(VertexUse, ends), &[out.number(Position, place)]], &[]);
    }
    all.positions.iter().for_each(|position| out.record(Position, &[], &position.to_array()));
}
