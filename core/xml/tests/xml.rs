//! Documents and archives built in memory, read back through the public interface.

use std::io::{Cursor, Write};

use cadconv_core::{Limit, Limits, Position, Result};
use cadconv_xml::{Archive, Xml, index, number, unit, write_zip};

/// The name and text of each child of the root.
fn leaves(xml: &mut Xml) -> Result<Vec<String>> {
    let mut found = Vec::new();
    xml.children(|xml| {
        let name = xml.name().to_owned();
        found.push(format!("{name}={}", xml.text()?));
        Ok(())
    })?;
    Ok(found)
}

fn read(document: impl AsRef<[u8]>) -> Result<Vec<String>> {
    Xml::read_stream(&mut document.as_ref(), &Limits::default(), leaves)
}

fn zip_of(name: &str, content: &str) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let print = |output: &mut dyn Write| Ok(output.write_all(content.as_bytes())?);
    write_zip(&mut bytes, content.len() as u64, &[(name, &print)]).unwrap();
    bytes.into_inner()
}

#[test]
fn text_is_that_of_the_element_alone_with_references_resolved() {
    let document = "<r><a> 1 </a><b>x<i>skipped</i>&lt;&#65;<![CDATA[&y]]></b><!-- c --><c/></r>";
    assert_eq!(read(document).unwrap(), ["a=1", "b=x<A&y", "c="]);
}

#[test]
fn a_bare_ampersand_is_plain_text_in_content_and_in_attributes() {
    for name in ["salt & pepper", "R&D", "Q&A; more", "a&", "&&", "part &#2", "&nbsp;", "&;"] {
        let document = format!("<r k='{name} &lt;&#65;'><a>{name}</a><b>{name}&amp;</b></r>");
        assert_eq!(read(&document).unwrap(), [format!("a={name}"), format!("b={name}&")]);
        let value = Xml::read_stream(&mut document.as_bytes(), &Limits::default(), |xml| xml.attribute("k"));
        assert_eq!(value.unwrap(), format!("{name} <A"));
    }
}

#[test]
fn every_encoding_reads_alike() {
    let document = "<r><a>Träger €</a></r>";
    let utf16 = |order: fn(u16) -> [u8; 2]| document.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    for bytes in [
        [b"\xef\xbb\xbf", document.as_bytes()].concat(),
        [vec![0xff, 0xfe], utf16(u16::to_le_bytes)].concat(),
        utf16(u16::to_be_bytes),
        b"<r><a>Tr\xe4ger \x80</a></r>".to_vec(),
        b"<?xml version='1.0' encoding='ISO-8859-15'?><r><a>Tr\xe4ger \xa4</a></r>".to_vec(),
    ] {
        assert_eq!(read(bytes).unwrap(), ["a=Träger €"]);
    }
}

#[test]
fn a_character_may_straddle_two_blocks() {
    for padding in 0..3 {
        let text = "x".repeat(padding) + &"€".repeat(30_000);
        assert_eq!(read(format!("<r><a>{text}</a></r>")).unwrap(), [format!("a={text}")]);
    }
}

#[test]
fn a_namespace_ends_with_the_element_that_declares_it() {
    let mut document: &[u8] = br#"<r xmlns="one" xmlns:p="two"><a xmlns="three" p:k="v"/><b k="w"/></r>"#;
    let mut found = Vec::new();
    Xml::read_stream(&mut document, &Limits::default(), |xml| {
        xml.children(|xml| {
            let (namespace, name) = xml.resolved_name();
            found.push(format!("{namespace}:{name}:{}", xml.attribute_in("two", "k")?));
            Ok(())
        })
    })
    .unwrap();
    assert_eq!(found, ["three:a:v", "one:b:"]);
}

#[test]
fn a_broken_document_is_refused_at_its_line() {
    for (document, line, cause) in [
        ("<r>\n<a>\n</b></r>", 3, "broken XML"),
        ("<r>\r<a>1</a>\r", 3, "truncated"),
        ("<r/>\n<r/>", 2, "follows the end of the root"),
        ("<!DOCTYPE r [<!ENTITY e 'x'>]><r/>", 1, "never expanded"),
        ("", 1, "empty"),
    ] {
        let error = read(document).unwrap_err();
        assert!(error.cause().contains(cause), "{error}");
        assert_eq!(error.position(), Some(Position::Line(line)), "{error}");
    }
}

#[test]
fn nesting_is_limited() {
    let mut limits = Limits::default();
    limits.set(Limit::Nesting, 2);
    let read = |document: &str| Xml::read_stream(&mut document.as_bytes(), &limits, leaves);
    assert_eq!(read("<r><a>1</a></r>").unwrap(), ["a=1"]);
    assert!(read("<r><a><b>1</b></a></r>").is_err());
}

#[test]
fn an_archive_reads_back_and_its_errors_name_the_entry() {
    let bytes = zip_of("3D/a.model", "<r><a>1</a></r>");
    let mut archive = Archive::from_bytes(&bytes, &Limits::default()).unwrap().unwrap();
    assert_eq!(archive.names(), ["3D/a.model"]);
    assert_eq!(archive.read(0, leaves).unwrap(), ["a=1"]);
    assert_eq!(archive.text(0).unwrap(), "<r><a>1</a></r>");

    let bytes = zip_of("b.xml", "<r>");
    let mut archive = Archive::from_bytes(&bytes, &Limits::default()).unwrap().unwrap();
    assert!(archive.read(0, leaves).unwrap_err().cause().starts_with("b.xml: "));
}

#[test]
fn plain_text_is_no_archive_and_half_an_archive_is_an_error() {
    let (bytes, limits) = (zip_of("a", "<r/>"), Limits::default());
    assert!(Archive::from_bytes(b"<r/>", &limits).unwrap().is_none());
    assert!(Archive::from_bytes(&bytes[..bytes.len() / 2], &limits).is_err());
}

#[test]
fn values_are_strict() {
    assert_eq!((number(" -1.5e2 "), index(" 7")), (Ok(-150.0), Ok(7)));
    assert!(number("1,5").unwrap_err().cause().contains("decimal point"));
    assert!(number("inf").is_err() && index("-1").is_err());
    let unit = |name| unit(name, &["millimeter", "inch"]);
    assert_eq!((unit(""), unit("inch")), (Ok(1.0), Ok(25.4)));
    assert!(unit("meter").is_err() && unit("25.4").is_err());
}
