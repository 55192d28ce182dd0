//! Flames as motifs: the built-in ones, and how any flame is made ready to be copied.

mod framing;
pub mod look;
mod recolor;

use bevy_math::Affine2;

pub use self::framing::{Framing, frame};
use crate::error::{FlameError, Result, excerpt};
use crate::format::FlameFile;
use crate::math::{GOLDEN_ANGLE, sunflower};
use crate::model::{Flame, Motif, MotifCopy, limits};

/// The name and the text of each file in `motifs/`.
const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/motifs.rs"));

impl Flame {
    /// The names of the built-in motifs, in alphabetical order.
    pub fn motif_names() -> impl ExactSizeIterator<Item = &'static str> {
        BUILT_IN.iter().map(|&(name, _)| name)
    }

    /// A built-in motif, as a flame of its own. [`into_motif`](Self::into_motif) makes it paint.
    ///
    /// # Errors
    /// Lists the names, if this is none of them.
    pub fn motif(name: &str) -> Result<Self> {
        let Some((_, text)) = BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) else {
            let names = Self::motif_names().collect::<Vec<_>>().join(", ");
            return Err(FlameError::Invalid(format!(
                "unknown motif `{}`; the built-in ones are {names}",
                excerpt(name)
            )));
        };
        let mut flames =
            FlameFile::from_bytes(text.as_bytes())?.artworks.into_iter().flat_map(|artwork| artwork.flames);
        Ok(flames.next().unwrap_or_default())
    }

    /// A built-in motif that learning replaces by the one that suits its target, after trying each. A chase tries none, and keeps `silk`.
    pub fn auto_motif() -> Self {
        let mut flame = Self::motif("silk").unwrap_or_default();
        flame.motif.is_auto = true;
        flame
    }

    /// Makes this flame a motif, which is drawn many times over: as many as suit the target, and as there is time to learn.
    ///
    /// When its composition starts to learn, the flame is framed and the copies are placed on the
    /// target. Until then they lie on a spiral.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_fractal_flames::prelude::*;
    /// fn spawn(mut commands: Commands, assets: Res<AssetServer>) -> Result {
    ///     let silk = Flame::motif("silk")?.into_motif();
    ///     commands.spawn((Learn::from_image(assets.load("chelsea.jpg")), Sprite::default(), children![silk]));
    ///     Ok(())
    /// }
    /// # App::new().add_systems(Startup, spawn);
    /// ```
    #[must_use]
    pub fn into_motif(self) -> Self {
        let mut flame = self.with_copies(Motif::DEFAULT_COPIES);
        flame.motif.has_free_count = true;
        flame
    }

    /// Like [`into_motif`](Self::into_motif), with so many copies, and at least one.
    #[must_use]
    pub fn with_copies(mut self, count: usize) -> Self {
        // One more than the limit is enough to be refused by name.
        let count = count.clamp(1, limits::COPIES as usize + 1);
        if self.copies.is_empty() {
            let frame = std::mem::replace(&mut self.final_affine, Affine2::IDENTITY);
            self.motif =
                Motif { frame, glow: look::FIRST_GLOW, own_colors: look::FIRST_OWN_COLORS, ..self.motif };
            self.tone = look::tone();
        }
        self.motif.has_free_count = false;
        let copy = |index: usize| {
            let copy = MotifCopy::new(sunflower(index, count, 0.8), 0.8 / (count as f32).sqrt());
            MotifCopy { rotation: (GOLDEN_ANGLE * index as f32).to_degrees() % 360.0, ..copy }
        };
        Self { copies: (0..count).map(copy).collect(), is_unplaced: true, ..self }
    }

    /// Drops the copies that a run of learning was free to use, and has not.
    #[doc(hidden)]
    pub fn drop_spare_copies(&mut self) {
        if std::mem::take(&mut self.motif.has_free_count) && self.copies.iter().any(|copy| copy.weight > 0.0)
        {
            self.copies.retain(|copy| copy.weight > 0.0);
        }
    }

    /// This layer's copies and tone, with another flame as their motif. That flame's own camera frames it.
    #[must_use]
    pub fn with_motif(self, motif: Self) -> Self {
        let frame = if motif.copies.is_empty() { motif.final_affine } else { motif.motif.frame };
        Self {
            name: motif.name,
            beta: motif.beta,
            generators: motif.generators,
            final_generator: motif.final_generator,
            further_finals: motif.further_finals,
            camera: motif.camera,
            keeps_depth: motif.keeps_depth,
            palette: motif.palette,
            motif: Motif { frame, is_auto: motif.motif.is_auto, ..self.motif },
            ..self
        }
    }
}
