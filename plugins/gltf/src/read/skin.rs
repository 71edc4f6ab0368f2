//! Skins, applied as the nodes stand: linear blend skinning.

use cadconv_core::{Mesh, Result, bail};
use glam::{DAffine3, DMat3, DMat4, DVec3};

use super::data::Data;
use super::elements::Elements;
use super::transform::from_columns;
use crate::schema::Integer;

/// For each joint of a skin, the matrix from the stored vertices to the scene. `world` has those of all nodes.
pub fn joint_matrices(data: &Data, skin: Integer, world: &[DAffine3]) -> Result<Vec<DAffine3>> {
    let skin = skin.of(&data.root.skins, "skin")?;
    let inverses = skin.inverse_bind_matrices.map(|index| data.accessor(index, &[16])).transpose()?;
    if inverses.as_ref().is_some_and(|inverses| inverses.count < skin.joints.len()) {
        bail!("its skin has fewer inverse bind matrices than joints");
    }
    let inverse = |at| inverses.as_ref().map_or(DAffine3::IDENTITY, |all| from_columns(&all.get(at)));
    skin.joints.iter().enumerate().map(|(at, joint)| Ok(*joint.of(world, "node")? * inverse(at))).collect()
}

/// Moves each vertex by the weighted mean of its joints' matrices.
///
/// `influences` are pairs of joints and weights, and `used` has each vertex's index in them.
pub fn apply(mesh: &mut Mesh, used: &[u32], influences: &[[Elements; 2]], joints: &[DAffine3]) -> Result<()> {
    let mut mirrored = 0;
    for (vertex, &index) in used.iter().enumerate() {
        let mut sum = DMat4::ZERO;
        for [numbers, weights] in influences {
            let pairs = numbers.get::<4>(index as usize).into_iter().zip(weights.get::<4>(index as usize));
            for (joint, weight) in pairs.filter(|&(_, weight)| weight != 0.0) {
                sum += DMat4::from(*Integer(joint as usize).of(joints, "joint")?) * weight;
            }
        }
        // The last entry is the sum of the weights, which rounding leaves a little off 1.
        if sum.w_axis.w == 0.0 {
            continue;
        }
        let matrix = DAffine3::from_mat4(sum / sum.w_axis.w);
        mesh.positions[vertex] = matrix.transform_point3(mesh.positions[vertex].into()).into();
        let (DMat3 { x_axis: x, y_axis: y, z_axis: z }, volume) =
            (matrix.matrix3, matrix.matrix3.determinant());
        mirrored += usize::from(volume < 0.0);
        if let Some(normal) = mesh.normals.get_mut(vertex) {
            let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
            *normal = (cofactors * DVec3::from(*normal) * volume.signum()).into();
        }
    }
    if 2 * mirrored > used.len() {
        mesh.corners.as_chunks_mut::<3>().0.iter_mut().for_each(|triangle| triangle.swap(1, 2));
    }
    Ok(())
}
