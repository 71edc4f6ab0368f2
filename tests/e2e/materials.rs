//! Materials and their pictures, from format to format.

use serde_json::json;

use crate::support::gltf::Glb;
use crate::support::pictures::{LABEL, Picture, QUARTERS, bmp, png};
use crate::support::{Sandbox, assert_has, zip};

const MODEL: &str = "3D/3dmodel.model";
const MIRRORED: [[u8; 3]; 4] = [QUARTERS[1], QUARTERS[0], QUARTERS[3], QUARTERS[2]];

/// The pictures that lie in a folder.
fn pictures_in(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    sandbox.files().into_keys().filter(|name| name.starts_with(folder) && name.ends_with(".png")).collect()
}

#[test]
fn a_picture_is_inside_gltf_byte_for_byte_with_v_running_down() {
    let sandbox = Sandbox::with_label("Kd 0 0 0\nd 0.5\nPm 0.75\nPr 0.25\nmap_Kd -clamp on four.png");
    assert_eq!(sandbox.ok("cadconv in.obj out.glb").stderr, "");
    let glb = Glb::of(&sandbox.read("out.glb"));
    assert!(glb.view(&glb.json["images"][0]["bufferView"]) == png(QUARTERS));
    let surface = json!({
        "baseColorFactor": [1.0, 1.0, 1.0, 0.5], "baseColorTexture": { "index": 0 },
        "metallicFactor": 0.75, "roughnessFactor": 0.25,
    });
    let paper = json!({ "name": "paper", "pbrMetallicRoughness": surface, "alphaMode": "BLEND", "doubleSided": true });
    assert_eq!(glb.json["materials"], json!([paper]));
    assert_eq!(glb.json["samplers"], json!([{ "wrapS": 33071, "wrapT": 33071 }]));
    let attributes = &glb.json["meshes"][0]["primitives"][0]["attributes"];
    let mut vertices =
        glb.elements::<3>(&attributes["POSITION"]).into_iter().zip(glb.elements(&attributes["TEXCOORD_0"]));
    assert!(vertices.all(|([x, y, _], pair)| pair == [x / 40.0, 1.0 - y / 20.0]));

    sandbox.ok("cadconv out.glb 'my label.obj'");
    assert_has(
        &sandbox.text("my label.mtl"),
        &["newmtl paper\n", "d 0.5\n", "Pm 0.75\nPr 0.25\nmap_Kd -clamp on my_label_"],
    );
}

#[test]
fn a_picture_goes_through_every_format_that_holds_one() {
    let sandbox = Sandbox::with_label("map_Kd four.png");
    assert_eq!(sandbox.quarters("in.obj"), QUARTERS);
    let chain =
        "mkdir out; cadconv in.obj a.3mf; cadconv a.3mf out/b.ply; cadconv --compress out/b.ply c.gltf";
    assert!(!sandbox.ok(&format!("{chain}; cadconv c.gltf out/d.obj")).stderr.contains("texture"));
    assert_eq!(sandbox.quarters("out/d.obj"), QUARTERS);
    let beside = pictures_in(&sandbox, "out/");
    assert_eq!(beside.len(), 2);
    assert!(
        beside
            .iter()
            .all(|name| sandbox.read(name) == png(QUARTERS) && name.len() == "out/b_12345678.png".len())
    );
    // The picture that the second output needs is the first one's input.
    sandbox.ok("cadconv out/d.obj out/d.ply");
    assert_eq!(pictures_in(&sandbox, "out/"), beside);
}

#[test]
fn equal_pictures_are_stored_once_and_faces_without_one_keep_their_colours() {
    let sandbox = Sandbox::with_label("map_Kd four.png\nnewmtl copy\nmap_Kd same.png\nnewmtl blue\nKd 0 0 1");
    let more = "usemtl copy\nf 1/1 2/2 3/3\nusemtl blue\nf 1 2 3\n";
    sandbox.write("same.png", png(QUARTERS)).write("in.obj", format!("{LABEL}{more}"));
    sandbox.ok("cadconv in.obj a.glb; cadconv in.obj a.3mf; cadconv --ascii in.obj a.ply");
    let json = Glb::of(&sandbox.read("a.glb")).json;
    assert_eq!(["materials", "images"].map(|array| json[array].as_array().unwrap().len()), [3, 1]);
    assert_has(
        &sandbox.entry("a.3mf", MODEL),
        &["<base name=\"blue\" displaycolor=\"#0000FF\"/>", "texid=\"1\""],
    );
    assert_has(
        &sandbox.entry("a.3mf", "3D/_rels/3dmodel.model.rels"),
        &["/3D/Textures/picture1.png", "3dtexture"],
    );
    let ply = sandbox.text("a.ply");
    assert_has(&ply, &["property int texnumber\n", " 0 255 255 255\n", " -1 0 0 255\n"]);
    assert_eq!(ply.matches("comment TextureFile a_").count(), 1);
}

#[test]
fn a_picture_is_found_from_another_machine_and_told_by_its_content() {
    let sandbox = Sandbox::with_label("map_Kd -s -1 1 -o 1 0 C:\\Users\\me\\My Maps\\OLD #1.JPG");
    sandbox.write("old #1.jpg", bmp(QUARTERS)).ok("mkdir out; cadconv --confine in.obj out/a.obj");
    assert!(sandbox.read(&pictures_in(&sandbox, "out/")[0]).starts_with(b"\x89PNG"));
    assert_eq!(sandbox.quarters("out/a.obj"), MIRRORED);
}

#[test]
fn what_is_missing_or_no_picture_is_named_and_leaves_the_colour() {
    for name in ["nowhere.png", "notes.png", "cut.bmp", "folder.png"] {
        let sandbox = Sandbox::with_label(&format!("Kd 0 0 1\nmap_Kd {name}"));
        sandbox
            .write("notes.png", "private notes")
            .write("cut.bmp", &bmp(QUARTERS)[..60])
            .write("folder.png/a", "");
        assert_has(&sandbox.ok("cadconv in.obj out.glb").stderr, &["warning", name]);
        let glb = Glb::of(&sandbox.read("out.glb"));
        assert_eq!(
            glb.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"],
            json!([0.0, 0.0, 1.0, 1.0])
        );
        assert!(glb.json["images"].is_null() && !String::from_utf8_lossy(&glb.data).contains("private"));
    }
}

#[test]
fn a_confined_input_names_no_picture_outside_its_folder() {
    let sandbox = Sandbox::with_label("map_Kd ../four.png");
    sandbox.ok("mkdir own; mv in.obj in.mtl own; cadconv own/in.obj free.glb");
    sandbox.refuses("cadconv --confine own/in.obj out.glb", &["four.png", "outside"]);
    sandbox.ok("ln -s ../four.png own/four.png");
    sandbox.refuses("cadconv --confine own/in.obj out.glb", &["four.png", "outside"]);
    // A format that holds no pictures does not look for them.
    sandbox.ok("cadconv --confine own/in.obj out.stl");
}

#[test]
fn all_that_a_format_cannot_hold_is_said() {
    let sandbox = Sandbox::with_label("Kd 1 0 0\nPm 1\nmap_Kd -clamp on four.png\nmap_bump four.png");
    for (command, phrases) in [
        ("in.obj a.stl", &["texture pictures", "metalness"][..]),
        ("in.obj a.g", &["texture pictures"]),
        ("in.obj a.3mf", &["cannot tint", "not of the base colour"]),
        ("in.obj a.ply", &["cannot tint", "clamped"]),
        ("--to obj in.obj -", &["texture pictures"]),
        ("--ascii --to ply in.obj -", &["texture pictures"]),
    ] {
        assert_has(&sandbox.ok(&format!("cadconv {command}")).stderr, phrases);
    }
    sandbox.write("in.obj", format!("{LABEL}f 1 2 3\n"));
    assert_has(&sandbox.ok("cadconv in.obj a.glb").stderr, &["1 faces that have no texture coordinates"]);
}

#[test]
fn opacity_reaches_a_database_vrml_and_a_drawing() {
    let sandbox = Sandbox::with_label("Kd 1 0 0\nTr 0.6\nnewmtl solid\nKd 0 0 1\nTr 1");
    sandbox.ok("cadconv in.obj a.asc; cadconv in.obj a.wrl");
    assert_has(&sandbox.text("a.asc"), &["plastic {tr 0.600}"]);
    assert_has(&sandbox.text("a.wrl"), &["transparency 0.6"]);

    sandbox.write(
        "in.obj",
        format!("{LABEL}v 0 0 -5\nv 20 0 -5\nv 20 20 -5\nv 0 20 -5\nusemtl solid\nf 5 6 7 8\n"),
    );
    sandbox.ok("cadconv --view top --width 40 --height 20 --background transparent in.obj a.png");
    let picture = Picture::of(&sandbox, "a.png");
    let ([red, _, blue, covered], [.., clear]) = (picture.at(10, 10), picture.at(30, 10));
    assert_eq!((covered, clear), (255, 102));
    assert!((f64::from(red) / f64::from(blue) - 0.4 / 0.6).abs() < 0.02);
}

#[test]
fn the_picture_of_a_vrml_or_x3d_shape_replaces_its_colour() {
    let sandbox = Sandbox::with_label("");
    let (points, pairs) = ("0 0 0, 40 0 0, 40 20 0, 0 20 0", "0 0, 1 0, 1 1, 0 1");
    let vrml = format!(
        "#VRML V2.0 utf8\nShape {{ appearance Appearance {{ material Material {{ diffuseColor 0 0 0 }}\n\
         texture ImageTexture {{ url [\"https://example.invalid/a.png\" \"four.png\"] }} }}\n\
         geometry IndexedFaceSet {{ coord Coordinate {{ point [{points}] }} coordIndex [0 1 2 3]\n\
         texCoord TextureCoordinate {{ point [{pairs}] }} texCoordIndex [1 0 3 2] }} }}"
    );
    let x3d = format!(
        "<X3D><Scene><Shape><Appearance><ImageTexture url='\"four.png\"'/><TextureTransform scale='-1 1'/></Appearance>\
         <IndexedFaceSet coordIndex='0 1 2 3'><Coordinate point='{points}'/><TextureCoordinate point='{pairs}'/>\
         </IndexedFaceSet></Shape></Scene></X3D>"
    );
    sandbox.write("in.wrl", vrml).write("in.x3d", x3d);
    assert_eq!([sandbox.quarters("in.wrl"), sandbox.quarters("in.x3d")], [MIRRORED; 2]);
}

#[test]
fn a_picture_stays_in_place_where_a_negative_volume_is_cut_out() {
    let sandbox = Sandbox::with_label("map_Kd four.png");
    let slab = "v 0 0 -2\nv 40 0 -2\nv 40 20 -2\nv 0 20 -2\nf 8/4 7/3 6/2 5/1\n\
        f 1/1 5/1 6/2 2/2\nf 2/2 6/2 7/3 3/3\nf 3/3 7/3 8/4 4/4\nf 4/4 8/4 5/1 1/1\n";
    let punch = "v 19 9 -9\nv 22 9 -9\nv 19 12 -9\nv 20 10 90\nf 9 11 10\nf 9 10 12\nf 10 11 12\nf 11 9 12\n";
    sandbox.write("in.obj", format!("{LABEL}{slab}usemtl\n{punch}")).ok("cadconv in.obj whole.3mf");
    let volume = |first, last, kind| {
        format!(
            "<volume firstid='{first}' lastid='{last}'><metadata type='volume' key='volume_type' value='{kind}'/></volume>"
        )
    };
    let id = sandbox.entry("whole.3mf", MODEL).split("<object id=\"").nth(1).unwrap()[..1].to_owned();
    let volumes = volume(0, 11, "ModelPart") + &volume(12, 15, "NegativeVolume");
    let config = format!("<config><object id='{id}'>{volumes}</object></config>");
    sandbox.write(
        "in.3mf",
        zip::with_entry(&sandbox.read("whole.3mf"), "Metadata/Slic3r_PE_model.config", &config),
    );
    assert_eq!(sandbox.quarters("in.3mf"), QUARTERS);
    sandbox.ok("cadconv in.3mf out.stl");
    assert!((1590.0..1595.0).contains(&sandbox.mesh("out.stl").volume()));
}

#[test]
fn a_plugin_in_c_carries_pictures_and_gets_instances() {
    let sandbox = Sandbox::with_label("");
    sandbox.ok(
        "cc -shared -fPIC -I \"$SOURCE/core/api/include\" -o decal.so \"$SOURCE/examples/decal-c/decal.c\"",
    );
    sandbox.register("decal", &sandbox.path("decal.so")).write("in.decal", "40 20 four.png\n");
    assert_eq!(sandbox.quarters("in.decal"), QUARTERS);

    sandbox.ok("mkdir out; cadconv in.decal out/a.decal");
    let name = &pictures_in(&sandbox, "out/")[0]["out/".len()..];
    assert_eq!(
        sandbox.text("out/a.decal"),
        format!("in: shape 0 at 0 0 0, 2 triangles, opacity 1, {name}\n")
    );
    sandbox.write_database("in.g", &crate::support::models::table()).ok("cadconv in.g b.decal");
    let legs = "table/leg.r: shape 2 at 0 0 0, 12 triangles, opacity 1\ntable/leg.r: shape 2 at 90 50 0, 0 triangles, opacity 1\n";
    assert!(sandbox.text("b.decal").ends_with(legs));
}
