//! Writing each part as a group, with indices that count through the whole file.

mod materials;

use std::io::Write;

use cadconv_core::{Host, MeshView, NO_INDEX, Output, Parts, Result, units};
use cadconv_text::{Digits, Print, one_line, print_rows};

use materials::Materials;

/// Whose conventions the file follows.
#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    Cadconv,
    GWave,
    GObj,
    Gcv,
}

/// The numbers that a part's first vertex, texture vertex and normal have in the file.
#[derive(Clone, Copy)]
struct Firsts {
    vertex: usize,
    texcoord: usize,
    normal: usize,
}

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let dialect = match host.dialect() {
        "g-wave" => Dialect::GWave,
        "g-obj" => Dialect::GObj,
        "gcv" => Dialect::Gcv,
        _ => Dialect::Cadconv,
    };
    let mut materials = Materials::new(host, dialect);
    output.write_all(&header(host, dialect, &mut materials)?)?;
    let mut firsts = Firsts { vertex: 1, texcoord: 1, normal: 1 };
    // The vertices of a point cloud, which need `p` statements unless the file holds nothing else.
    let mut cloud = 0..0;
    while let Some(part) = parts.next_part()? {
        write_points(host, cloud.len(), |point| cloud.start + point, output)?;
        let mut mesh = part.mesh();
        if dialect != Dialect::Cadconv && !host.is_set("vertex-normals") {
            (mesh.normals, mesh.corner_normals) = (&[], &[]);
        }
        let mut heading = Vec::new();
        let face_materials = materials.start_part(&part, &mut heading);
        output.write_all(heading.put("g ").put(as_name(&part.properties.path, dialect)).put("\n"))?;
        write_vertices(host, mesh, output)?;
        print_rows(output, host.threads(), mesh.face_count(), |text, face| {
            if let Some(&[before, material]) =
                face_materials.get(face.wrapping_sub(1)..).and_then(<[_]>::first_chunk)
                && material != before
            {
                materials.print_use(material, text);
            }
            print_face(mesh, face, firsts, text);
        })?;
        let number = |vertex: u32| firsts.vertex + vertex as usize;
        print_rows(output, host.threads(), mesh.lines.len(), |text, line| {
            let [from, to] = mesh.lines[line].map(number);
            text.put("l ").integer(from).put(" ").integer(to).put("\n");
        })?;
        write_points(host, mesh.points.len(), |point| number(mesh.points[point]), output)?;
        cloud =
            if mesh.is_point_cloud() { firsts.vertex..firsts.vertex + mesh.positions.len() } else { 0..0 };
        firsts.vertex += mesh.positions.len();
        firsts.texcoord += mesh.texcoords.len();
        firsts.normal += mesh.normals.len();
    }
    if cloud.start > 1 {
        write_points(host, cloud.len(), |point| cloud.start + point, output)?;
    }
    materials.finish(host)
}

fn write_points(
    host: &Host,
    count: usize,
    number: impl Fn(usize) -> usize + Sync,
    output: &mut Output,
) -> Result<()> {
    print_rows(output, host.threads(), count, |text, point| {
        text.put("p ").integer(number(point)).put("\n");
    })
}

fn header(host: &Host, dialect: Dialect, materials: &mut Materials) -> Result<Vec<u8>> {
    let unit = units::label(host.required("units")?);
    let mut header =
        format!("# {} generated Wavefront OBJ file (Units {unit})\n", dialect.author()).into_bytes();
    if matches!(dialect, Dialect::GObj | Dialect::Gcv) {
        materials.name_library(&mut header);
    }
    match dialect {
        Dialect::Cadconv => {}
        Dialect::Gcv => _ = header.put("# BRL-CAD model\n"),
        Dialect::GWave | Dialect::GObj => {
            header.put("# BRL-CAD model: ").put(as_name(host.text("input").unwrap_or_default(), dialect));
            header.put("\n# BRL_CAD objects:");
            for object in host.list("objects") {
                header.put(" ").put(as_name(object, dialect));
            }
            header.put("\n");
        }
    }
    Ok(header)
}

impl Dialect {
    fn author(self) -> &'static str {
        if self == Self::Cadconv { "cadconv" } else { "BRL-CAD" }
    }
}

/// A name that can end a line. BRL-CAD's commands keep blanks, although they separate the names of several groups.
fn as_name(name: &[u8], dialect: Dialect) -> Vec<u8> {
    let mut name = one_line(name.trim_ascii_end());
    if dialect == Dialect::Cadconv {
        name.iter_mut().filter(|byte| **byte == b' ').for_each(|blank| *blank = b'_');
    }
    // A backslash there would join the next line to this one.
    if let Some(last @ b'\\') = name.last_mut() {
        *last = b'_';
    }
    name
}

fn write_vertices(host: &Host, mesh: MeshView, output: &mut Output) -> Result<()> {
    let digits = Digits::shortest_for(mesh.positions.as_flattened());
    print_rows(output, host.threads(), mesh.positions.len(), |text, vertex| {
        text.put("v").numbers(&mesh.positions[vertex], digits);
        if let Some(color) = mesh.vertex_colors.get(vertex).and_then(|color| color.get()) {
            text.numbers(&color.fractions(), Digits::Single);
        }
        text.put("\n");
    })?;
    for (keyword, numbers, width) in
        [("vt", mesh.texcoords.as_flattened(), 2), ("vn", mesh.normals.as_flattened(), 3)]
    {
        let digits = Digits::shortest_for(numbers);
        print_rows(output, host.threads(), numbers.len() / width, |text, row| {
            text.put(keyword).numbers(&numbers[row * width..][..width], digits).put("\n");
        })?;
    }
    Ok(())
}

#[inline]
fn print_face(mesh: MeshView, face: usize, firsts: Firsts, text: &mut Vec<u8>) {
    let vertices = mesh.triangles()[face];
    // All corners of a face must have the same form, so a detail that one lacks is left off the others.
    let picks = |count: usize, picks: &[u32]| {
        let picks = picks.as_chunks().0.get(face).copied().unwrap_or(vertices);
        (count > 0 && !picks.contains(&NO_INDEX)).then_some(picks)
    };
    let texcoords = picks(mesh.texcoords.len(), mesh.corner_texcoords);
    let normals = picks(mesh.normals.len(), mesh.corner_normals);
    text.put("f");
    for corner in 0..3 {
        text.put(" ").integer(firsts.vertex + vertices[corner] as usize);
        if let Some(texcoords) = texcoords {
            text.put("/").integer(firsts.texcoord + texcoords[corner] as usize);
        }
        if let Some(normals) = normals {
            text.put(if texcoords.is_some() { "/" } else { "//" })
                .integer(firsts.normal + normals[corner] as usize);
        }
    }
    text.put("\n");
}
