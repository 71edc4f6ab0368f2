//! The commands that build and query the database.

use std::collections::{HashMap, HashSet};

use cadconv_core::{
    Attributes, BString, Body, Color, ColorRange, Combination, Key, Model, Object, Result, bail, units,
};
use cadconv_text::quote;

use super::keys::{Keys, Parse};
use super::{put, tree};
use crate::tcl::{Budget, Commands, Value, push_element};

const GLOBAL: &[u8] = b"_GLOBAL";
/// What an object, a member or an attribute takes besides its text.
const OVERHEAD: usize = 96;

pub struct Database {
    /// The objects that were there, and then those that the script has put, killed ones included.
    model: Model,
    /// How many were there.
    existing: usize,
    places: HashMap<BString, usize>,
    killed: HashSet<BString>,
    /// The attributes that have been looked at, by the place of their object; the database's own have none.
    attributes: HashMap<Option<usize>, Settings>,
    colors: Vec<ColorRange>,
}

/// Values by key, each with the turn in which it was first set. Unlike a list, it stays fast with many keys.
#[derive(Default)]
struct Settings {
    values: HashMap<BString, (usize, BString)>,
    turn: usize,
    is_changed: bool,
}

impl Settings {
    /// An object's attributes go by their standard keys.
    fn of(attributes: &Attributes, is_object: bool) -> Self {
        let mut settings = Self::default();
        for (key, value) in attributes.iter() {
            match Key::of(key).filter(|_| is_object) {
                Some(key) => settings.set(key.spellings()[0], attributes.text(key).unwrap_or(value)),
                None => settings.set(key, value),
            }
        }
        Self { is_changed: false, ..settings }
    }

    fn remove(&mut self, key: &[u8]) {
        self.is_changed |= self.values.remove(key).is_some();
    }

    fn set(&mut self, key: impl Into<BString>, value: impl Into<BString>) {
        (self.turn, self.is_changed) = (self.turn + 1, true);
        self.values.entry(key.into()).or_insert((self.turn, BString::default())).1 = value.into();
    }

    fn into_attributes(self, is_combination: bool) -> Attributes {
        let mut pairs: Vec<_> = self.values.into_iter().collect();
        pairs.sort_unstable_by_key(|(_, (turn, _))| *turn);
        let with_synonym = |(key, (_, value)): (BString, (usize, BString))| {
            let doubled =
                Key::of(&key).filter(|key| is_combination && matches!(key, Key::Color | Key::Shader));
            let synonym = doubled.map(|key| (key.spellings()[1].into(), value.clone()));
            std::iter::once((key, value)).chain(synonym)
        };
        pairs.into_iter().flat_map(with_synonym).collect()
    }
}

impl Commands for Database {
    fn call(&mut self, name: &[u8], words: &[Value], budget: &mut Budget) -> Option<Result<Vec<u8>>> {
        let text = || words.iter().map(|word| &word[..]).collect::<Vec<_>>().join(&b' ');
        let done = match (name, words) {
            (b"title", _) => {
                BString::parse(&text()).map(|title| self.settings(None).set(Model::TITLE, title))
            }
            (b"units", [_, ..]) => units::millimetres(&String::from_utf8_lossy(&text()))
                .map(|unit| self.settings(None).set(Model::UNITS, unit.to_string())),
            (b"color", [low, high, r, g, b]) => self.color([low, high], [r, g, b], budget),
            (b"put", [name, kind, words @ ..]) => {
                let subject = || format!("put {} {}", quote(name), quote(kind));
                self.put(name, kind, words, budget).map_err(|error| error.about(subject()))
            }
            (b"attr", [action, name, words @ ..]) => return Some(self.attr(action, name, words, budget)),
            (b"get", [name, ..]) => self.place(name).map(drop),
            (b"find" | b"dbfind", [_, ..]) => return Some(self.find(words, budget)),
            (b"rm", [name, members @ ..]) if !members.is_empty() => self.remove(name, members, budget),
            (b"kill", [_, ..]) => words.iter().try_for_each(|name| self.kill(name)),
            (b"units" | b"color" | b"put" | b"attr" | b"get" | b"find" | b"dbfind" | b"rm" | b"kill", _) => {
                Err(cadconv_core::Error::new(format_args!("{} has the wrong number of words", quote(name))))
            }
            _ => return None,
        };
        Some(done.map(|()| Vec::new()))
    }
}

impl Database {
    pub fn new(model: Model) -> Self {
        let places = model.objects.iter().map(|object| object.name.clone()).zip(0..).collect();
        let (killed, attributes, colors) = Default::default();
        Self { existing: model.objects.len(), model, places, killed, attributes, colors }
    }

    pub fn into_model(self) -> Model {
        let mut model = self.model;
        for (place, settings) in self.attributes.into_iter().filter(|(_, settings)| settings.is_changed) {
            match place.map(|place| &mut model.objects[place]) {
                Some(object) => {
                    object.attributes = settings.into_attributes(object.as_combination().is_some())
                }
                None => model.attributes = settings.into_attributes(false),
            }
        }
        let mut places = 0..;
        model.objects.retain(|object| match places.next() {
            Some(place) if place < self.existing => !self.killed.contains(&object.name),
            place => place.as_ref() == self.places.get(&object.name),
        });
        cadconv_database::add_color_ranges(&mut model, &self.colors);
        model
    }

    /// Where an object is; none for the database itself.
    fn place(&self, name: &[u8]) -> Result<Option<usize>> {
        match self.places.get(name) {
            None if name != GLOBAL => bail!("there is no object {}", quote(name)),
            place => Ok(place.copied()),
        }
    }

    fn settings(&mut self, place: Option<usize>) -> &mut Settings {
        let stored = place.map_or(&self.model.attributes, |place| &self.model.objects[place].attributes);
        self.attributes.entry(place).or_insert_with(|| Settings::of(stored, place.is_some()))
    }

    fn color(&mut self, [low, high]: [&Value; 2], [r, g, b]: [&Value; 3], budget: &mut Budget) -> Result<()> {
        let color = Color::rgb(u8::parse(r)?, u8::parse(g)?, u8::parse(b)?);
        let (low, high) = (i64::parse(low)?, i64::parse(high)?);
        if low > high {
            bail!("the colour range {low} to {high} runs backward");
        }
        self.colors.push(ColorRange { low, high, color });
        budget.keep(OVERHEAD)
    }

    fn put(&mut self, name: &[u8], kind: &[u8], words: &[Value], budget: &mut Budget) -> Result<()> {
        let is_taken = self.place(name).is_ok_and(|place| place.is_none_or(|place| place >= self.existing));
        if name.is_empty() || is_taken {
            bail!("the name is {}", if name.is_empty() { "empty" } else { "taken" });
        }
        let (name, place) = (BString::parse(name)?, self.model.objects.len());
        let text: usize = words.iter().map(|word| word.len()).sum();
        // Numbers take longer to read than words do.
        budget.work(4 * text)?;
        let body = if kind == b"comb" {
            let mut settings = Settings::default();
            let tree = Keys::read(put::borrowed(words), |keys| combination(keys, &mut settings))?;
            budget.keep(4 * text + OVERHEAD * (tree.members.len() + settings.values.len()))?;
            self.attributes.insert(Some(place), settings);
            Body::Combination(tree)
        } else {
            let primitive = put::primitive(kind, words)?;
            budget.keep(primitive.bytes.len().min(16 * text + 256))?;
            Body::Primitive(primitive)
        };
        budget.keep(2 * (name.len() + OVERHEAD))?;
        self.places.insert(name.clone(), place);
        self.model.objects.push(Object::new(name, body));
        Ok(())
    }

    fn attr(&mut self, action: &[u8], name: &[u8], words: &[Value], budget: &mut Budget) -> Result<Vec<u8>> {
        let place = self.place(name)?;
        let settings = self.settings(place);
        let standard = |key: &[u8]| Key::of(key).filter(|_| place.is_some());
        let spelled =
            |key: &[u8]| BString::parse(standard(key).map_or(key, |key| key.spellings()[0].as_bytes()));
        match (action, words) {
            (b"get", [key]) => match settings.values.get(&spelled(key)?) {
                Some((_, value)) => return budget.work(value.len()).map(|()| value.to_vec()),
                None => bail!("{} has no attribute {}", quote(name), quote(key)),
            },
            (b"rm", [_, ..]) => {
                words.iter().try_for_each(|key| spelled(key).map(|key| settings.remove(&key)))?
            }
            (b"set", _) if words.len().is_multiple_of(2) => {
                for [key, value] in words.as_chunks().0 {
                    budget.keep(key.len() + value.len() + OVERHEAD)?;
                    match (standard(key), &value[..]) {
                        _ if key.is_empty() => bail!("an attribute of {} has no key", quote(name)),
                        (Some(Key::Region), flag) if flag != b"P" && flag != b"V" => {
                            set_region(settings, flag)
                        }
                        _ => settings.set(spelled(key)?, BString::parse(value)?),
                    }
                }
            }
            _ => bail!("'attr' takes set with keys and values, get with a key, or rm with keys"),
        }
        Ok(Vec::new())
    }

    fn find(&self, names: &[Value], budget: &mut Budget) -> Result<Vec<u8>> {
        let (names, mut list): (HashSet<&[u8]>, _) =
            (names.iter().map(|name| &name[..]).collect(), Vec::new());
        for (place, object) in self.model.objects.iter().enumerate() {
            let members = object.as_combination().map_or(&[][..], |tree| &tree.members);
            budget.work(1 + 4 * members.len())?;
            if members.iter().any(|member| names.contains(&member.name[..]))
                && self.places.get(&object.name) == Some(&place)
            {
                budget.work(object.name.len())?;
                list.extend((!list.is_empty()).then_some(b' '));
                push_element(&mut list, &object.name);
            }
        }
        Ok(list)
    }

    fn kill(&mut self, name: &[u8]) -> Result<()> {
        let Some((name, _)) = self.places.remove_entry(name) else {
            bail!("there is no object {}", quote(name))
        };
        self.killed.insert(name);
        Ok(())
    }

    fn remove(&mut self, name: &[u8], members: &[Value], budget: &mut Budget) -> Result<()> {
        let Some(Body::Combination(tree)) =
            self.place(name)?.map(|place| &mut self.model.objects[place].body)
        else {
            bail!("{} is not a combination", quote(name));
        };
        budget.work(tree.members.iter().map(|member| 16 + member.name.len()).sum())?;
        let names: HashSet<&[u8]> = members.iter().map(|name| &name[..]).collect();
        *tree = tree::without(tree, |member| names.contains(&member.name[..]));
        Ok(())
    }
}

fn set_region(settings: &mut Settings, flag: &[u8]) {
    let stated: Attributes = [("region", flag)].into_iter().collect();
    if stated.flag(Key::Region) { settings.set("region", "R") } else { settings.remove(b"region") }
}

fn combination(keys: &mut Keys, settings: &mut Settings) -> Result<Combination> {
    keys.ignore_case();
    let mut set = |key: Key, value: BString| {
        if !value.is_empty() && value != "0" {
            settings.set(key.spellings()[0], value);
        }
    };
    set(Key::Region, if keys.get("region")? { "R" } else { "" }.into());
    for (word, key) in
        [("id", Key::Ident), ("air", Key::Air), ("giftmater", Key::Material), ("los", Key::Los)]
    {
        set(key, keys.get::<i64>(word)?.to_string().into());
    }
    let color = |word: &[u8]| {
        if matches!(word, b"" | b"invalid") { Ok(None) } else { <[u8; 3]>::parse(word).map(Some) }
    };
    if let Some([r, g, b]) = keys.with("rgb", color)?.flatten() {
        set(Key::Color, Color::rgb(r, g, b).to_string().into());
    }
    set(Key::Shader, keys.get("shader")?);
    set(Key::MaterialName, keys.get("material")?);
    set(Key::Inherit, if keys.get("inherit")? { "1" } else { "" }.into());
    keys.get("tree")
}
