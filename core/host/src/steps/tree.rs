//! The parts of a model by their paths, and editing the groups above them without faceting anything.
//!
//! A group may be placed many times, and a pattern may treat each placement differently. The group then gets a copy for
//! each treatment. What a group subtracts or intersects is no part, and stays as it is.

use std::collections::{HashMap, HashSet};

use cadconv_core::{
    BString, Body, ByteSlice, Clash, Combination, Limit, Limits, Model, Object, Properties, Result, Token,
    bail,
};

use crate::import::Names;
use crate::selection;

/// The objects or paths that were asked for, or else the tops.
pub(super) fn roots(model: &Model, asked_for: &[BString]) -> Vec<BString> {
    if asked_for.is_empty() { selection::tops(model) } else { asked_for.to_vec() }
}

pub(super) fn last_name(path: &[u8]) -> &[u8] {
    path.rsplit_str("/").find(|name| !name.is_empty()).unwrap_or_default()
}

pub(super) fn group(object: &Object) -> Option<&Combination> {
    object.as_combination().filter(|_| !object.is_region())
}

/// The names of some objects, and of all that they need.
pub(super) fn needed(model: &Model, names: &[BString]) -> HashSet<BString> {
    selection::needed(model, names).map(|object| object.name.clone()).collect()
}

/// Drops each of the `old` objects unless the `wanted` ones need it, or any object that is not old does.
pub(super) fn keep_needed(model: &mut Model, old: &HashSet<BString>, wanted: &[BString]) {
    let others = model.objects.iter().map(|object| &object.name).filter(|name| !old.contains(*name));
    let needed = needed(model, &Vec::from_iter(others.chain(wanted).cloned()));
    model.objects.retain(|object| needed.contains(&object.name));
}

/// The path and the region's attributes of each part, in tree order.
pub(super) fn parts(model: &Model, roots: &[BString], limits: &Limits) -> Result<Vec<Properties>> {
    let mut parts = Vec::new();
    let part = |path: &[u8], at: usize| {
        let (object, mut part) = (&model.objects[at], Properties::new(path));
        if object.is_region() {
            part.attributes = object.attributes.clone();
        }
        parts.push(part);
    };
    fold(model, roots, limits, part, |_, _| ())?;
    Ok(parts)
}

/// Gives each of the [`parts`] new attributes and perhaps a new name, or drops it. Returns the new roots.
pub(super) fn edit(
    model: &mut Model,
    roots: &[BString],
    limits: &Limits,
    mut parts: Vec<Option<Properties>>,
) -> Result<Vec<BString>> {
    let mut places = Vec::new();
    fold(model, roots, limits, |_, at| places.push(at), |_, _| ())?;
    let renamed = change_alike(model, &places, &mut parts);

    let (variants, mut parts) = (std::cell::RefCell::new(Variants::default()), parts.into_iter());
    let of_part = |_: &[u8], at: usize| match parts.next().flatten() {
        Some(part) => variants.borrow_mut().of_part(&model.objects[at], part),
        None => Fate::Dropped,
    };
    let of_group = |at: usize, members| variants.borrow_mut().of_group(&model.objects[at], members);
    let fates = fold(model, roots, limits, of_part, of_group)?;
    let roots = variants.into_inner().put_into(model, roots, &fates);
    Ok(rename(model, renamed, roots))
}

/// Changes in place each region that is treated alike wherever it is a part. Returns the names that those are to get.
fn change_alike(model: &mut Model, places: &[usize], parts: &mut [Option<Properties>]) -> Vec<[BString; 2]> {
    let mut uses: HashMap<usize, Vec<&mut Properties>> = HashMap::new();
    for (&at, part) in places.iter().zip(parts) {
        uses.entry(at).or_default().extend(part);
    }
    let mut renamed = Vec::new();
    for (at, object) in model.objects.iter_mut().enumerate().filter(|(_, object)| object.is_region()) {
        let mut own = uses.remove(&at).unwrap_or_default();
        let is_alike = own
            .windows(2)
            .all(|pair| pair[0].attributes == pair[1].attributes && pair[0].name() == pair[1].name());
        if let Some(first) = own.first().filter(|_| is_alike) {
            object.attributes = first.attributes.clone();
            renamed.extend((first.name() != object.name).then(|| [object.name.clone(), first.name().into()]));
            own.iter_mut().for_each(|part| part.path = object.name.clone());
        }
    }
    renamed
}

/// Gives objects new names, with a suffix where one is taken, and returns the `roots` under theirs.
fn rename(model: &mut Model, renamed: Vec<[BString; 2]>, roots: Vec<BString>) -> Vec<BString> {
    let leaving: HashSet<&BString> = renamed.iter().map(|[old, _]| old).collect();
    let mut names =
        Names::of(model.objects.iter().map(|object| &object.name).filter(|name| !leaving.contains(name)));
    let mut take = |[old, wanted]: &[BString; 2]| {
        let name = names.take(wanted, Clash::Underscore);
        if name != *wanted {
            log::warn!("{old} is named {name}, as {wanted} is taken");
        }
        (old.clone(), name)
    };
    let new: HashMap<BString, BString> = renamed.iter().map(&mut take).collect();
    model.objects.iter_mut().for_each(|object| selection::rename(object, &new));
    roots.into_iter().map(|root| new.get(&root).cloned().unwrap_or(root)).collect()
}

/// What becomes of one placement of an object.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Fate {
    #[default]
    Kept,
    Dropped,
    /// It is replaced by the variant with this number.
    Varied(usize),
}

/// The changed copies of objects, each made once.
#[derive(Default)]
struct Variants {
    /// Each with the name that it would like, and the fates of its members if it is a group.
    made: Vec<(Object, Vec<Fate>)>,
    parts: HashMap<(BString, BString, Vec<[BString; 2]>), usize>,
    groups: HashMap<(BString, Vec<Fate>), usize>,
}

impl Variants {
    fn of_part(&mut self, object: &Object, part: Properties) -> Fate {
        if !object.is_region() || part.attributes == object.attributes && part.name() == object.name {
            return Fate::Kept;
        }
        let attributes = part.attributes.iter().map(|(key, value)| [key.into(), value.into()]).collect();
        Fate::Varied(*self.parts.entry((object.name.clone(), part.name().into(), attributes)).or_insert_with(
            || {
                let mut copy = object.clone();
                (copy.name, copy.attributes) = (part.name().into(), part.attributes);
                self.made.push((copy, Vec::new()));
                self.made.len() - 1
            },
        ))
    }

    fn of_group(&mut self, object: &Object, members: Vec<Fate>) -> Fate {
        let is_kept = |at: usize| members[at] != Fate::Dropped;
        if members.iter().all(|&fate| fate == Fate::Kept) {
            return Fate::Kept;
        } else if group(object).is_some_and(|tree| without(tree, is_kept).members.is_empty()) {
            return Fate::Dropped;
        }
        Fate::Varied(*self.groups.entry((object.name.clone(), members.clone())).or_insert_with(|| {
            self.made.push((object.clone(), members));
            self.made.len() - 1
        }))
    }

    /// Replaces what only the `roots` needed by what their `fates` need. Returns the new roots.
    fn put_into(self, model: &mut Model, roots: &[BString], fates: &[Fate]) -> Vec<BString> {
        let old: HashSet<BString> =
            selection::needed(model, roots).map(|object| object.name.clone()).collect();
        let mut wanted: Vec<BString> =
            model.objects.iter().map(|it| it.name.clone()).filter(|name| !old.contains(name)).collect();
        wanted
            .extend(roots.iter().zip(fates).filter(|root| *root.1 == Fate::Kept).map(|root| root.0.clone()));
        for (object, fates) in &self.made {
            let mut tree = object.as_combination().cloned().unwrap_or_default();
            // A variant is none of the objects that are there.
            let varied =
                tree.members.iter_mut().zip(fates).filter(|member| matches!(member.1, Fate::Varied(_)));
            varied.for_each(|(member, _)| member.name.clear());
            wanted.extend(
                without(&tree, |at| fates.get(at) != Some(&Fate::Dropped))
                    .members
                    .into_iter()
                    .map(|it| it.name),
            );
        }
        let needed: HashSet<BString> =
            selection::needed(model, &wanted).map(|object| object.name.clone()).collect();
        model.objects.retain(|object| needed.contains(&object.name));

        let (mut names, first) = (Names::of(&needed), model.objects.len());
        let name_of = |model: &Model, fate: &Fate| match *fate {
            Fate::Varied(number) => Some(model.objects[first + number].name.clone()),
            _ => None,
        };
        for (mut object, fates) in self.made {
            object.name = names.take(&object.name, Clash::Underscore);
            if let Body::Combination(tree) = &mut object.body {
                for (member, fate) in tree.members.iter_mut().zip(&fates) {
                    member.name = name_of(model, fate).unwrap_or(std::mem::take(&mut member.name));
                }
                *tree = without(tree, |at| fates.get(at) != Some(&Fate::Dropped));
            }
            model.objects.push(object);
        }
        let left = roots.iter().zip(fates).filter(|root| *root.1 != Fate::Dropped);
        left.map(|(root, fate)| name_of(model, fate).unwrap_or_else(|| root.clone())).collect()
    }
}

/// A tree with only the members that are kept, and without whatever cut the others.
fn without(tree: &Combination, is_kept: impl Fn(usize) -> bool) -> Combination {
    // For each operand so far, where its tokens and members start in the new tree.
    let (mut new, mut starts, mut members) =
        (Combination::default(), Vec::new(), tree.members.iter().enumerate());
    for token in tree.postfix() {
        if token == Token::Leaf {
            starts.push((new.tokens.len(), new.members.len()));
            let member = members.next().filter(|(at, _)| is_kept(*at));
            new.tokens.extend(member.map(|_| token));
            new.members.extend(member.map(|(_, member)| member.clone()));
            continue;
        }
        let right = if token.operands() == 2 { starts.pop() } else { None };
        let left = starts.last().copied().unwrap_or_default();
        let has_left = right.map_or(new.tokens.len(), |right| right.0) > left.0;
        if has_left && right.is_none_or(|right| new.tokens.len() > right.0) {
            new.tokens.push(token);
        } else if !has_left && matches!(token, Token::Subtract | Token::Intersect) {
            new.tokens.truncate(left.0);
            new.members.truncate(left.1);
        }
    }
    new
}

/// For each member, whether it is within something that is subtracted or intersected.
fn cutters(tree: &Combination) -> Vec<bool> {
    let (mut firsts, mut depths, mut count) = (Vec::new(), vec![0; tree.members.len() + 1], 0);
    for token in tree.postfix() {
        firsts.extend((token == Token::Leaf).then_some(count));
        count += usize::from(token == Token::Leaf);
        let right = if token.operands() == 2 { firsts.pop() } else { None };
        if let Some(first) = right.filter(|_| matches!(token, Token::Subtract | Token::Intersect)) {
            depths[first] += 1;
            depths[count] -= 1;
        }
    }
    let running = |depth: &mut i64, step: &i64| {
        *depth += step;
        Some(*depth > 0)
    };
    depths.iter().scan(0, running).collect()
}

/// A value for each root, from one for each part, which gets its path, and for each group from those of its members.
///
/// Objects go by their places in the model. A cutter or a missing member has the default value.
fn fold<T: Default>(
    model: &Model,
    roots: &[BString],
    limits: &Limits,
    mut of_part: impl FnMut(&[u8], usize) -> T,
    mut of_group: impl FnMut(usize, Vec<T>) -> T,
) -> Result<Vec<T>> {
    struct Open<'a, T> {
        at: usize,
        tree: &'a Combination,
        cutters: Vec<bool>,
        values: Vec<T>,
        path_length: usize,
    }
    let index: HashMap<&[u8], usize> =
        model.objects.iter().enumerate().map(|(at, it)| (&it.name[..], at)).collect();
    let (mut values, mut is_open, mut placed) = (Vec::new(), vec![false; model.objects.len()], 0);
    for root in roots {
        let (mut path, mut open) = (root.trim_with(|mark| mark == '/').to_vec(), Vec::<Open<T>>::new());
        let mut next = index.get(&root[..]).or(index.get(last_name(root))).copied();
        loop {
            placed += 1;
            limits
                .check(Limit::Placements, placed / 2)
                .and(limits.check(Limit::TreeDepth, open.len() as u64))?;
            let mut value = match next.map(|at| (at, group(&model.objects[at]))) {
                Some((at, Some(_))) if is_open[at] => bail!("'{}' contains itself", model.objects[at].name),
                Some((at, Some(tree))) => {
                    tree.check().map_err(|error| error.about(&model.objects[at].name))?;
                    is_open[at] = true;
                    open.push(Open {
                        at,
                        tree,
                        cutters: cutters(tree),
                        values: Vec::new(),
                        path_length: path.len(),
                    });
                    None
                }
                Some((at, None)) => Some(of_part(&path, at)),
                None => Some(T::default()),
            };
            while let Some(last) = open.last_mut() {
                last.values.extend(value.take());
                let Some(done) = open.pop_if(|last| last.values.len() == last.tree.members.len()) else {
                    break;
                };
                is_open[done.at] = false;
                value = Some(of_group(done.at, done.values));
            }
            let Some(Open { tree, cutters, values: done, path_length, .. }) = open.last() else {
                values.extend(value);
                break;
            };
            let name = &tree.members[done.len()].name;
            path.truncate(*path_length);
            path.extend([b"/", &name[..]].concat());
            next = index.get(&name[..]).copied().filter(|_| !cutters[done.len()]);
        }
    }
    Ok(values)
}
