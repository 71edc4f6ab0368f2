//! Small pictures, and a label that shows one.

use super::Sandbox;

/// A 40 x 20 rectangle in the plane z = 0, over which the coordinates run from 0 to 1.
pub const LABEL: &str = "mtllib in.mtl\nv 0 0 0\nv 40 0 0\nv 40 20 0\nv 0 20 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n\
    usemtl paper\nf 1/1 2/2 3/3 4/4\n";

/// Red and green over blue and yellow.
pub const QUARTERS: [[u8; 3]; 4] = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 0]];

/// A picture of two by two pixels, row by row from the top.
pub fn png(pixels: [[u8; 3]; 4]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 2, 2);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().unwrap().write_image_data(pixels.as_flattened()).unwrap();
    file
}

/// The same as an uncompressed BMP, whose rows run upward and have blue first.
pub fn bmp(pixels: [[u8; 3]; 4]) -> Vec<u8> {
    let header = [70, 0, 54, 40, 2, 2, 1 | 24 << 16, 0, 16, 0, 0, 0, 0].map(u32::to_le_bytes);
    let row =
        |row: &[[u8; 3]]| [row[0], row[1]].map(|[r, g, b]| [b, g, r]).concat().into_iter().chain([0, 0]);
    b"BM".iter().chain(header.as_flattened()).copied().chain(pixels.chunks(2).rev().flat_map(row)).collect()
}

/// A drawing by `cadconv`.
pub struct Picture {
    pub size: [usize; 2],
    pub pixels: Vec<[u8; 4]>,
}

impl Picture {
    pub fn of(sandbox: &Sandbox, name: &str) -> Self {
        let mut reader = png::Decoder::new(std::io::Cursor::new(sandbox.read(name))).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        Self { size: [frame.width as usize, frame.height as usize], pixels: bytes.as_chunks().0.to_vec() }
    }

    pub fn at(&self, x: usize, y: usize) -> [u8; 4] {
        self.pixels[y * self.size[0] + x]
    }

    /// The area that the model covers, in pixels, on a transparent background.
    pub fn coverage(&self) -> f64 {
        self.pixels.iter().map(|pixel| f64::from(pixel[3]) / 255.0).sum()
    }
}

impl Sandbox {
    /// Writes the label as `in.obj`, with these statements for its material, and the picture `four.png`.
    pub fn with_label(statements: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("in.obj", LABEL).write("in.mtl", format!("newmtl paper\n{statements}\n"));
        sandbox.write("four.png", png(QUARTERS));
        sandbox
    }

    /// The hue in each quarter of a label, drawn from above: a channel is either full or empty.
    pub fn quarters(&self, file: &str) -> [[u8; 3]; 4] {
        self.ok(&format!("cadconv --view top --width 40 --height 20 {file} seen.png"));
        let picture = Picture::of(self, "seen.png");
        let hue = |[x, y]: [usize; 2]| {
            [0, 1, 2].map(|channel| if picture.at(x, y)[channel] > 100 { 255 } else { 0 })
        };
        [[12, 6], [28, 6], [12, 14], [28, 14]].map(hue)
    }
}
