//! Measures a parameter in steps of equal cost.

use super::survey::{Joint, Stretch, sections};
use crate::geometry::{Interval, along, interpolate};

/// The least cost of a whole section, so that places rise strictly.
const LEAST_COST: f64 = 1e-9;

/// Maps a parameter to a *place*, which grows by at most 1 in a step, and back. Both maps are piecewise linear.
pub struct Ruler {
    parameters: Vec<f64>,
    places: Vec<f64>,
    /// The places of each section's ends, and its number of steps.
    sections: Vec<(Interval, f64)>,
    /// The places of the corners.
    pub corners: Vec<f64>,
}

impl Ruler {
    /// From the cost of each stretch. Each section is lengthened to a whole number of steps, unless all is one step.
    pub fn new(stretches: &[Stretch], mut costs: &[f64]) -> Self {
        let (parameters, places) = (vec![stretches[0].range[0]], vec![0.0]);
        let (mut ruler, mut place) =
            (Self { parameters, places, sections: Vec::new(), corners: Vec::new() }, 0.0);
        for section in sections(stretches) {
            let own;
            (own, costs) = costs.split_at(section.len());
            let padding = LEAST_COST / own.len() as f64;
            let total = own.iter().sum::<f64>() + LEAST_COST;
            let (start, steps) = (place, whole_steps(total));
            let scale = if total > 1.0 || section.len() < stretches.len() { steps / total } else { 1.0 };
            for (stretch, cost) in section.iter().zip(own) {
                place += (cost + padding) * scale;
                ruler.parameters.push(stretch.range[1]);
                ruler.places.push(place);
            }
            ruler.sections.push(([start, place], steps));
            ruler.corners.extend((section[0].joint == Joint::Corner).then_some(start));
        }
        ruler
    }

    pub fn place(&self, parameter: f64) -> f64 {
        interpolate(&self.parameters, &self.places, parameter)
    }

    pub fn parameter(&self, place: f64) -> f64 {
        interpolate(&self.places, &self.parameters, place)
    }

    /// The number of its steps. It is real, as it may be beyond any limit.
    pub fn steps(&self) -> f64 {
        self.sections.iter().map(|section| section.1).sum()
    }

    /// The places at which its steps start and end.
    pub fn marks(&self) -> Vec<f64> {
        let ends = |&(range, steps): &(Interval, f64)| {
            (1..=steps as usize).map(move |step| along(range, step as f64 / steps))
        };
        [0.0].into_iter().chain(self.sections.iter().flat_map(ends)).collect()
    }
}

/// The steps that cover a cost. Many come in fours, so that a circle has vertices on both its axes.
fn whole_steps(cost: f64) -> f64 {
    match (cost - 0.01).ceil() {
        few if few <= 8.0 => few.max(1.0),
        many => 4.0 * (many / 4.0).ceil(),
    }
}
