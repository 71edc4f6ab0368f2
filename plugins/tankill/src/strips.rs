//! Chains a mesh's triangles into one strip, in which every three points in a row are a triangle.

use std::collections::HashMap;

/// The vertices of the strip. A jump repeats the last vertex and doubles the next, which makes no triangle.
pub fn strip(triangles: &[[u32; 3]]) -> Vec<u32> {
    let edge = |a: u32, b: u32| [a.min(b), a.max(b)];
    // Two triangles at each edge; any more are reached by a jump.
    let mut at_edge: HashMap<[u32; 2], [usize; 2]> = HashMap::with_capacity(triangles.len() * 3 / 2);
    for (number, &[a, b, c]) in triangles.iter().enumerate() {
        for side in [edge(a, b), edge(b, c), edge(c, a)] {
            at_edge.entry(side).and_modify(|pair| pair[1] = number).or_insert([number; 2]);
        }
    }
    let (mut strip, mut is_done) = (Vec::new(), vec![false; triangles.len()]);
    for (first, &[a, b, c]) in triangles.iter().enumerate() {
        if std::mem::replace(&mut is_done[first], true) {
            continue;
        }
        strip.extend(strip.last().map(|&last| [last, a]).into_iter().flatten());
        strip.extend([a, b, c]);
        let (mut before, mut last) = (b, c);
        while let Some(&next) = at_edge[&edge(before, last)].iter().find(|&&next| !is_done[next]) {
            is_done[next] = true;
            let [a, b, c] = triangles[next];
            (before, last) = (last, a ^ b ^ c ^ before ^ last);
            strip.push(last);
        }
    }
    strip
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_cost_one_point_and_a_jump_makes_no_triangle() {
        assert_eq!(strip(&[[0, 1, 2], [7, 8, 9], [2, 1, 3], [2, 3, 4]]), [0, 1, 2, 3, 4, 4, 7, 7, 8, 9]);
        assert_eq!(strip(&[]), []);
    }
}
