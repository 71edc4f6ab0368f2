//! The triangles, lines or points that a primitive's indices stand for.

use cadconv_core::{Mesh, Result, bail};

use crate::schema::Mode;

/// A mesh with the faces, lines or points of some indices, and as yet no vertices.
pub fn connect(mode: Mode, indices: Vec<u32>) -> Result<Mesh> {
    let mut mesh = Mesh::default();
    let has_area = |[a, b, c]: &[u32; 3]| a != b && b != c && c != a;
    let (count, pairs) = (indices.len(), indices.windows(2).map(|pair| [pair[0], pair[1]]));
    match mode {
        Mode::Triangles if !count.is_multiple_of(3) => bail!("its {count} corners are not whole triangles"),
        Mode::Lines if !count.is_multiple_of(2) => bail!("its {count} ends are not whole lines"),
        Mode::Points => mesh.points = indices,
        Mode::Lines => mesh.lines = pairs.step_by(2).collect(),
        Mode::LineStrip => mesh.lines = pairs.collect(),
        Mode::LineLoop => {
            mesh.lines = pairs.chain((count > 2).then(|| [indices[count - 1], indices[0]])).collect();
        }
        Mode::Triangles => mesh.corners = indices,
        Mode::TriangleStrip => {
            let triangle = |(at, run): (usize, &[u32])| [run[0], run[1 + at % 2], run[2 - at % 2]];
            mesh.corners = indices.windows(3).enumerate().map(triangle).filter(has_area).flatten().collect();
        }
        Mode::TriangleFan => {
            mesh.corners =
                pairs.skip(1).map(|[b, c]| [indices[0], b, c]).filter(has_area).flatten().collect();
        }
    }
    Ok(mesh)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strips_alternate_even_across_their_joins() {
        let mesh = connect(Mode::TriangleStrip, vec![0, 1, 2, 3, 3, 4, 4, 5, 6]).unwrap();
        assert_eq!(mesh.triangles(), [[0, 1, 2], [1, 3, 2], [4, 5, 6]]);
    }

    #[test]
    fn fans_turn_about_their_first_vertex_and_loops_close() {
        assert_eq!(connect(Mode::TriangleFan, vec![7, 1, 2, 3]).unwrap().triangles(), [[7, 1, 2], [7, 2, 3]]);
        assert_eq!(connect(Mode::LineLoop, vec![0, 1, 2]).unwrap().lines, [[0, 1], [1, 2], [2, 0]]);
        assert_eq!(connect(Mode::Lines, vec![0, 1, 2, 3]).unwrap().lines, [[0, 1], [2, 3]]);
        assert!(connect(Mode::LineLoop, vec![]).unwrap().lines.is_empty());
    }
}
