//! A plugin that misbehaves as its `--fault` flag says.

use std::io::Write;

use cadconv_core::{Builder, Converter, Host, Input, Mesh, Output, Parts, Properties, Result, log};

struct Faulty;

cadconv_core::export!("faulty", Faulty);

impl Converter for Faulty {
    const DECLARATION: &str = r#"
        read.flags.fault = { type = "text" }
        read.flags.confine = { type = "integer" }
        write.flags.fault = { type = "text" }
    "#;

    fn recognize(input: &Input) -> bool {
        input.bytes() == b"faulty"
    }

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        log::warn!("a warning from the plugin");
        log::info!("progress from the plugin");
        assert!(!host.is("fault", "panic") && input.bytes() != b"panic", "the reader gave up");
        if host.is("fault", "shrink") {
            std::fs::write(input.path(), "")?;
            std::hint::black_box(input.bytes().iter().map(|&byte| u64::from(byte)).sum::<u64>());
        }
        match input.bytes() {
            b"abort" => std::process::abort(),
            b"hang" => std::thread::sleep(std::time::Duration::from_secs(60)),
            _ => {}
        }
        if host.is("fault", "greed") || input.bytes() == b"greed" {
            std::hint::black_box(vec![1u8; 1 << 40]);
        }
        if host.is("fault", "include") {
            log::warn!("confine is {:?}", host.number::<u32>("confine"));
            // It would do without.
            let _ = host.open("../elsewhere".as_ref());
        }
        let last = if host.is("fault", "index") { 7 } else { 2 };
        let mesh = Mesh::from_triangles(vec![[0., 0., 0.], [1., 0., 0.], [0., 1., 0.]], vec![[0, 1, last]]);
        model.add_part(&Properties::default(), &mesh).map(drop)
    }

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        parts.next_part()?;
        output.write_all(&[b'x'; 1 << 20])?;
        assert!(!host.is("fault", "panic"), "the writer gave up");
        if host.is("fault", "stall") {
            println!("stalling");
            std::thread::sleep(std::time::Duration::from_secs(60));
        }
        Ok(())
    }
}
