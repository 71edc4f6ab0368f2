//! Parts as a printer wants them: shells with shared vertices, in a zip archive that every slicer opens.

use std::collections::HashMap;

use cadconv_assembly::{Instance, Paint, Shell, Vertices};
use cadconv_core::{Output, Part, Result, bail};
use cadconv_xml::{Entry, write_zip};
use glam::{DAffine3, DMat3};

/// No vertex or triangle is printed longer.
const MAX_ROW_BYTES: u64 = 256;
/// A scale that is this near to 1 is only rounding.
const SCALE_NOISE: f64 = 1e-5;

/// What the placements of a format can do to an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Motions {
    /// Nothing: each part is an object where it stands.
    None,
    /// Turn and shift it. A mirrored or scaled copy is an object of its own.
    Rigid,
    /// All that a part's matrix can.
    Any,
}

/// Shows a writer the shell of each part that has one. It is an error if none has.
pub fn for_each_shell(parts: &[Part], mut write: impl FnMut(&Part, &Shell) -> Result<()>) -> Result<()> {
    for_each_object(parts, Motions::None, |part, shell| write(part, &shell)).map(drop)
}

/// Gives a writer each different shell once, and returns for each part what it made of that, and where it stands.
///
/// A part with no triangles is left out. It is an error if none is left.
pub fn for_each_object<T: Copy>(
    parts: &[Part],
    motions: Motions,
    mut write: impl FnMut(&Part, Shell) -> Result<T>,
) -> Result<Vec<(T, DAffine3)>> {
    let (mut originals, mut objects, mut placements) = (HashMap::new(), HashMap::new(), Vec::new());
    for part in parts {
        let shape = Some(part.occurrence.shape).filter(|&shape| shape != 0);
        let original = shape.map_or(part, |shape| *originals.entry(shape).or_insert(part));
        let (baked, motion) = motions.split(Instance::placed(0, &part.occurrence.matrix).matrix);
        let key = shape.map(|shape| (shape, baked.to_cols_array().map(f64::to_bits)));
        let object = match objects.get(&key).filter(|_| key.is_some() && motions != Motions::None) {
            Some(&known) => known,
            None => {
                let mut shell = shell_of(original);
                shell.transform(baked);
                (shell.size() > 0).then(|| write(part, shell)).transpose()?
            }
        };
        objects.insert(key, object);
        placements.extend(object.map(|object| (object, motion)));
    }
    if placements.is_empty() {
        bail!("nothing to write: no triangle has three different vertices");
    }
    Ok(placements)
}

fn shell_of(part: &Part) -> Shell {
    let mesh = part.mesh();
    let shell = Vertices::new(mesh.positions).shell_of(Shell::faces_of(mesh), Paint::of(part));
    shell.warn_of_dropped(&part.properties.path);
    shell
}

impl Motions {
    /// A matrix as what must be done to the vertices, and then what a placement can do.
    fn split(self, matrix: DAffine3) -> (DAffine3, DAffine3) {
        match self {
            Self::None => (matrix, DAffine3::IDENTITY),
            Self::Any => (DAffine3::IDENTITY, matrix),
            Self::Rigid => {
                let length = |axis| matrix.matrix3.col(axis).length();
                let mut scale =
                    [0, 1, 2].map(length).map(|it| if (it - 1.0).abs() < SCALE_NOISE { 1.0 } else { it });
                scale[0] *= matrix.matrix3.determinant().signum();
                let baked = DAffine3::from_mat3(DMat3::from_diagonal(scale.into()));
                (baked, matrix * baked.inverse())
            }
        }
    }
}

/// Writes an archive whose entries print these parts. It is ZIP64 only if their size may need that.
pub fn write_archive(output: &mut Output, parts: &[Part], entries: &[Entry]) -> Result<()> {
    let (mut sizes, mut rows) = (HashMap::new(), 0);
    for part in parts {
        let own = part.mesh().positions.len() + part.mesh().face_count() + part.mesh().texcoords.len();
        // A repeated shape may have to be printed again.
        let of_shape = *sizes.entry(part.occurrence.shape).or_insert(own);
        rows += (if own == 0 { of_shape } else { own } + part.properties.path.len()) as u64;
    }
    write_zip(output, rows * MAX_ROW_BYTES, entries)
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;

    #[test]
    fn a_mirror_and_a_scale_are_taken_out_of_a_rigid_motion() {
        let turn = DAffine3::from_translation(DVec3::Y) * DAffine3::from_rotation_z(1.0);
        let matrix = turn * DAffine3::from_scale(DVec3::new(1.0, -1.0, 3.0));
        let (baked, motion) = Motions::Rigid.split(matrix);
        assert_eq!(baked, DAffine3::from_scale(DVec3::new(-1.0, 1.0, 3.0)));
        assert!((motion * baked).abs_diff_eq(matrix, 1e-15));
        assert_eq!(Motions::Rigid.split(turn), (DAffine3::IDENTITY, turn));
    }
}
