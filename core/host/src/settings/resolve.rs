//! Works out the value of every flag for one conversion.
//!
//! The host, the command, the reader and the writer each have flags of their own, so one name may mean a different
//! thing to each. A name on the command line goes to every plugin that declares it, and to the host only if none does.
//!
//! Each layer wins over those before it: a flag's own default, its format's, its command's, the site's for
//! all commands, for the format, for the command, and last the command line from left to right.

use std::ffi::OsStr;

use cadconv_core::declaration::{Flags, Kind, Takes, Value, Values};
use cadconv_core::{Error, Result, bail};

use super::scope::{Scope, c_string};
use super::{misplaced, steps};
use crate::interface::{
    Given, Role, add_shared, check_range, from_toml, host_flags, is_reserved_flag, normalize, offered,
};
use crate::{Conversion, Format, Interface};

/// Whose a flag is, as an index of the scopes.
pub(super) type Owner = usize;
pub(super) const HOST: Owner = 0;
pub(super) const COMMAND: Owner = 1;
pub(super) const READER: Owner = 2;
pub(super) const WRITER: Owner = 3;

/// The flags of a conversion, with their values.
pub(super) struct Resolver<'a> {
    conversion: Conversion<'a>,
    formats: Vec<(Owner, Role, &'a Format)>,
    pub scopes: [Scope; 4],
    /// The names that the user and the site may give values to.
    offered: Flags,
    /// In a run over several formats, the flags that are for the readers of others.
    pub unused_flags: Vec<String>,
}

impl<'a> Resolver<'a> {
    pub fn run(conversion: Conversion<'a>, reader: &'a Format, writer: Option<&'a Format>) -> Result<Self> {
        let Conversion { interface, arguments, .. } = conversion;
        let mut formats = vec![(READER, Role::Reader, reader)];
        formats.extend(writer.map(|writer| (WRITER, Role::Writer, writer)));
        let mut offered =
            offered(&interface.command, formats.iter().map(|&(_, role, format)| (role, format)))?;
        if writer.is_some_and(|writer| writer.writer().is_ok_and(|it| it.takes == Takes::Objects)) {
            let facets = steps::FACETING.iter().any(|name| arguments.count(name) > 0);
            add_shared(&mut offered, ["facetizing", "resolution"].into_iter().filter(|_| facets))?;
        } else {
            offered.retain(|name, flag| name != "facetize" || flag.heading.is_none());
        }
        let mut scopes = <[Scope; 4]>::default();
        scopes[HOST] = Scope::new(host_flags().clone());
        scopes[COMMAND] = Scope::new(interface.command.flags.clone());
        for &(owner, role, format) in &formats {
            scopes[owner] = Scope::new(interface.flags_of(role, format)?);
        }
        let mut resolver = Self { conversion, formats, scopes, offered, unused_flags: Vec::new() };
        resolver.set_declared_defaults()?;
        resolver.set_site_defaults()?;
        for given in &arguments.0 {
            if given.is_operand { resolver.push_operand(given) } else { resolver.set_given(given) }
                .map_err(Error::usage)?;
        }
        resolver.settle_output()?;
        resolver.check_required().map_err(Error::usage)?;
        Ok(resolver)
    }

    fn interface(&self) -> &'a Interface {
        self.conversion.interface
    }

    fn set_declared_defaults(&mut self) -> Result<()> {
        for owner in 0..self.scopes.len() {
            let flags = self.scopes[owner].flags.iter();
            let own: Values =
                flags.filter_map(|(name, flag)| Some((name.clone(), flag.default.clone()?))).collect();
            self.set_defaults(&[owner], &own)?;
        }
        for (owner, role, format) in self.formats.clone() {
            self.set_defaults(&[owner], role.declared(format)?.1)?;
        }
        for (owner, role, _) in self.formats.clone() {
            if let Some(command) = self.interface().emulated(role) {
                self.set_defaults(&[owner], &command.defaults)?;
            }
        }
        let command = &self.interface().command;
        self.set_defaults(&[COMMAND, READER, WRITER], &command.defaults)?;
        if self.interface().is_in_second_form(self.conversion.arguments).map_err(Error::usage)? {
            self.set_defaults(&[COMMAND, READER, WRITER], &command.without_operands)?;
        }
        Ok(())
    }

    fn set_site_defaults(&mut self) -> Result<()> {
        let (registry, interface) = (self.conversion.registry, self.interface());
        interface.check_site_defaults(registry)?;
        let config = registry.config();
        let mut layers = vec![(vec![HOST], &config.defaults)];
        for &(_, _, format) in &self.formats {
            format.check_site_defaults(registry)?;
            let roles = self.formats.iter().filter(|other| other.2.name() == format.name());
            layers.push((roles.map(|other| other.0).collect(), &config.formats[format.name()].defaults));
        }
        layers.extend(config.commands.get(&interface.name).map(|own| (vec![COMMAND, READER, WRITER], own)));
        for (speakers, defaults) in layers {
            for (name, setting) in defaults {
                let owners = self.owners_among(&speakers, name);
                for owner in if self.offered.contains_key(name) { owners } else { Vec::new() } {
                    self.set_default(owner, name, &setting.value)?;
                    self.scopes[owner].configured.insert(name.clone());
                }
            }
        }
        Ok(())
    }

    /// Whose flag a name is when some owners use it: their own, or else the host's.
    fn owners_among(&self, speakers: &[Owner], name: &str) -> Vec<Owner> {
        let declaring = |owners: &[Owner]| -> Vec<Owner> {
            owners.iter().copied().filter(|&owner| self.scopes[owner].flags.contains_key(name)).collect()
        };
        Some(declaring(speakers)).filter(|own| !own.is_empty()).unwrap_or_else(|| declaring(&[HOST]))
    }

    /// The same for a name in a declaration, where a command may also speak of the other format's flags.
    fn declared_owners(&self, speakers: &[Owner], name: &str) -> Result<Vec<Owner>> {
        let near = Some(self.owners_among(speakers, name)).filter(|near| !near.is_empty());
        match near.unwrap_or_else(|| self.owners_among(&[COMMAND, READER, WRITER], name)) {
            none if none.is_empty() => bail!("a declaration gives a value to '{name}', which is no flag"),
            owners => Ok(owners),
        }
    }

    fn set_defaults(&mut self, speakers: &[Owner], values: &Values) -> Result<()> {
        for (name, value) in values {
            self.declared_owners(speakers, name)?
                .into_iter()
                .try_for_each(|owner| self.set_default(owner, name, value))?;
        }
        Ok(())
    }

    /// A default sets other flags only if it is a switch; a site's `absolute` leaves `relative` in force.
    fn set_default(&mut self, owner: Owner, name: &str, value: &Value) -> Result<()> {
        self.set_from_toml(owner, name, value)?;
        if self.scopes[owner].flags[name].kind == Kind::Switch && self.scopes[owner].is_set(name) {
            self.set_implied(owner, name)?;
        }
        Ok(())
    }

    fn set_implied(&mut self, owner: Owner, name: &str) -> Result<()> {
        for (other, value) in &self.scopes[owner].flags[name].sets.clone() {
            let owners = self.declared_owners(&[owner], other)?;
            owners.into_iter().try_for_each(|owner| self.set_from_toml(owner, other, value))?;
        }
        Ok(())
    }

    fn set_from_toml(&mut self, owner: Owner, name: &str, value: &Value) -> Result<()> {
        let scope = &mut self.scopes[owner];
        let word = from_toml(&scope.flags[name], value);
        match word.map_err(|error| error.about(format_args!("the declared value of --{name}")))? {
            Some(word) => scope.set_checked(name, word, value.word().unwrap_or_default()),
            None => drop(scope.values.remove(name)),
        }
        Ok(())
    }

    /// Gives a flag to those of its owners that can take it as it was typed. It is an error if none can.
    fn set_given(&mut self, Given { name, value, .. }: &Given) -> Result<()> {
        let spelling = self.interface().spelling(name);
        let mut owners = self.owners_among(&[COMMAND, READER, WRITER], name);
        if !self.offered.contains_key(name) || owners.is_empty() {
            let reads_with_it =
                |format| Role::Reader.offered(format).is_ok_and(|flags| flags.contains_key(name));
            if self.conversion.is_one_of_many && self.conversion.registry.loadable().any(reads_with_it) {
                self.unused_flags.push(name.clone());
                return Ok(());
            }
            let formats = self.formats.iter().map(|&(_, role, format)| (role, format));
            return Err(misplaced::error(self.conversion, name, formats, &self.offered));
        }
        // To one owner it may be a switch, and to another take a value.
        let is_switch = |owner: &Owner| self.scopes[*owner].flags[name].kind == Kind::Switch;
        let was_switch = self.interface().flags.get(name).map(|flag| flag.kind == Kind::Switch);
        if owners.iter().any(|owner| Some(is_switch(owner)) == was_switch) {
            owners.retain(|owner| Some(is_switch(owner)) == was_switch);
        }
        let outcomes: Vec<_> =
            owners.into_iter().map(|owner| self.give(owner, name, value, &spelling)).collect();
        outcomes.into_iter().reduce(|first, next| first.clone().or(next).or(first)).unwrap_or(Ok(()))
    }

    fn give(&mut self, owner: Owner, name: &str, value: &OsStr, spelling: &str) -> Result<()> {
        let (flag, interface) = (&self.scopes[owner].flags[name], self.interface());
        let mut others = self.conversion.arguments.0.iter().filter(|other| !other.is_operand);
        if let Some(other) = others.find(|other| flag.conflicts.contains(&other.name)) {
            bail!("{spelling} cannot be used with {}", interface.spelling(&other.name));
        }
        let word = normalize(flag, value).map_err(|error| error.about(spelling))?;
        match check_range(flag, value).map_err(|error| error.about(spelling)) {
            Err(error) if interface.command.lenient.iter().any(|lenient| lenient == name) => {
                // A command's flag has its plugin for a second owner, and one warning is enough.
                if owner != COMMAND {
                    log::warn!("{error}; keeping the default");
                }
                Ok(())
            }
            Err(error) => Err(error),
            Ok(()) => {
                let scope = &mut self.scopes[owner];
                if !scope.given.insert(name.to_owned()) && owner == HOST && steps::REPEATED.contains(&name) {
                    scope.values.entry(name.to_owned()).or_default().push(c_string(word));
                } else {
                    scope.set_checked(name, word, value);
                }
                self.set_implied(owner, name)
            }
        }
    }

    /// An operand is the flag of its name, if there is one. The command's other operands are for its plugins.
    fn push_operand(&mut self, Given { name, value, .. }: &Given) -> Result<()> {
        let interface = self.interface();
        let is_repeated =
            interface.operands.iter().any(|operand| operand.name == *name && operand.is_repeated);
        let owners = match self.owners_among(&[COMMAND, READER, WRITER], name) {
            _ if is_reserved_flag(name) || name == "objects" => vec![HOST],
            owners if owners.is_empty() || owners == [HOST] => vec![READER, WRITER],
            owners => owners,
        };
        for owner in owners {
            let scope = &mut self.scopes[owner];
            if scope.given.insert(name.clone()) {
                scope.values.remove(name);
            } else if !is_repeated && interface.flags.contains_key(name) {
                bail!("the {name} is named twice: by {} and as an operand", interface.spelling(name));
            }
            scope.values.entry(name.clone()).or_default().push(c_string(value));
        }
        Ok(())
    }

    /// Folds `--new-output` and `--dry-run` into `output`.
    fn settle_output(&mut self) -> Result<()> {
        let host = &mut self.scopes[HOST];
        if let Some(path) = host.path("new-output").map(ToOwned::to_owned) {
            if host.was_given("output") {
                return Err(Error::new("the output is named twice: by a flag and as an operand").usage());
            } else if path.symlink_metadata().is_ok() && !host.is_set("dry-run") {
                return Err(Error::new("it exists already; --output would replace it").in_file(path));
            }
            host.set("output", path);
        }
        if host.is_set("dry-run") {
            host.set("output", "/dev/null");
        }
        Ok(())
    }

    fn check_required(&self) -> Result<()> {
        let has = |name: &str| self.scopes.iter().any(|scope| scope.values.contains_key(name));
        let is_met =
            |name: &String| has(name) || name == "output" && (has("file-per-part") || has("parts-folder"));
        match self.interface().command.required.iter().find(|name| !is_met(name)) {
            Some(name) => bail!("{} is required; see --help", self.interface().spelling(name)),
            None => Ok(()),
        }
    }
}
