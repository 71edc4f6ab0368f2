//! The part of a [`Builder`] that an assembly uses, as a trait, so that the tests need no host.

use cadconv_core::{Builder, Object, Result, Treatment};

pub(crate) trait Target {
    fn is_for_database(&self) -> bool;
    fn filter_name(&self, name: &str) -> String;
    fn is_taken(&self, name: &str) -> bool;
    /// Whether the model has a combination of this name that is not a region.
    fn has_group(&self, name: &str) -> Result<bool>;
    fn reserve_name(&mut self, name: &str);
    fn set_attribute(&mut self, key: &[u8], value: &[u8]);
    fn add(&mut self, object: &Object, treatment: Treatment) -> Result<()>;
}

impl Target for Builder<'_> {
    fn is_for_database(&self) -> bool {
        Builder::is_for_database(self)
    }

    fn filter_name(&self, name: &str) -> String {
        Builder::filter_name(self, name).to_string()
    }

    fn is_taken(&self, name: &str) -> bool {
        Builder::is_taken(self, name)
    }

    fn has_group(&self, name: &str) -> Result<bool> {
        let is_it = |it: &Object| it.name == name && it.as_combination().is_some() && !it.is_region();
        Ok(Builder::is_taken(self, name) && self.so_far()?.objects.iter().any(is_it))
    }

    fn reserve_name(&mut self, name: &str) {
        Builder::reserve_name(self, name);
    }

    fn set_attribute(&mut self, key: &[u8], value: &[u8]) {
        Builder::set_attribute(self, key, value);
    }

    fn add(&mut self, object: &Object, treatment: Treatment) -> Result<()> {
        self.add_treated(object, treatment).map(drop)
    }
}
