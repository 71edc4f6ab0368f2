//! A closed, bumpy torus in four encodings.
//!
//! It is computed as it is written: a child's peak memory starts from its parent's, which must stay small.

use std::f64::consts::TAU;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use glam::{DVec3, Vec3};

use crate::measure::Shape;

/// A folder with `text.stl`, `binary.stl`, `text.obj` and `binary.ply`, and what each holds.
pub struct Torus {
    pub folder: PathBuf,
    pub shape: Shape,
}

/// A square grid that is joined to itself both ways.
struct Grid {
    side: u32,
    /// For each step around: the cosine and sine of its angle, and of a multiple of it for the bumps.
    turns: Vec<[f64; 4]>,
}

impl Grid {
    fn new(side: u32) -> Self {
        let turn = |angle: f64| [angle.cos(), angle.sin(), (13.0 * angle).cos(), (17.0 * angle).sin()];
        Self { side, turns: (0..side).map(|step| turn(TAU * f64::from(step) / f64::from(side))).collect() }
    }

    fn point(&self, vertex: u32) -> Vec3 {
        let [ring, tube] = [vertex / self.side, vertex % self.side].map(|step| self.turns[step as usize]);
        let radius = 20.0 + ring[3] * tube[2];
        let out = 60.0 + radius * tube[0];
        DVec3::new(out * ring[0], out * ring[1], radius * tube[1]).as_vec3()
    }

    fn points(&self) -> impl Iterator<Item = Vec3> {
        (0..self.side * self.side).map(|vertex| self.point(vertex))
    }

    fn faces(&self) -> impl Iterator<Item = [u32; 3]> {
        let side = self.side;
        (0..side * side).flat_map(move |cell| {
            let at = |down: u32, along: u32| (cell / side + down) % side * side + (cell + along) % side;
            [[at(0, 0), at(1, 0), at(1, 1)], [at(0, 0), at(1, 1), at(0, 1)]]
        })
    }

    /// The normal and the corners of each face.
    fn facets(&self) -> impl Iterator<Item = [Vec3; 4]> {
        let corners = self.faces().map(|face| face.map(|vertex| self.point(vertex)));
        corners.map(|[a, b, c]| [(b - a).cross(c - a).normalize(), a, b, c])
    }

    fn triangles(&self) -> u32 {
        2 * self.side * self.side
    }
}

type Encoder = fn(&Grid, &mut BufWriter<File>) -> io::Result<()>;

/// Writes a torus of about so many triangles.
pub fn write(folder: &Path, triangles: u32) -> io::Result<Torus> {
    let grid = Grid::new((f64::from(triangles) / 2.0).sqrt().round().max(3.0) as u32);
    fs::create_dir(folder)?;
    let encoders: [(&str, Encoder); 4] =
        [("text.stl", text_stl), ("binary.stl", binary_stl), ("text.obj", obj), ("binary.ply", ply)];
    for (name, encode) in encoders {
        let mut file = BufWriter::new(File::create(folder.join(name))?);
        encode(&grid, &mut file)?;
        // So that no run is timed while these go to the disk.
        file.into_inner()?.sync_all()?;
    }
    let cone = |[_, a, b, c]: [Vec3; 4]| a.as_dvec3().dot(b.as_dvec3().cross(c.as_dvec3())) / 6.0;
    let shape = Shape { triangles: grid.triangles().into(), volume: grid.facets().map(cone).sum() };
    Ok(Torus { folder: folder.to_owned(), shape })
}

/// Three numbers as C's `%e` prints them, which is how most programs write STL.
fn scientific(point: Vec3) -> String {
    point.to_array().map(|value| cadconv_text::scientific(value.into(), 6)).join(" ")
}

fn text_stl(grid: &Grid, out: &mut BufWriter<File>) -> io::Result<()> {
    writeln!(out, "solid torus")?;
    for facet in grid.facets() {
        let [normal, a, b, c] = facet.map(scientific);
        writeln!(out, "facet normal {normal}\n outer loop")?;
        writeln!(out, "  vertex {a}\n  vertex {b}\n  vertex {c}\n endloop\nendfacet")?;
    }
    writeln!(out, "endsolid torus")
}

fn binary_stl(grid: &Grid, out: &mut BufWriter<File>) -> io::Result<()> {
    out.write_all(&[b' '; 80])?;
    out.write_all(&grid.triangles().to_le_bytes())?;
    for facet in grid.facets() {
        facet.into_iter().try_for_each(|point| write_floats(point, out))?;
        out.write_all(&[0, 0])?;
    }
    Ok(())
}

fn obj(grid: &Grid, out: &mut BufWriter<File>) -> io::Result<()> {
    grid.points().try_for_each(|point| writeln!(out, "v {:.6} {:.6} {:.6}", point.x, point.y, point.z))?;
    grid.faces().try_for_each(|[a, b, c]| writeln!(out, "f {} {} {}", a + 1, b + 1, c + 1))
}

fn ply(grid: &Grid, out: &mut BufWriter<File>) -> io::Result<()> {
    writeln!(out, "ply\nformat binary_little_endian 1.0\nelement vertex {}", grid.side * grid.side)?;
    writeln!(out, "property float x\nproperty float y\nproperty float z")?;
    writeln!(out, "element face {}\nproperty list uchar int vertex_indices\nend_header", grid.triangles())?;
    grid.points().try_for_each(|point| write_floats(point, out))?;
    for face in grid.faces() {
        out.write_all(&[3])?;
        out.write_all(face.map(u32::to_le_bytes).as_flattened())?;
    }
    Ok(())
}

fn write_floats(point: Vec3, out: &mut impl Write) -> io::Result<()> {
    out.write_all(point.to_array().map(f32::to_le_bytes).as_flattened())
}
