//! What a checkpoint records of its command, so that `--resume` can refuse the checkpoint of another.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use clap::parser::ValueSource;
use clap::{ArgMatches, ValueHint};
use fractal_flames_engine::FlameError;

use crate::overwrite::FileList;
use crate::{Result, stdio};

/// Flags that say where and how the work is done, and not what it is.
const UNRECORDED: [&str; 8] =
    ["--output", "--image", "--no-flame", "--json", "--backend", "--threads", "--checkpoint", "--resume"];
/// The key of the arguments that have no flag.
const FILES: &str = "files";

/// The values of each argument, by its flag. A file's name is replaced by its checksum.
pub type Record = BTreeMap<String, String>;

/// The arguments as they were typed. They are read from the parser, so a new flag is recorded with no more code.
pub struct CommandLine<'a> {
    pub command: &'a clap::Command,
    pub matches: &'a ArgMatches,
}

impl CommandLine<'_> {
    /// Whether an argument was given, even if with its default value. `id` is the name of its field.
    pub fn is_typed(&self, id: &str) -> bool {
        self.matches.try_contains_id(id).unwrap_or(false)
            && self.matches.value_source(id) == Some(ValueSource::CommandLine)
    }

    /// The arguments that differ from their defaults, but for those that a resumed run `may_change`.
    pub fn record(&self, files: &FileList, may_change: &[&str]) -> Result<Record> {
        let mut inputs = Vec::new();
        for path in files.inputs() {
            inputs.push((path.to_string_lossy(), checksum(path)?));
        }
        // One name may be a part of another.
        inputs.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
        let mut record = Record::new();
        for argument in self.command.get_arguments() {
            let id = argument.get_id().as_str();
            let flag = argument.get_long().map_or(FILES.into(), |long| format!("--{long}"));
            if !self.is_typed(id) || UNRECORDED.contains(&&*flag) || may_change.contains(&&*flag) {
                continue;
            }
            let plain = |value: &OsStr| match argument.get_value_hint() {
                ValueHint::AnyPath => with_checksums(&value.to_string_lossy(), &inputs),
                _ => plain_number(&value.to_string_lossy()),
            };
            let values: Vec<String> = self.matches.get_raw(id).into_iter().flatten().map(plain).collect();
            if !argument.get_default_values().iter().map(|value| plain(value)).eq(values.iter().cloned()) {
                record.insert(flag, values.join(" "));
            }
        }
        Ok(record)
    }
}

/// A value such as `silk,pack.flame#3`, with the checksum of each input in place of its name.
fn with_checksums(value: &str, inputs: &[(impl AsRef<str>, String)]) -> String {
    let Some(((name, checksum), others)) = inputs.split_first() else { return value.into() };
    value.split(name.as_ref()).map(|rest| with_checksums(rest, others)).collect::<Vec<_>>().join(checksum)
}

/// One spelling for `1e3` and `1000`. A seed has more digits than a float holds.
fn plain_number(text: &str) -> String {
    let number = text.parse::<f64>().ok().filter(|_| text.parse::<u64>().is_err());
    number.map_or(text.into(), |number| number.to_string())
}

/// An input's length and CRC-32, which tell it from another under any name.
pub fn checksum(name: &Path) -> Result<String> {
    let sum = |path: &Path| -> std::io::Result<String> {
        let (length, mut hasher) = (path.metadata()?.len(), crc32fast::Hasher::new());
        // A device may never end.
        if path.is_file() {
            let mut file = BufReader::new(File::open(path)?);
            while let bytes @ [_, ..] = file.fill_buf()? {
                hasher.update(bytes);
                let count = bytes.len();
                file.consume(count);
            }
        }
        Ok(format!("{length}:{:08x}", hasher.finalize()))
    };
    Ok(sum(&stdio::real_path(name)?).map_err(|error| FlameError::from(error).in_file(name))?)
}

/// Refuses to go on from a `checkpoint` that another command saved.
pub fn check_same(checkpoint: &Path, saved: &Record, now: &Record) -> Result<()> {
    let differs = |flag: &&String| saved.get(*flag) != now.get(*flag);
    let cause = match saved.keys().chain(now.keys()).find(differs) {
        None => return Ok(()),
        Some(flag) if flag == FILES => "it was made from other files, or they have changed".into(),
        Some(flag) => match saved.get(flag) {
            Some(value) if value.contains(':') => format!("it had another {flag}"),
            Some(value) if value != "true" => format!("it had {flag} {value}"),
            Some(_) => format!("it had {flag}"),
            None => format!("it had no {flag}"),
        },
    };
    let advice = "repeat that command, write to another name, or leave out --resume to start afresh";
    Err(format!("{}: this is the checkpoint of another command: {cause}; {advice}", checkpoint.display())
        .into())
}
