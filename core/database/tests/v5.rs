//! Version 5 files: bytes against the format, round trips, and damage.

use cadconv_core::*;
use cadconv_database::{encode_mesh, read, write};
use cadconv_primitives::Shape;

const HEADER: &[u8] = b"\x76\x01\0\0\0\0\x01\x35";

fn file(objects: Vec<Object>) -> Result<Vec<u8>> {
    let (mut model, mut bytes) = (Model::default(), Vec::new());
    model.objects = objects;
    write(&model, &mut bytes).map(|()| bytes)
}

fn blob(name: &str, length: usize) -> Object {
    Object::new(name, Primitive { major: 1, minor: 99, bytes: (0..length).map(|at| at as u8).collect() })
}

fn tree(members: usize) -> Combination {
    let member = |at: usize| Member::placed(format!("m{at}"), [at as f64; 16]);
    Combination::from_list((0..members).map(|at| (Token::Subtract, member(at))))
}

#[test]
fn an_empty_database_has_the_default_title_and_units() {
    let global = b"\x76\x24\x20\0\x02\0\x0c\x08_GLOBAL\0\x47title\0Untitled BRL-CAD Database\0units\0";
    let expected = [HEADER, global, b"1.0000000000000000000000000e+00\0\0"].concat();
    let bytes = file(Vec::new()).unwrap();
    assert_eq!(bytes[..expected.len()].as_bstr(), expected.as_bstr());
    assert_eq!((bytes.len(), bytes[bytes.len() - 1]), (104, 0x35));
}

#[test]
fn a_combination_has_the_stored_layout() {
    let members = ["s", "r", "r0"].map(Member::new).into();
    let tokens = vec![Token::Leaf, Token::Leaf, Token::Leaf, Token::Intersect, Token::Intersect];
    let bytes = file(vec![Object::new("c", Combination { members, tokens })]).unwrap();
    assert!(bytes.contains_str(b"\0\0\x03\x0a\x05\x01s\0\xffr\0\xffr0\0\xff\x01\x01\x01\x03\x03"));
}

#[test]
fn objects_of_every_width_come_back_the_same() {
    let lengths = [0, 1, 255, 256, 2020, 2024, 2030, 2040, 65_535, 65_536, 524_260, 524_280];
    let mut objects: Vec<_> = lengths.map(|length| blob(&format!("b{length}"), length)).into();
    objects.extend([2, 50, 128, 20_000].map(|members| Object::region(format!("c{members}"), tree(members))));
    objects.extend([blob(&"n".repeat(300), 3), Object::new(&b"\xff \xfe"[..], Combination::default())]);
    objects[0].hidden = true;
    objects[1].attributes = [("empty", String::new()), ("long", "v".repeat(70_000))].into_iter().collect();
    assert_eq!(read(&file(objects.clone()).unwrap()).unwrap().objects, objects);
}

#[test]
fn joined_files_give_later_objects_a_prefix() {
    let one = |objects| file(objects).unwrap();
    let joined = [one(vec![blob("s", 1)]), one(vec![blob("s", 2), blob("A_s", 3)])].concat();
    assert_eq!(read(&joined).unwrap().objects, [blob("s", 1), blob("B_s", 2), blob("A_s", 3)]);
}

#[test]
fn free_space_is_passed_over() {
    let mut bytes = file(vec![blob("old", 9), blob("new", 9)]).unwrap();
    bytes[105] |= 2;
    assert_eq!(read(&bytes).unwrap().objects, [blob("new", 9)]);
}

#[test]
fn damage_is_refused_with_its_place() {
    let whole = file(vec![Object::region("r", tree(2))]).unwrap();
    for length in 105..whole.len() {
        assert_eq!(read(&whole[..length]).unwrap_err().position(), Some(Position::Byte(104)));
    }
    let operator = whole.rfind([1, 1, 4]).unwrap();
    for at in 0..whole.len() {
        let mut changed = whole.clone();
        changed[at] ^= 0x83;
        match read(&changed) {
            Err(error) if at == operator => {
                assert_eq!(error.to_string(), "byte 104: r: 130 is not an operator")
            }
            result => assert!(at != operator && (at >= 8 || result.is_err())),
        }
    }
}

#[test]
fn a_nul_in_a_name_or_attribute_is_refused() {
    let mut noted = blob("s", 0);
    noted.attributes.set("note", "a\0b");
    for object in [blob("a\0b", 0), noted, Object::new("c", Combination::union([Member::new("a\0b")]))] {
        assert!(file(vec![object]).unwrap_err().cause().contains("NUL"));
    }
}

#[test]
fn a_polygon_is_split_for_a_bot_and_kept_for_an_nmg() {
    let mut mesh = Mesh::default();
    mesh.positions = vec![[0., 0., 0.], [2., 0., 0.], [2., 2., 0.], [0., 2., 0.]];
    mesh.push_face(&[0, 1, 2, 3]);
    let mut solid = MeshSolid::new(mesh.clone());
    (solid.mode, solid.thicknesses) = (Mode::Plate, vec![0.5]);
    let stored = read(&file(vec![Object::new("plate", solid.clone())]).unwrap()).unwrap();
    let primitive = encode_mesh(&solid).unwrap();
    assert_eq!(stored.objects[0].body, primitive.clone().into());
    let Ok(Shape::Bot(bot)) = Shape::decode(&primitive) else { panic!("not a BoT") };
    assert_eq!((&bot.faces[..], &bot.thicknesses[..]), (&[[0, 1, 2], [0, 2, 3]][..], &[0.5, 0.5][..]));

    solid.storage = Storage::Nmg;
    let Ok(Shape::Nmg(nmg)) = Shape::decode(&encode_mesh(&solid).unwrap()) else { panic!("not an NMG") };
    assert_eq!(nmg.mesh, mesh);
}
