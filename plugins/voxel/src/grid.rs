//! The grid of cells, and the rays through it.

use cadconv_core::{Error, Host, Limit, MeshView, Result};
use cadconv_geometry::Bounds;
use cadconv_text::Scanner;
use glam::{DVec3, Vec3Swizzles};

/// A box that misses a whole millimetre by so little is only rounded.
const ROUNDING: f64 = 1e-9;

pub struct Grid {
    pub origin: DVec3,
    pub cell: DVec3,
    /// The rays along each side of a cell.
    pub rays: i64,
}

impl Grid {
    /// The grid that the flags ask for around some meshes. It is an error if it would be too much work.
    pub fn around(host: &Host, meshes: &[MeshView]) -> Result<Self> {
        let lowest = DVec3::from(Bounds::of(meshes.iter().flat_map(|mesh| mesh.positions)).min);
        let grid = Self {
            origin: (lowest + ROUNDING).floor(),
            cell: cell_size(host)?,
            rays: host.required("rays")?,
        };
        let work: f64 = meshes.iter().map(|&mesh| grid.work(mesh)).sum();
        let within =
            host.limits().check(Limit::Triangles, if work.is_nan() { u64::MAX } else { work as u64 });
        within
            .map(|()| grid)
            .map_err(|error| error.about("the cells are too small, as each counts as a triangle"))
    }

    /// A point in cells from the origin along X, and across that in rays, which are at the whole numbers.
    pub fn locate(&self, point: [f64; 3]) -> DVec3 {
        let cells = (DVec3::from(point) - self.origin) / self.cell;
        DVec3::new(cells.x, cells.y * self.rays as f64 - 0.5, cells.z * self.rays as f64 - 0.5)
    }

    pub fn center(&self, cell: [i64; 3]) -> DVec3 {
        self.origin + (DVec3::from(cell.map(|index| index as f64)) + 0.5) * self.cell
    }

    /// About how many cells a mesh fills, hits its triangles take, and rows of rays they span.
    fn work(&self, mesh: MeshView) -> f64 {
        let (mut volume, mut hits) = (0.0, 0.0);
        let start = mesh.positions.first().map_or(0.0, |&point| self.locate(point).x);
        for &triangle in mesh.triangles() {
            let [a, b, c] = mesh.corners_of(triangle).map(|corner| self.locate(corner));
            let area = (b - a).yz().perp_dot((c - a).yz()) / 2.0;
            volume += area * ((a.x + b.x + c.x) / 3.0 - start);
            hits += area.abs() + (a.max(b).max(c) - a.min(b).min(c)).z;
        }
        volume.abs() / (self.rays * self.rays) as f64 + hits
    }
}

fn cell_size(host: &Host) -> Result<DVec3> {
    let mut words = Scanner::new(host.text("cell-size").unwrap_or_default());
    let size =
        words.point().ok().map(DVec3::from).filter(|size| size.min_element() > 0.0 && !words.has_word());
    size.ok_or_else(|| {
        Error::new("-s/--cell-size needs three numbers above 0 in one word, such as '2 2 1'").usage()
    })
}
