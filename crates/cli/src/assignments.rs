//! `--set`: the flag that changes any number of a flame, by its path.

use clap::Args;
use fractal_flames_engine::numbers::{self, Numbered};
use fractal_flames_engine::{Artwork, FlameError, Shape};

use crate::{Result, files, usage};

#[derive(Clone)]
struct Assignment {
    path: String,
    value: f32,
}

fn assignment(text: &str) -> Result<Assignment, String> {
    let (path, value) =
        text.rsplit_once('=').ok_or("it must be a path, `=` and a number, such as camera.zoom=2")?;
    let value = value.trim().parse().map_err(|_| format!("`{value}` is not a number, such as 0.5"))?;
    Ok(Assignment { path: path.trim().into(), value })
}

impl Assignment {
    /// Returns the error of a value that has no such number. Any other error is a fault of the command line.
    fn apply(&self, to: &mut impl Numbered) -> Result<Option<FlameError>> {
        let variations = files::variations();
        match numbers::set(to, &self.path, self.value, &variations) {
            Err(error) if numbers::list(to, &self.path, &variations).is_ok() => {
                Err(usage(format!("--set: {error}")))
            }
            outcome => Ok(outcome.err()),
        }
    }
}

#[derive(Args, Clone)]
pub struct Assignments {
    /// Set a number, such as 'flames[*].tone.gamma=3'; [*] means each. Repeatable. `flames info FILE --numbers` lists the paths
    #[arg(long, value_name = "PATH=VALUE", value_parser = assignment)]
    set: Vec<Assignment>,
}

impl Assignments {
    pub fn is_given(&self) -> bool {
        !self.set.is_empty()
    }

    /// Sets each number wherever it is. One that only some have gives a warning. One that none has is an error, unless
    /// these are only `some_of` the command's flames.
    pub fn apply(&self, artworks: &mut [Artwork], shapes: &mut [Shape], some_of: bool) -> Result<()> {
        for assignment in &self.set {
            let count = artworks.len() + shapes.len();
            let outcomes = artworks.iter_mut().map(|artwork| assignment.apply(artwork));
            let outcomes = outcomes.chain(shapes.iter_mut().map(|shape| assignment.apply(shape)));
            let lacking: Vec<FlameError> = outcomes.filter_map(Result::transpose).collect::<Result<_>>()?;
            match lacking.first() {
                Some(error) if lacking.len() == count && !some_of => {
                    return Err(usage(format!("--set: {error}")));
                }
                Some(error) => say!("warning: --set: in {} of {count} flames {error}", lacking.len()),
                None => {}
            }
        }
        Ok(())
    }
}
