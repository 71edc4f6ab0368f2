//! The solids or trimmed surfaces of an IGES file that the engine wrote, to be copied into ours.

use super::file::{Entity, File, PARAMETER_COLUMNS, Status};

/// Some solids or trimmed surfaces, which are its roots, and all that they refer to.
pub struct Excerpt {
    /// The roots come last, and nothing points to them. Pointers are as in a file that had only these entities.
    entities: Vec<Stored>,
}

/// An entity with its parameters in one string, which takes far less memory.
struct Stored {
    head: Entity,
    parameters: String,
}

impl Excerpt {
    /// None if the text has no root, or an entity whose pointers are not known.
    pub fn of(text: &str) -> Option<Self> {
        let section = |letter| Vec::from_iter(text.lines().filter(|line| line.get(72..73) == Some(letter)));
        let (directory, records) = (section("D"), section("P"));
        let mut entities = Vec::new();
        for (pointer, [first, second]) in (1..).step_by(2).zip(directory.as_chunks().0) {
            let field = |line: &str, at: usize| line[8 * at..8 * at + 8].trim().parse::<usize>().ok();
            let own = records.get(field(first, 1)?.checked_sub(1)?..)?.get(..field(second, 3)?)?;
            let joined = String::from_iter(own.iter().map(|line| line[..PARAMETER_COLUMNS].trim()));
            let mut entity =
                Entity::new(field(first, 0)? as u32, 0, joined.strip_suffix(';')?.split(',').skip(1));
            (entity.form, entity.status) =
                (second[32..40].trim().parse().ok()?, Status(field(first, 8)? as u32));
            entity.matrix = field(first, 6).filter(|&matrix| matrix > 0);
            entities.push((pointer, entity));
        }
        // The groups are made anew, with names.
        entities.retain(|(_, entity)| entity.kind != 402);
        entities.sort_by_key(|(_, entity)| is_root(entity));
        let mut new = vec![None; directory.len()];
        entities.iter().zip((1..).step_by(2)).for_each(|((old, _), place)| new[*old] = Some(place));
        let store = |(_, mut head): (usize, Entity)| {
            repoint(&mut head, |old| *new.get(old)?)?;
            Some(Stored { parameters: std::mem::take(&mut head.parameters).join(","), head })
        };
        let entities: Vec<Stored> = entities.into_iter().map(store).collect::<Option<_>>()?;
        is_root(&entities.last()?.head).then_some(Self { entities })
    }

    /// Adds all but the roots, and returns those for the caller to add.
    pub fn write(&self, file: &mut File) -> Vec<Entity> {
        let (shift, mut roots) = (file.next_pointer() - 1, Vec::new());
        for Stored { head, parameters } in &self.entities {
            let mut entity = Entity { parameters: parameters.split(',').map(Into::into).collect(), ..*head };
            repoint(&mut entity, |own| Some(own + shift));
            if is_root(&entity) { roots.push(entity) } else { _ = file.add(entity) }
        }
        roots
    }
}

fn is_root(entity: &Entity) -> bool {
    matches!(entity.kind, 144 | 186)
}

/// Changes each pointer of an entity, but for those that are 0.
fn repoint(entity: &mut Entity, new: impl Fn(usize) -> Option<usize>) -> Option<()> {
    if let Some(matrix) = &mut entity.matrix {
        *matrix = new(*matrix)?;
    }
    for at in pointers(entity)? {
        let parameter = entity.parameters.get_mut(at)?;
        if let old @ 1.. = parameter.parse().ok()? {
            *parameter = new(old)?.to_string();
        }
    }
    Some(())
}

/// Which parameters of an entity are pointers, counting from 0.
fn pointers(Entity { kind, form, parameters, .. }: &Entity) -> Option<Vec<usize>> {
    let count =
        |at: usize| parameters.get(at)?.parse::<usize>().ok().filter(|&count| count < parameters.len());
    let list = |first: usize, count: usize, step: usize| (first..).step_by(step).take(count);
    // In form 1 an analytic surface ends with the direction in which its parameter starts.
    let analytic = |always: &[usize], last: &[usize]| [always, if *form == 1 { last } else { &[] }].concat();
    Some(match kind {
        100 | 104 | 106 | 110 | 112 | 114 | 123 | 124 | 126 | 128 | 502 => Vec::new(),
        102 => list(1, count(0)?, 1).collect(),
        108 | 140 => vec![4],
        116 => vec![3],
        118 | 120 => vec![0, 1],
        122 => vec![0],
        142 => vec![1, 2, 3],
        144 => list(3, count(2)? + 1, 1).chain([0]).collect(),
        186 => list(3, count(2)?, 2).chain([0]).collect(),
        190 => analytic(&[0, 1], &[2]),
        192 => analytic(&[0, 1], &[3]),
        194 | 198 => analytic(&[0, 1], &[4]),
        196 => analytic(&[0], &[2, 3]),
        504 => list(1, count(0)?, 5).flat_map(|curve| [curve, curve + 1, curve + 3]).collect(),
        508 => {
            // Each side has its kind, its list, its place there, its sense, and some curves in the surface's parameters.
            let (mut found, mut side) = (Vec::new(), 1);
            for _ in 0..count(0)? {
                found.extend(list(side + 6, count(side + 4)?, 2).chain([side + 1]));
                side += 5 + 2 * count(side + 4)?;
            }
            found
        }
        510 => list(3, count(1)?, 1).chain([0]).collect(),
        514 => list(1, count(0)?, 2).collect(),
        _ => return None,
    })
}
