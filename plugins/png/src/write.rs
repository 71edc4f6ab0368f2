//! Draws the picture in bands, on all threads, and encodes them as they come.

use std::io::Write;
use std::ops::Range;

use cadconv_core::{Error, Host, Output, Parts, Result};
use cadconv_text::in_order;
use glam::{DVec2, DVec4};

use crate::camera::Camera;
use crate::raster::{Element, Item, ProjectedPart, Sample, draw, samples_between};
use crate::shade::Scene;
use crate::textures::Textures;

/// Samples along each side of a pixel.
const SAMPLES: usize = 3;
/// The rows of samples in a band.
const BAND: usize = 16 * SAMPLES;
/// So many transparent surfaces show behind one another.
const MOST_LAYERS: usize = 8;
/// Surfaces that are nearer to each other than this many samples are one layer.
const LAYER_GAP: f64 = 1e-6;

struct Picture<'a> {
    scene: Scene<'a>,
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
    let textures = Textures::load(host, &parts)?;
    let parts = parts.iter().map(|part| ProjectedPart::new(part, &camera)).collect();
    let backgrounds = [("white", DVec4::ONE), ("black", DVec4::W)];
    let background =
        backgrounds.into_iter().find(|(name, _)| host.is("background", name)).unwrap_or_default().1;
    let scene = Scene { camera, parts, textures, is_on_black: background == DVec4::W };
    let picture = Picture { scene, size, background };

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
        for (number, projected) in (0..).zip(&self.scene.parts) {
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

    /// What each sample of some rows shows: the transparent surfaces, nearest first, and last the opaque one.
    ///
    /// This is depth peeling: each pass finds what is nearest behind that of the pass before.
    fn layers(&self, items: &[Item], rows: &Range<usize>) -> Vec<Vec<Sample>> {
        let (parts, width) = (&self.scene.parts, self.size[0]);
        let (clear, opaque): (Vec<Item>, _) =
            items.iter().partition(|item| parts[item.0 as usize].is_clear(item.1));
        let back = draw(parts, &opaque, (width, rows), |_, _, _| true);
        let is_there = |number: usize, (part, element): Item| {
            let at = DVec2::new((number % width) as f64, (rows.start + number / width) as f64) + 0.5;
            matches!(element, Element::Triangle(face) if self.scene.unlit(&parts[part as usize], face, at).w > 0.0)
        };
        let mut layers: Vec<Vec<Sample>> = Vec::new();
        while !clear.is_empty() && layers.len() < MOST_LAYERS {
            let layer = draw(parts, &clear, (width, rows), |number, depth, item| {
                let front = layers.last().map_or(f64::INFINITY, |layer| layer[number].depth);
                back[number].depth + LAYER_GAP < depth && depth < front - LAYER_GAP && is_there(number, item)
            });
            if layer.iter().all(|sample| sample.item.is_none()) {
                break;
            }
            layers.push(layer);
        }
        layers.push(back);
        layers
    }

    /// The pixels of one band.
    fn paint(&self, band: usize, items: &[Item]) -> Vec<u8> {
        let [width, height] = self.size;
        let rows = band * BAND..((band + 1) * BAND).min(height);
        let drawn = self.widened(rows.clone());
        let layers = self.layers(items, &drawn);
        let number = |x: usize, y: usize| {
            (y.clamp(drawn.start, drawn.end - 1) - drawn.start) * width + x.min(width - 1)
        };
        let shade = |layer: usize, x: usize, y: usize| {
            let sample = Some(layers[layer][number(x, y)]).filter(|sample| sample.item.is_some())?;
            // An outline is where nothing at all goes on at about this depth, in any layer.
            let depth =
                |x, y| layers.iter().map(|it| it[number(x, y)].depth).fold(f64::NEG_INFINITY, f64::max);
            let neighbours = [
                (DVec2::X, depth(x + 1, y)),
                (DVec2::NEG_X, depth(x.saturating_sub(1), y)),
                (DVec2::Y, depth(x, y + 1)),
                (DVec2::NEG_Y, depth(x, y.saturating_sub(1))),
            ];
            self.scene.shade(DVec2::new(x as f64, y as f64) + 0.5, sample, neighbours)
        };
        // Colours are multiplied by their opacity from here on.
        let color = |x: usize, y: usize| {
            let from_the_back = (0..layers.len()).rev().filter_map(|layer| shade(layer, x, y));
            from_the_back.fold(self.background, |behind, own| behind.lerp(own.with_w(1.0), own.w))
        };
        let pixel = |x: usize, y: usize| {
            let sum: DVec4 = (0..SAMPLES * SAMPLES).map(|at| color(x + at % SAMPLES, y + at / SAMPLES)).sum();
            // PNG wants the colour of the covered samples alone, beside the fraction that they are.
            let mean =
                (sum.truncate() / sum.w.max(f64::MIN_POSITIVE)).extend(sum.w / (SAMPLES * SAMPLES) as f64);
            (mean * 255.0).round().to_array().map(|channel| channel as u8)
        };
        rows.step_by(SAMPLES)
            .flat_map(|y| (0..width).step_by(SAMPLES).flat_map(move |x| pixel(x, y)))
            .collect()
    }
}
