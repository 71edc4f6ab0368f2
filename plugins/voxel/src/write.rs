//! Goes through the grid one layer of cells at a time, and lists what the rays find.

use std::collections::BTreeSet;
use std::io::Write;

use cadconv_core::log::warn;
use cadconv_core::{Host, Key, MeshView, Output, Part, Parts, Result, bail};
use cadconv_text::{Digits, Print, one_line};

use crate::grid::Grid;
use crate::rays::{Hit, Triangle, stretches};

/// A fill that differs by less is only rounding.
const ROUNDING: f64 = 1e-9;
const DIGITS: Digits = Digits::Decimals(6);

/// A cell of a layer by its Y and X, a part, and how much of the cell that fills.
type Fill = ((i64, i64, u32), f64);

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let mut parts = parts.all()?;
    parts.retain(|part| part.properties.attributes.integer(Key::Air) == 0);
    if parts.is_empty() {
        bail!("nothing to write: all its regions are air");
    }
    let meshes: Vec<MeshView> = parts.iter().map(Part::mesh).collect();
    let (grid, least) = (Grid::around(host, &meshes)?, host.required::<f64>("least-fill")?);
    host.copy_old_output(output)?;

    let (mut waiting, mut active) = (triangles(&grid, &meshes), Vec::<Triangle>::new());
    let (mut layer, mut open, mut text) = (0, BTreeSet::new(), Vec::new());
    while let Some(next) = active.first().or(waiting.last()) {
        layer = layer.max(next.rows().start / grid.rays);
        let rows = layer * grid.rays..(layer + 1) * grid.rays;
        active.extend(std::iter::from_fn(|| waiting.pop_if(|triangle| triangle.rows().start < rows.end)));
        let mut hits = Vec::new();
        active.iter().for_each(|triangle| triangle.scan(&rows, &mut hits));
        for ((y, x, part), fill) in fills(hits, grid.rays, &mut open) {
            if fill > ROUNDING && fill >= least - ROUNDING {
                let center = grid.center([x, y, layer]);
                text.put("(")
                    .number(center.x, DIGITS)
                    .put(", ")
                    .number(center.y, DIGITS)
                    .put(", ")
                    .number(center.z, DIGITS);
                text.put(")\t/")
                    .put(one_line(&parts[part as usize].properties.path))
                    .put("\t")
                    .number(fill, DIGITS);
                output.write_all(text.put("\n"))?;
                text.clear();
            }
        }
        active.retain(|triangle| triangle.rows().end > rows.end);
        layer += 1;
    }
    for part in open {
        warn!(
            "{}: it is open, and fills nothing along the rays that meet its gaps",
            parts[part as usize].properties.path
        );
    }
    Ok(())
}

/// Those that a ray may hit, the lowest last.
fn triangles(grid: &Grid, meshes: &[MeshView]) -> Vec<Triangle> {
    let of_mesh = |(part, mesh): (u32, &MeshView)| {
        let corners = |&triangle: &[u32; 3]| mesh.corners_of(triangle).map(|corner| grid.locate(corner));
        Vec::from_iter(mesh.triangles().iter().map(|triangle| Triangle { part, corners: corners(triangle) }))
    };
    let mut all: Vec<_> = (0..).zip(meshes).flat_map(of_mesh).filter(|it| !it.rows().is_empty()).collect();
    all.sort_by_cached_key(|triangle| std::cmp::Reverse(triangle.rows().start));
    all
}

/// The fills of a layer in the order of the list. `open` gains the parts that a ray enters and does not leave.
fn fills(mut hits: Vec<Hit>, rays: i64, open: &mut BTreeSet<u32>) -> Vec<Fill> {
    hits.sort_unstable_by(|a, b| a.ray.cmp(&b.ray).then(a.x.total_cmp(&b.x)));
    let (mut fills, share) = (Vec::new(), 1.0 / (rays * rays) as f64);
    let row_of = |hit: &Hit| (hit.ray.0, hit.ray.1.div_euclid(rays));
    for row in hits.chunk_by(|a, b| row_of(a) == row_of(b)) {
        let ((part, y), mut ends) = (row_of(&row[0]), Vec::new());
        for ray in row.chunk_by(|a, b| a.ray == b.ray) {
            match stretches(ray) {
                Some(inside) => ends.extend(inside.flat_map(|[start, end]| [(start, 1), (end, -1)])),
                None => _ = open.insert(part),
            }
        }
        ends.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut inside = 0;
        for pair in ends.windows(2) {
            let (start, end) = (pair[0].0, pair[1].0);
            inside += pair[0].1;
            for x in (start.floor() as i64..end.ceil() as i64).take_while(|_| inside > 0) {
                let more = (end.min(x as f64 + 1.0) - start.max(x as f64)) * f64::from(inside) * share;
                match fills.last_mut() {
                    Some((cell, fill)) if *cell == (y, x, part) => *fill += more,
                    _ => fills.push(((y, x, part), more)),
                }
            }
        }
    }
    fills.sort_unstable_by_key(|&(cell, _)| cell);
    fills
}
