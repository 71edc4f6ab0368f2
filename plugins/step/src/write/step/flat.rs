//! Bodies with flat faces as STEP entities.

use cadconv_core::Result;
use glam::DVec3;

use super::file::{File, Id, List};
use crate::write::polyhedron::{Body, Face, Shell, Side};

/// Returns the solid, or the model of surfaces.
pub fn write(file: &mut File, body: &Body) -> Result<Id> {
    if !body.is_closed {
        let shells = body.shells.iter().map(|own| shell(file, own, "OPEN_SHELL", false));
        let shells: Vec<Id> = shells.collect::<Result<_>>()?;
        return file.add(format_args!("SHELL_BASED_SURFACE_MODEL('',{})", List(&shells)));
    }
    let outer = shell(file, &body.shells[0], "CLOSED_SHELL", false)?;
    // A cavity is given as the solid that would fill it, turned inside out.
    let void = |own| {
        let filling = shell(file, own, "CLOSED_SHELL", true)?;
        file.add(format_args!("ORIENTED_CLOSED_SHELL('',*,{filling},.F.)"))
    };
    match &body.shells[1..].iter().map(void).collect::<Result<Vec<_>>>()?[..] {
        [] => file.add(format_args!("MANIFOLD_SOLID_BREP('',{outer})")),
        voids => file.add(format_args!("BREP_WITH_VOIDS('',{outer},{})", List(voids))),
    }
}

fn shell(file: &mut File, shell: &Shell, kind: &str, is_turned: bool) -> Result<Id> {
    let vertex = |&point| {
        let point = file.point(point)?;
        Ok((point, file.add(format_args!("VERTEX_POINT('',{point})"))?))
    };
    let vertices: Vec<(Id, Id)> = shell.points.iter().map(vertex).collect::<Result<_>>()?;
    let edge = |ends: &[u32; 2]| {
        let [from, to] = ends.map(|end| end as usize);
        let direction = file.direction((shell.points[to] - shell.points[from]).normalize_or(DVec3::X))?;
        let vector = file.add(format_args!("VECTOR('',{direction},1.)"))?;
        let line = file.add(format_args!("LINE('',{},{vector})", vertices[from].0))?;
        file.add(format_args!("EDGE_CURVE('',{},{},{line},.T.)", vertices[from].1, vertices[to].1))
    };
    let edges: Vec<Id> = shell.edges.iter().map(edge).collect::<Result<_>>()?;
    let faces: Vec<Id> =
        shell.faces.iter().map(|own| face(file, own, &edges, is_turned)).collect::<Result<_>>()?;
    file.add(format_args!("{kind}('',{})", List(&faces)))
}

fn face(file: &mut File, face: &Face, edges: &[Id], is_turned: bool) -> Result<Id> {
    let mut bounds = Vec::new();
    for sides in &face.loops {
        let side = |&Side { edge, is_forward }| {
            let sense = if is_forward == is_turned { 'F' } else { 'T' };
            file.add(format_args!("ORIENTED_EDGE('',*,*,{},.{sense}.)", edges[edge as usize]))
        };
        let mut sides: Vec<Id> = sides.iter().map(side).collect::<Result<_>>()?;
        if is_turned {
            sides.reverse();
        }
        let ring = file.add(format_args!("EDGE_LOOP('',{})", List(&sides)))?;
        let kind = if bounds.is_empty() { "FACE_OUTER_BOUND" } else { "FACE_BOUND" };
        bounds.push(file.add(format_args!("{kind}('',{ring},.T.)"))?);
    }
    let normal = if is_turned { -face.normal } else { face.normal };
    let axes = file.axes(face.origin, normal, normal.any_orthonormal_vector())?;
    let plane = file.add(format_args!("PLANE('',{axes})"))?;
    file.add(format_args!("ADVANCED_FACE('',{},{plane},.T.)", List(&bounds)))
}
