//! Refuses a command that would write over one of its own inputs, or write one file twice.
//!
//! Every command that writes lists its files in a [`FileList`] before any work.

use std::path::{Path, PathBuf};

use fractal_flames_engine::{FileKind, FlameFile};

use crate::{Result, stdio};

struct Listed {
    /// What it is to the command: for an input a noun, such as "the target", and for an output its flag.
    role: &'static str,
    path: PathBuf,
    identity: Identity,
}

/// What `-o` holds of the flame file that it is made from.
#[derive(Clone, Copy, PartialEq)]
pub enum Keeps {
    Everything,
    OneFlame,
}

/// The files that a command reads and writes.
#[derive(Default)]
pub struct FileList {
    inputs: Vec<Listed>,
    outputs: Vec<Listed>,
    /// Folders that the command empties.
    folders: Vec<Listed>,
    /// The role of the input that may be updated in place, and the flag of the output that may do so.
    update: Option<(&'static str, &'static str, Keeps)>,
}

fn listed(
    role: &'static str,
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    stream: Stream,
) -> impl Iterator<Item = Listed> {
    paths.into_iter().map(move |path| {
        let path = path.as_ref();
        Listed { role, path: path.into(), identity: Identity::of(path, stream) }
    })
}

impl FileList {
    pub fn reads(mut self, role: &'static str, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        self.inputs.extend(listed(role, paths, Stream::Input));
        self
    }

    /// Like [`reads`](Self::reads), for names that may be `FILE#N`.
    pub fn reads_flames(self, role: &'static str, names: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        self.reads(role, names.into_iter().map(|name| FlameFile::split_index(name.as_ref()).0.to_owned()))
    }

    pub fn writes(mut self, flag: &'static str, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        self.outputs.extend(listed(flag, paths, Stream::Output));
        self
    }

    /// `--json` takes standard output.
    pub fn prints_json(self, does: bool) -> Self {
        self.writes("--json", does.then_some("-"))
    }

    pub fn empties(
        mut self,
        role: &'static str,
        folders: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Self {
        self.folders.extend(listed(role, folders, Stream::Output));
        self
    }

    /// Lets an output replace the flame file that it is made from, unless something in that would be lost.
    pub fn may_update(self, input_role: &'static str, flag: &'static str, keeps: Keeps) -> Self {
        Self { update: Some((input_role, flag, keeps)), ..self }
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.inputs.iter().map(|input| input.path.as_path())
    }

    /// Whether a file is one that [`may_update`](Self::may_update) names.
    pub fn is_updated(&self, path: &Path) -> bool {
        let identity = Identity::of(path, Stream::Output);
        let is_updatable = |input: &&Listed| self.update.is_some_and(|(role, ..)| role == input.role);
        self.inputs.iter().filter(is_updatable).any(|input| input.identity.is(&identity))
    }

    pub fn check(self) -> Result<Self> {
        let refuse = |output: &Listed, other: &Listed, cause: String| {
            let other = if other.path == output.path {
                String::new()
            } else {
                format!(" ({})", other.path.display())
            };
            Err(format!("{}: {cause}{other}; name another file to write", output.path.display()).into())
        };
        // The many frames of a folder have one role, and are not compared with each other.
        let mut earlier: &[Listed] = &[];
        for group in self.outputs.chunk_by(|a, b| a.role == b.role) {
            for output in group {
                for input in self.inputs.iter().filter(|input| input.identity.is(&output.identity)) {
                    if let Some(loss) = self.loss(input, output) {
                        return refuse(
                            output,
                            input,
                            format!("{} would replace {}{loss}", output.role, input.role),
                        );
                    }
                }
                if let Some(other) = earlier.iter().find(|other| other.identity.is(&output.identity)) {
                    return refuse(
                        output,
                        other,
                        format!("both {} and {} would write here", other.role, output.role),
                    );
                }
            }
            earlier = &self.outputs[..earlier.len() + group.len()];
        }
        for folder in &self.folders {
            let mut files = self.inputs.iter().chain(&self.outputs);
            if let Some(file) = files.find(|file| file.identity.place.starts_with(&folder.identity.place)) {
                let (file, role, folder) = (file.path.display(), folder.role, folder.path.display());
                return Err(
                    format!("{file}: this is in {role}, {folder}, which is emptied; move it out").into()
                );
            }
        }
        Ok(self)
    }

    /// If an output may not replace this input: what more there is to say of that, which may be nothing.
    fn loss(&self, input: &Listed, output: &Listed) -> Option<String> {
        let allowed = self.update.filter(|&(role, flag, _)| (role, flag) == (input.role, output.role));
        let ending = |path: &Path| path.extension().map(|ending| ending.to_ascii_lowercase());
        let is_alike = ending(&output.path) == ending(&input.identity.place)
            && FileKind::of(&input.path) == Some(FileKind::Flames);
        let (Some((.., keeps)), true) = (allowed, is_alike) else { return Some(String::new()) };
        let Ok(file) = FlameFile::load(&input.path) else { return Some(String::new()) };
        if file.has_skipped_flames() {
            Some(", and lose its damaged flames".into())
        } else if keeps == Keeps::OneFlame && file.entries() > 1 {
            Some(format!(", a pack of {}, with one flame", file.entries()))
        } else if keeps == Keeps::OneFlame && file.studio.is_some() {
            Some(", and lose the studio's graph".into())
        } else if keeps == Keeps::OneFlame && file.set.is_some() {
            Some(", and lose its set".into())
        } else {
            None
        }
    }
}

#[derive(Clone, Copy)]
enum Stream {
    Input,
    Output,
}

/// What two names of one file have in common, whether or not it exists yet.
struct Identity {
    /// The path, with every link followed.
    place: PathBuf,
    /// The device and the inode, where the system has them. They also tell hard links and redirections.
    inode: Option<[u64; 2]>,
}

impl Identity {
    fn of(path: &Path, stream: Stream) -> Self {
        let place = match stream {
            Stream::Input if stdio::is_standard(path) => "standard input".into(),
            Stream::Output if stdio::is_standard(path) => "standard output".into(),
            _ => place(path),
        };
        Self { place, inode: inode(path, stream) }
    }

    fn is(&self, other: &Self) -> bool {
        let ignores_case = cfg!(any(windows, target_os = "macos"));
        self.place == other.place
            || (ignores_case && self.place.as_os_str().eq_ignore_ascii_case(&other.place))
            || (self.inode.is_some() && self.inode == other.inode)
    }
}

/// Like `canonicalize`, but also for a file that is not there yet, and for a link to one.
pub fn place(path: &Path) -> PathBuf {
    /// As many as Linux follows.
    const MOST_LINKS: u32 = 40;
    resolved(&std::path::absolute(path).unwrap_or_else(|_| path.into()), MOST_LINKS)
}

fn resolved(path: &Path, links_left: u32) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| match (path.parent(), path.read_link()) {
        (Some(folder), Ok(target)) if links_left > 0 => resolved(&folder.join(target), links_left - 1),
        (Some(folder), _) => resolved(folder, links_left).join(path.file_name().unwrap_or_default()),
        (None, _) => path.into(),
    })
}

#[cfg(unix)]
fn inode(path: &Path, stream: Stream) -> Option<[u64; 2]> {
    use std::os::fd::{AsFd, BorrowedFd};
    use std::os::unix::fs::MetadataExt;
    let behind = |descriptor: BorrowedFd| std::fs::File::from(descriptor.try_clone_to_owned()?).metadata();
    let about = match stream {
        Stream::Input if stdio::is_standard(path) => behind(std::io::stdin().as_fd()),
        Stream::Output if stdio::is_standard(path) => behind(std::io::stdout().as_fd()),
        _ => path.metadata(),
    };
    about.ok().filter(std::fs::Metadata::is_file).map(|about| [about.dev(), about.ino()])
}

/// A hard link is then missed. That does no harm, as a file is written under a new name and then renamed.
#[cfg(not(unix))]
fn inode(_path: &Path, _stream: Stream) -> Option<[u64; 2]> {
    None
}
