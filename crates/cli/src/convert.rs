//! `flames convert`: write a flame file in another format.

use std::path::PathBuf;

use clap::Args;
use fractal_flames_engine::{Figure, FlameFile, limits};

use crate::arguments::{Machine, count};
use crate::changes::Changes;
use crate::overwrite::{FileList, Keeps};
use crate::runner::Runner;
use crate::shapes::Controls;
use crate::{Build, Result, files, saving, usage};

const SOURCE: &str = "the file to convert";

#[derive(Args)]
pub struct Convert {
    /// The flame file, or a PNG that holds a flame (FILE#N takes one of its flames)
    file: PathBuf,
    /// The file to write: .flame.ron, flam3's .flame or .flam3, .svg for lines, or .obj or .glb for a shape
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Only this flame of the file, counted from 0 [default: all]
    #[arg(long, value_name = "N")]
    index: Option<usize>,
    /// The depth of curves and L-systems, or the iterations of Julia sets and shapes [default: the file's]
    #[arg(long, value_name = "N", value_parser = count::<{ limits::ITERATIONS }>)]
    iterations: Option<u64>,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    machine: Machine,
    #[command(flatten)]
    controls: Controls,
}

impl Convert {
    pub fn run(self, build: &dyn Build) -> Result<()> {
        files::check_name(&self.output, &[".flame.ron", ".flame", ".flam3", ".svg", ".obj", ".glb"])?;
        let mut file = files::load(&self.file, self.index)?;
        let unchanged = (!file.learned_from.is_empty()).then(|| file.clone());
        self.change(&mut file)?;
        let keeps = if files::picked(&self.file, self.index)?.1.is_some() {
            Keeps::OneFlame
        } else {
            Keeps::Everything
        };
        let list = FileList::default().reads_flames(SOURCE, [&self.file]).writes("-o", [&self.output]);
        self.changes.list_inputs(list).may_update(SOURCE, "-o", keeps).check()?;
        if unchanged.is_some_and(|unchanged| file != unchanged) {
            // It is no longer the fit that another fit of the same target may replace.
            file.learned_from.clear();
        }
        if files::has_ending(&self.output, &["obj", "glb"]) {
            let fault = |cause: &str| format!("{}: {cause}", self.file.display());
            let surface = match &file.shapes[..] {
                [] => return Err(fault("only a quaternion shape can be written as a mesh").into()),
                [shape] => Runner::new(build, &self.machine)?.surface(shape, self.controls.cells())?,
                _ => return Err(usage(fault("it holds several shapes; choose one with --index or FILE#N"))),
            };
            surface.save(&self.output)?;
            say!("saved {}", self.output.display());
            return Ok(());
        }
        saving::save_flames(&file, &self.output)
    }

    fn change(&self, FlameFile { artworks, shapes, .. }: &mut FlameFile) -> Result<()> {
        self.changes.apply(artworks, shapes)?;
        if shapes.is_empty() {
            self.controls.refuse()?;
        }
        shapes.iter_mut().try_for_each(|shape| self.controls.apply(shape, self.iterations))?;
        let Some(iterations) = self.iterations else { return Ok(()) };
        let flames = artworks.iter_mut().flat_map(|artwork| &mut artwork.flames);
        let figures: Vec<&mut Figure> = flames.filter_map(|flame| flame.figure.as_mut()).collect();
        if figures.is_empty() && shapes.is_empty() {
            return Err(usage(
                "--iterations is for curves, L-systems, Julia sets and shapes, and this file has none",
            ));
        }
        Ok(figures.into_iter().try_for_each(|figure| figure.set_depth(iterations as u32))?)
    }
}
