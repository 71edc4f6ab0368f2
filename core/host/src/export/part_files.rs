//! The names of the files when each part gets its own.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use cadconv_core::{BString, Error, Result, bail};

use crate::files::Outputs;
use crate::settings::{FilePerPart, Settings};

/// What nearly every file system allows in one name.
const MOST_NAME_BYTES: usize = 255;

/// Turns a part's path into a file's. No name can lead out of the folder, as `/` is never kept.
pub(crate) struct PartFiles {
    folder: PathBuf,
    suffix: Vec<u8>,
    replace: fn(u8) -> u8,
    /// Whether different parts whose names give one file share it. BRL-CAD's flags promise a file of that name.
    may_share: bool,
}

impl PartFiles {
    /// The naming that the flags ask for; none if all parts go into one file.
    pub fn new(settings: &Settings, extension: &str, outputs: &mut Outputs) -> Result<Option<Self>> {
        let (folder, may_share) = match &settings.export.files {
            None => return Ok(None),
            Some(FilePerPart::BesideOutput) => return Self::beside(settings.output.as_deref()).map(Some),
            Some(FilePerPart::Folder(folder)) if folder.is_dir() => (folder, true),
            Some(FilePerPart::Folder(folder)) => {
                return Err(Error::new("there is no such folder").in_file(folder));
            }
            Some(FilePerPart::NewFolder(folder)) => {
                outputs.create_folder(folder).map(|()| (folder, false))?
            }
        };
        let replace = |byte: u8| match byte {
            b'/' => b'@',
            b'.' | ..=b' ' => b'_',
            other => other,
        };
        Ok(Some(Self {
            folder: folder.to_owned(),
            suffix: format!(".{extension}").into(),
            replace,
            may_share,
        }))
    }

    fn beside(output: Option<&Path>) -> Result<Self> {
        let Some(output) = output else { bail!("--separate needs an output file to name others after") };
        let suffix = [b"_", output.file_name().unwrap_or_default().as_bytes()].concat();
        let replace = |byte| if matches!(byte, b'/' | ..0x20) { b'_' } else { byte };
        Ok(Self {
            folder: output.parent().unwrap_or(Path::new("")).to_owned(),
            suffix,
            replace,
            may_share: true,
        })
    }

    /// The file of each part. Placements of one path share theirs.
    pub fn files_of<'a>(&self, parts: &'a [BString]) -> Vec<PathBuf> {
        // All the usual names are handed out first, so that no numbered one takes the place of a later part's.
        let mut owners: HashMap<PathBuf, &BString> = HashMap::new();
        parts.iter().for_each(|part| _ = owners.entry(self.file_of(part)).or_insert(part));
        let (mut files, mut numbers) = (HashMap::new(), HashMap::new());
        let mut choose = |part: &'a BString| {
            let mut file = self.file_of(part);
            let owner = owners[&file];
            if owner != part && self.may_share {
                log::warn!("{part} shares the file {} with {owner}", file.display());
            } else if owner != part {
                let number = numbers.entry(file.clone()).or_insert(1);
                while owners.contains_key(&file) {
                    *number += 1;
                    file = self.file_of(&[&part[..], format!("_{number}").as_bytes()].concat());
                }
                log::warn!("{part} goes into {}, as {owner} has its usual file", file.display());
                owners.insert(file.clone(), part);
            }
            file
        };
        parts.iter().map(|part| files.entry(part).or_insert_with(|| choose(part)).clone()).collect()
    }

    fn file_of(&self, part: &[u8]) -> PathBuf {
        let mut name: Vec<u8> =
            part.iter().copied().map(self.replace).chain(self.suffix.iter().copied()).collect();
        if name.len() > MOST_NAME_BYTES {
            // The end of a path says most, and a checksum of the whole keeps the names apart.
            let mut checksum = flate2::Crc::new();
            checksum.update(&name);
            let head = format!("{:08x}~", checksum.sum());
            let tail = &name[name.len() - (MOST_NAME_BYTES - head.len())..];
            let is_inside_character = |byte: &&u8| *byte & 0xc0 == 0x80;
            name =
                head.as_bytes().iter().chain(tail.iter().skip_while(is_inside_character)).copied().collect();
        }
        self.folder.join(OsStr::from_bytes(&name))
    }
}
