//! Builds the records of an NMG from polygons.
//!
//! Every face, loop and half-edge has two uses: number `2n` is the outward one and `2n + 1` its mate. A half-edge's
//! uses each have a vertex use of the same number.

use super::topology::Topology;
use super::{END, Kind, Nmg, OPPOSITE, RECORDS, SAME, VERSION};
use crate::bytes::Put;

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
    let (faces, loops, half_edges) = (all.faces.len(), all.loops.len(), all.half_edges.len());
    let regions = usize::from(faces > 0);
    #[rustfmt::skip]
    let mut out = Output::start(body, &[
        (Model, 1), (Region, regions), (Shell, all.shells.len()), (FaceUse, 2 * faces), (Face, faces), (Plane, faces),
        (LoopUse, 2 * loops), (Loop, loops), (EdgeUse, 2 * half_edges), (Edge, edges.len()), (Line, edges.len()),
        (VertexUse, 2 * half_edges), (Vertex, all.positions.len()), (Position, all.positions.len()),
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
        let corner =
            all.positions[all.half_edges[all.loops[face.loops.start].half_edges.start].ends[0] as usize];
        let plane = face.normal.extend(face.normal.dot(corner));
        out.record(Plane, &[&[out.number(Face, place); 2]], &plane.to_array());
    }
}

fn write_loops_and_edges(all: &Topology, edges: &[Vec<usize>], out: &mut Output) {
    use Kind::*;
    let (loop_uses, edge_uses) = (2 * all.loops.len(), 2 * all.half_edges.len());
    let face_use = |at: usize| 2 * all.loops[at / 2].face + at % 2;
    let loop_use = |at: usize| 2 * all.half_edges[at / 2].owner + at % 2;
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

    let (mut edge_of, mut radials) = (vec![0; all.half_edges.len()], vec![0; edge_uses]);
    for (edge, half_edges) in edges.iter().enumerate() {
        // The use that runs along the edge's first half-edge faces the next face round the edge.
        let leading = |half_edge: usize| {
            2 * half_edge + usize::from(all.half_edges[half_edge].ends != all.half_edges[half_edges[0]].ends)
        };
        for (place, &half_edge) in half_edges.iter().enumerate() {
            let (own, facing) = (leading(half_edge), leading(half_edges[(place + 1) % half_edges.len()]) ^ 1);
            (radials[own], radials[facing], edge_of[half_edge]) = (facing, own, edge);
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
    edges
        .iter()
        .for_each(|half_edges| out.record(Edge, &[&[out.number(EdgeUse, 2 * half_edges[0]), 1]], &[]));
    for (edge, half_edges) in edges.iter().enumerate() {
        let [from, to] = all.half_edges[half_edges[0]].ends.map(|vertex| all.positions[vertex as usize]);
        let line = [from.to_array(), (to - from).to_array()];
        out.record(Line, &[&out.pair(EdgeUse, on_lines.ends[edge])], line.as_flattened());
    }
}

fn write_vertices(all: &Topology, out: &mut Output) {
    use Kind::*;
    let (uses, vertex) = (2 * all.half_edges.len(), |at: usize| all.half_edges[at / 2].ends[at % 2] as usize);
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
