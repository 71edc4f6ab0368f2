//! Where nodes and their instances stand.

use cadconv_core::{Limit, Result, bail};
use glam::{DAffine3, DMat4, DQuat, DVec4};

use super::data::Data;
use crate::schema::{Instancing, Node};

/// A node's matrix in its parent.
pub fn local(node: &Node) -> DAffine3 {
    node.matrix.as_ref().map_or_else(|| compose(node.translation, node.rotation, node.scale), from_columns)
}

/// A matrix of 16 numbers, whose last row is taken to be `0 0 0 1`.
pub fn from_columns(numbers: &[f64; 16]) -> DAffine3 {
    DAffine3::from_mat4(DMat4::from_cols_array(numbers))
}

/// The matrices of a node's instances in that node. `placements` counts those of the whole file.
pub fn instances(data: &Data, instancing: &Instancing, placements: &mut u64) -> Result<Vec<DAffine3>> {
    let attribute = |name: &str, components| {
        instancing.attributes.get(name).map(|&index| data.accessor(index, &[components])).transpose()
    };
    let parts = [attribute("TRANSLATION", 3)?, attribute("ROTATION", 4)?, attribute("SCALE", 3)?];
    let count = parts.iter().flatten().next().map_or(1, |elements| elements.count);
    if parts.iter().flatten().any(|elements| elements.count != count) {
        bail!("the accessors of its instances differ in their counts");
    }
    *placements += count as u64;
    data.limits.check(Limit::Placements, *placements)?;
    let [translations, rotations, scales] = parts.each_ref().map(Option::as_ref);
    let matrix = |at| {
        compose(
            translations.map(|it| it.get(at)),
            rotations.map(|it| it.get(at)),
            scales.map(|it| it.get(at)),
        )
    };
    Ok((0..count).map(matrix).collect())
}

fn compose(translation: Option<[f64; 3]>, rotation: Option<[f64; 4]>, scale: Option<[f64; 3]>) -> DAffine3 {
    // A quaternion that was rounded would shear a little.
    let rotation = rotation.map(DVec4::from).filter(|&it| it != DVec4::ZERO).map(DVec4::normalize);
    DAffine3::from_scale_rotation_translation(
        scale.unwrap_or([1.0; 3]).into(),
        rotation.map_or(DQuat::IDENTITY, DQuat::from_vec4),
        translation.unwrap_or_default().into(),
    )
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;

    #[test]
    fn a_node_scales_then_turns_then_moves() {
        let matrix = compose(Some([0.0, 0.0, 5.0]), Some([0.0, 0.0, 0.7, 0.7]), Some([2.0, 3.0, 4.0]));
        assert!(matrix.transform_point3(DVec3::ONE).abs_diff_eq(DVec3::new(-3.0, 2.0, 9.0), 1e-12));
    }
}
