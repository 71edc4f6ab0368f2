//! Facets each shape once, and hands its mesh to all the parts that have it.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use cadconv_core::{Mesh, Occurrence, Result};
use cadconv_facet::{Instance, Placement, Scene};
use cadconv_geometry::{Bounds, transform};

/// The shapes of one conversion. Its parts go by their index among all sources.
pub(super) struct Instances {
    /// Whether the writer gets each shape once and in its own coordinates, in place of a moved copy for each part.
    are_kept: bool,
    uses: Vec<Option<Use>>,
    shapes: Vec<Shape>,
    costs: Vec<u64>,
}

/// One part's use of a shape.
struct Use {
    instance: Instance,
    /// The first part of the shape that also looks the same, if instances are kept; else this part.
    first_alike: usize,
}

struct Shape {
    original: Placement,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// Once it has been evaluated; an inner none if that failed.
    mesh: Option<Option<Mesh>>,
    /// How many parts have yet to take the mesh. It is freed with the last.
    takers: usize,
}

impl Instances {
    /// `placements` has none for each source that is a reader's part.
    pub fn new(scene: &Scene, placements: &[Option<&Placement>], are_kept: bool) -> Self {
        let found = scene.shapes(placements.iter().flatten().copied(), are_kept);
        let mut instances = found.instances.into_iter();
        let (mut takers, mut firsts) = (vec![0; found.originals.len()], HashMap::new());
        let (mut uses, mut costs) = (Vec::new(), Vec::new());
        for (index, placement) in placements.iter().enumerate() {
            let instance = placement.and_then(|_| instances.next().flatten());
            let is_copy = instance.is_some_and(|instance| takers[instance.shape] > 0);
            costs.push(placement.filter(|_| !is_copy).map_or(0, |placement| scene.cost(placement)));
            uses.push(instance.zip(*placement).map(|(instance, placement)| {
                let look = are_kept.then(|| scene.properties(placement));
                let key = look.map(|look| (instance.shape, look.color, look.shader));
                let first_alike = key.map_or(index, |key| *firsts.entry(key).or_insert(index));
                takers[instance.shape] += usize::from(first_alike == index);
                Use { instance, first_alike }
            }));
        }
        let shape = |(original, takers)| Shape { original, state: Mutex::new(State { mesh: None, takers }) };
        Self { are_kept, uses, shapes: found.originals.into_iter().zip(takers).map(shape).collect(), costs }
    }

    /// A rough measure of the work that each part takes.
    pub fn costs(&self) -> &[u64] {
        &self.costs
    }

    /// Where a part stands, in a `unit` of so many millimetres.
    pub fn occurrence(&self, index: usize, placement: &Placement, unit: f64) -> Occurrence {
        let mut occurrence = Occurrence::default();
        occurrence.members = placement.members();
        if let Some(Use { instance, first_alike }) = self.uses[index].as_ref().filter(|_| self.are_kept) {
            (occurrence.shape, occurrence.matrix) = (*first_alike as u64 + 1, instance.matrix());
            [3, 7, 11].into_iter().for_each(|at| occurrence.matrix[at] /= unit);
        }
        occurrence
    }

    /// The mesh of a part; none if the writer gets it with an earlier part.
    pub fn mesh(
        &self,
        index: usize,
        placement: &Placement,
        evaluate: impl Fn(&Placement) -> Result<Mesh>,
    ) -> Result<Option<Mesh>> {
        let Some(Use { instance, first_alike }) = &self.uses[index] else {
            return evaluate(placement).map(Some);
        };
        if *first_alike != index {
            return Ok(None);
        }
        let shape = &self.shapes[instance.shape];
        if self.are_kept {
            return shape.take(&evaluate).map_or_else(|| evaluate(&shape.original), Ok).map(Some);
        }
        let mut moved = shape.take(&evaluate);
        moved.iter_mut().for_each(|mesh| transform(mesh, &instance.matrix()));
        let is_finite = |mesh: &Mesh| mesh.positions.is_empty() || Bounds::of(&mesh.positions).is_finite();
        // A part that fails is evaluated again where it stands, so that the error has its own path.
        moved.filter(is_finite).map_or_else(|| evaluate(placement), Ok).map(Some)
    }
}

impl Shape {
    /// Its mesh, which the first to ask for it evaluates while any others wait; none if that fails.
    fn take(&self, evaluate: impl Fn(&Placement) -> Result<Mesh>) -> Option<Mesh> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.takers -= 1;
        let is_last = state.takers == 0;
        let mesh = state.mesh.get_or_insert_with(|| evaluate(&self.original).ok());
        if is_last { mesh.take() } else { mesh.clone() }
    }
}
