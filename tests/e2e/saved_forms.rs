//! A text file reads the same in every form that editors and other systems save it in.

use crate::support::{Sample, Sandbox};

type Form = fn(&str) -> Vec<u8>;

const FORMS: [(&str, Form); 12] = [
    ("mark", |text| format!("\u{feff}{text}").into()),
    ("utf16-le", |text| utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes)),
    ("utf16-be", |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
    ("utf16-unmarked", |text| utf16(text, u16::to_le_bytes)),
    ("crlf", |text| text.replace('\n', "\r\n").into()),
    ("cr", |text| text.replace('\n', "\r").into()),
    ("dos-end", |text| format!("{text}\x1a").into()),
    ("unended", |text| text.trim_end().into()),
    ("blank-lines-after", |text| format!("{text}\n \n").into()),
    ("upper", |text| text.to_uppercase().into()),
    ("lower", |text| text.to_lowercase().into()),
    ("commas", with_decimal_commas),
];

/// Where a format's own rules forbid a form: an extension, the form, and what the refusal says.
const REFUSED: [(&str, &str, &str); 21] = [
    ("asc", "upper", "line 1"),
    ("asc", "lower", "no key"),
    ("asc", "commas", "is not a number"),
    ("cg", "commas", "it has a comma"),
    ("k", "commas", "never a decimal mark"),
    ("coor", "commas", "line 4"),
    ("fg4", "commas", "it has a comma"),
    ("igs", "lower", "not a STEP or IGES file"),
    ("gltf", "upper", "broken JSON"),
    ("gltf", "lower", "broken JSON"),
    ("gltf", "commas", "2,0"),
    ("amf", "upper", "line"),
    ("amf", "lower", "broken XML"),
    ("amf", "commas", "line"),
    ("wrl", "upper", "no triangles"),
    ("wrl", "lower", "expected"),
    ("wrl", "lower", "no triangles"),
    ("wrl", "commas", "never a decimal mark"),
    ("x3d", "upper", "case"),
    ("x3d", "lower", "not VRML or X3D"),
    ("x3d", "commas", "line"),
];

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn with_decimal_commas(text: &str) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for at in 1..bytes.len() - 1 {
        if bytes[at] == b'.' && bytes[at - 1].is_ascii_digit() && bytes[at + 1].is_ascii_digit() {
            bytes[at] = b',';
        }
    }
    bytes
}

/// The coloured triangles that a sample gives when it and its partner are saved in a form, or the message.
fn convert(sample: &Sample, form: Form) -> Result<Vec<u8>, String> {
    let (sandbox, mut sample) = (Sandbox::new(), sample.clone());
    let save = |bytes: &[u8]| form(std::str::from_utf8(bytes).unwrap());
    sample.partner.iter_mut().for_each(|(_, bytes)| *bytes = save(bytes));
    let input = sample.write_as(&sandbox, ".", &save(&sample.bytes));
    let ran = sandbox.run(&format!("cadconv -q -r 0.1 --color viscam {input} out.stl"));
    if ran.status == 0 { Ok(sandbox.read("out.stl")) } else { Err(ran.stderr) }
}

#[test]
fn every_text_format_reads_the_same_however_it_was_saved() {
    let mut misread = Vec::new();
    let is_text = |sample: &Sample| !sample.bytes.contains(&0) && std::str::from_utf8(&sample.bytes).is_ok();
    for sample in Sample::all().into_iter().filter(is_text).filter(|sample| !sample.is_companion()) {
        let right = convert(&sample, |text| text.into()).unwrap();
        for (name, form) in FORMS {
            let mut refusals = REFUSED.iter().filter(|row| (row.0, row.1) == (sample.extension(), name));
            match convert(&sample, form) {
                Ok(found) if found == right => {}
                Err(message) if refusals.any(|(.., cause)| message.contains(cause)) => {}
                other => misread.push(format!("{} as {name}: {:?}", sample.name, other.map(|_| "differs"))),
            }
        }
    }
    assert!(misread.is_empty(), "{}", misread.join("\n"));
}
