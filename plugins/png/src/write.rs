//! Draws the picture in bands, on all threads, and encodes them as they come.

use std::io::Write;
use std::ops::Range;

use cadconv_core::{Error, Host, Output, Parts, Result};
use cadconv_text::in_order;
use glam::{DVec2, DVec4};

use crate::camera::Camera;
use crate::raster::{Item, ProjectedPart, draw, samples_between};
use crate::shade::shade;

/// Samples along each side of a pixel.
const SAMPLES: usize = 3;
/// The rows of samples in a band.
const BAND: usize = 16 * SAMPLES;

struct Picture<'a> {
    camera: Camera,
    parts: Vec<ProjectedPart<'a>>,
    /// In samples.
    size: [usize; 2],
    /// Red, green, blue and opacity.
    background: DVec4,
}

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let pixels: [u32; 2] = [host.required("width")?, host.required("height")?];
    let size = pixels.map(|pixels| pixels as usize * SAMPLES);
    let parts = parts.all()?;
    let positions = parts.iter().flat_map(|part| part.mesh().positions);
    let is_drawing = parts.iter().all(|part| part.mesh().corners.is_empty());
    let camera = Camera::fit(host, size.map(|samples| samples as f64).into(), positions, is_drawing)?;
    let parts = parts.iter().map(|part| ProjectedPart::new(part, &camera)).collect();
    let backgrounds = [("white", DVec4::ONE), ("black", DVec4::W)];
    let background =
        backgrounds.into_iter().find(|(name, _)| host.is("background", name)).unwrap_or_default().1;
    let picture = Picture { camera, parts, size, background };

    let mut encoder = png::Encoder::new(output, pixels[0], pixels[1]);
    encoder.set_color(png::ColorType::Rgba);
    let mut writer = encoder.write_header().map_err(Error::new)?;
    let mut rows = writer.stream_writer().map_err(Error::new)?;
    let bands = picture.bands().into_iter().enumerate();
    in_order(
        host.threads(),
        bands,
        |(band, items)| picture.paint(band, &items),
        |mut painted| (&mut painted).try_for_each(|pixels| rows.write_all(&pixels)),
    )?;
    rows.finish().map_err(Error::new)?;
    writer.finish().map_err(Error::new)
}

impl Picture<'_> {
    /// What reaches into each band, or into the row on either side of it that outlines need.
    fn bands(&self) -> Vec<Vec<Item>> {
        let mut bands = vec![Vec::new(); self.size[1].div_ceil(BAND)];
        for (number, projected) in (0..).zip(&self.parts) {
            for element in projected.elements() {
                let [min, max] = projected.extent(element);
                let rows = samples_between(min.y, max.y, &(0..self.size[1]));
                if !rows.is_empty() && !samples_between(min.x, max.x, &(0..self.size[0])).is_empty() {
                    let rows = self.widened(rows);
                    bands[rows.start / BAND..rows.end.div_ceil(BAND)]
                        .iter_mut()
                        .for_each(|band| band.push((number, element)));
                }
            }
        }
        bands
    }

    fn widened(&self, rows: Range<usize>) -> Range<usize> {
        rows.start.saturating_sub(1)..(rows.end + 1).min(self.size[1])
    }

    /// The pixels of one band.
    fn paint(&self, band: usize, items: &[Item]) -> Vec<u8> {
        let [width, height] = self.size;
        let rows = band * BAND..((band + 1) * BAND).min(height);
        let drawn = self.widened(rows.clone());
        let samples = draw(&self.parts, items, width, &drawn);
        let sample = |x: usize, y: usize| {
            samples[(y.clamp(drawn.start, drawn.end - 1) - drawn.start) * width + x.min(width - 1)]
        };
        let color = |x: usize, y: usize| {
            let neighbours = [
                (DVec2::X, sample(x + 1, y).depth),
                (DVec2::NEG_X, sample(x.saturating_sub(1), y).depth),
                (DVec2::Y, sample(x, y + 1).depth),
                (DVec2::NEG_Y, sample(x, y.saturating_sub(1)).depth),
            ];
            let at = DVec2::new(x as f64, y as f64) + 0.5;
            shade(&self.camera, &self.parts, at, sample(x, y), neighbours, self.background == DVec4::W)
                .map_or(self.background, |color| color.extend(1.0))
        };
        let pixel = |x: usize, y: usize| {
            let sum: DVec4 = (0..SAMPLES * SAMPLES).map(|at| color(x + at % SAMPLES, y + at / SAMPLES)).sum();
            // PNG wants the colour of the covered samples alone, beside the fraction that they are.
            let mean = (sum.truncate() / sum.w.max(1.0)).extend(sum.w / (SAMPLES * SAMPLES) as f64);
            (mean * 255.0).round().to_array().map(|channel| channel as u8)
        };
        rows.step_by(SAMPLES)
            .flat_map(|y| (0..width).step_by(SAMPLES).flat_map(move |x| pixel(x, y)))
            .collect()
    }
}
