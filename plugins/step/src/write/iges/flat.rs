//! Bodies with flat faces as IGES entities.

use glam::{DAffine3, DVec3};

use super::file::{Entity, File, Pointer};
use crate::write::options::Format;
use crate::write::polyhedron::{Body, Face, Shell, Side};
use crate::write::real;

/// Adds what a placed body is made of. Returns its solid, or else its trimmed surfaces, for the caller to add.
pub fn write(file: &mut File, body: &Body, matrix: &DAffine3, format: Format) -> Vec<Entity> {
    let shells = body.shells.iter().map(|shell| shell.placed(matrix));
    if !body.is_closed || format == Format::IgesSurfaces {
        let surfaces =
            |shell: Shell| Vec::from_iter(shell.faces.iter().map(|face| surface(file, &shell, face)));
        return shells.flat_map(surfaces).collect();
    }
    // Each shell agrees with its faces. The number of cavities comes after the outer one.
    let mut parameters: Vec<usize> = shells.flat_map(|own| [shell(file, &own), 1]).collect();
    parameters.insert(2, body.shells.len() - 1);
    vec![Entity::new(186, 0, parameters)]
}

fn reals(vectors: &[DVec3]) -> impl Iterator<Item = String> {
    vectors.iter().flat_map(|vector| vector.to_array().map(real))
}

fn line(file: &mut File, ends: [DVec3; 2]) -> Pointer {
    file.add(Entity::new(110, 0, reals(&ends)))
}

/// Lists count their members from 1.
fn shell(file: &mut File, shell: &Shell) -> Pointer {
    let vertices = file.add(Entity::new(
        502,
        1,
        [shell.points.len().to_string()].into_iter().chain(reals(&shell.points)),
    ));
    let mut edges = vec![shell.edges.len()];
    for [from, to] in shell.edges.iter().map(|ends| ends.map(|end| end as usize)) {
        edges.extend([
            line(file, [shell.points[from], shell.points[to]]),
            vertices,
            from + 1,
            vertices,
            to + 1,
        ]);
    }
    let edges = file.add(Entity::new(504, 1, edges));
    let mut faces = vec![shell.faces.len()];
    for Face { origin, normal, loops } in &shell.faces {
        let origin = file.add(Entity::new(116, 0, reals(&[*origin]).chain(["0".to_owned()])));
        let [normal, start] = [*normal, normal.any_orthonormal_vector()]
            .map(|unit| file.add(Entity::new(123, 0, reals(&[unit]))));
        // Its plane, the number of its loops, and that the first is the outer one.
        let mut face = vec![file.add(Entity::new(190, 1, [origin, normal, start])), loops.len(), 1];
        for sides in loops {
            let side = |&Side { edge, is_forward }| [0, edges, edge as usize + 1, is_forward.into(), 0];
            face.push(file.add(Entity::new(
                508,
                1,
                [sides.len()].into_iter().chain(sides.iter().flat_map(side)),
            )));
        }
        faces.extend([file.add(Entity::new(510, 1, face)), 1]);
    }
    file.add(Entity::new(514, 1, faces))
}

/// A plane, trimmed by curves in space.
fn surface(file: &mut File, shell: &Shell, Face { origin, normal, loops }: &Face) -> Entity {
    let equation = normal.extend(normal.dot(*origin)).to_array().map(real);
    // It has no boundary of its own, and no symbol to be drawn by.
    let plane = file.add(Entity::new(
        108,
        0,
        equation.iter().map(String::as_str).chain(["0", "0.", "0.", "0.", "0."]),
    ));
    let mut parameters = vec![plane, 1, loops.len() - 1];
    for sides in loops {
        let lines = Vec::from_iter(
            [sides.len()].into_iter().chain(sides.iter().map(|&side| line(file, shell.ends(side)))),
        );
        let curve = file.add(Entity::new(102, 0, lines));
        parameters.push(file.add(Entity::new(142, 0, [0, plane, 0, curve, 2])));
    }
    Entity::new(144, 0, parameters)
}
