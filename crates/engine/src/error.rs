//! The one error type of the crate.

use std::path::{Path, PathBuf};

/// What went wrong, where, and what would be right. Each message is one line.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FlameError {
    /// A value that no flame can have.
    #[error("{0}")]
    Invalid(String),
    /// A value past one of the [`limits`](crate::limits).
    #[error("{what} is {value}, past the limit of {limit}")]
    #[non_exhaustive]
    Limit {
        /// What was counted.
        what: &'static str,
        /// How many there are.
        value: u64,
        /// How many there may be.
        limit: u64,
    },
    /// A variation that is not in the registry.
    #[error("unknown variation `{name}`; did you mean `{nearest}`?")]
    #[non_exhaustive]
    UnknownVariation {
        /// The name that was asked for.
        name: String,
        /// The registered name that is most like it.
        nearest: String,
    },
    /// Text that cannot be read: a flame file, or the source of a variation.
    #[error("line {line}: {cause}")]
    #[non_exhaustive]
    Syntax {
        /// The line, counted from 1.
        line: usize,
        /// What is wrong there.
        cause: String,
    },
    /// A file that cannot be read or written.
    #[error("{0}")]
    Io(String),
    /// A back end that is missing, or that cannot do the job.
    #[error("{0}")]
    Backend(String),
    /// Another error, with the file that it is about.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    InFile {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: Box<FlameError>,
    },
}

/// The result of anything here that can fail.
pub type Result<T, E = FlameError> = std::result::Result<T, E>;

impl FlameError {
    /// Names the file that this error is about.
    #[must_use]
    pub fn in_file(self, path: impl AsRef<Path>) -> Self {
        Self::InFile { path: path.as_ref().to_owned(), cause: Box::new(self) }
    }

    /// This error's message, with the line of a file that it is about.
    #[doc(hidden)]
    #[must_use]
    pub fn at_line(&self, line: usize) -> Self {
        Self::Syntax { line, cause: self.to_string() }
    }

    /// A failure of an encoder or a writer.
    pub(crate) fn io(error: impl ToString) -> Self {
        Self::Io(error.to_string())
    }

    /// Adds advice to an error in a line of `text` that seems to have a decimal comma.
    pub(crate) fn about(self, text: &str) -> Self {
        let Self::Syntax { line, mut cause } = self else { return self };
        let bytes = text.lines().nth(line.saturating_sub(1)).unwrap_or_default().as_bytes();
        if bytes.windows(3).any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9'])) {
            cause += "; if a number here has a decimal comma, write a point";
        }
        Self::Syntax { line, cause }
    }
}

impl From<std::io::Error> for FlameError {
    fn from(error: std::io::Error) -> Self {
        Self::Io(error.to_string())
    }
}

/// The start of some text from a file, fit for a message of one line.
#[doc(hidden)]
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let plain = text.chars().map(|character| if character.is_control() { ' ' } else { character });
    plain.take(LONGEST).chain(text.chars().nth(LONGEST).map(|_| '…')).collect()
}

/// The one of the `known` names that a mistyped `name` is most like.
pub(crate) fn nearest<Name: AsRef<str>>(name: &str, known: impl IntoIterator<Item = Name>) -> Option<Name> {
    // Bounded, as the comparison takes time in the product of the lengths.
    let wanted: String = name.to_lowercase().chars().take(64).collect();
    known.into_iter().min_by_key(|known| strsim::damerau_levenshtein(&wanted, &known.as_ref().to_lowercase()))
}

/// Fails with [`FlameError::Invalid`] unless `holds`.
pub fn ensure(holds: bool, message: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(FlameError::Invalid(message())) }
}
