//! What a chase does to the flames between its steps: places them, renews their parts, and carries those along.

use bevy_color::prelude::*;

use super::tracker::Observation;
use super::{Activity, OPENING};
use crate::error::Result;
use crate::learn::learnable::{ask_leader, layers_like};
use crate::learn::{Context, LearnSettings, Snapshot, Start, State, Target, start};
use crate::model::{Artwork, Flame};
use crate::plan::random::Stream;

/// What [`Learnable::renew`](crate::learn::Learnable::renew) is given.
pub struct Renewal<'a> {
    /// The picture of the last cycle, and its goal.
    pub last_step: &'a Snapshot,
    /// The cycle of the opening that this was, counted from 0.
    pub opening: Option<usize>,
    pub activity: &'a Activity,
    pub target: &'a Target,
    pub background: Srgba,
    /// With this one.
    pub layers_of_its_kind: usize,
    pub learn: &'a LearnSettings,
    pub stream: &'a mut Stream,
}

pub struct Arranger {
    /// Which layers were given as only a guess, and may so be placed again.
    guessed: Vec<bool>,
    /// Whether guesses have just been placed, and are in their first opening. They then get their parts even with no mobility.
    is_first_opening: bool,
    /// The background that the last cut chose.
    first_background: Srgba,
    stream: Stream,
}

/// Whether a layer's parts may leave the places that they have.
fn may_move(flame: &Flame, learn: &LearnSettings) -> bool {
    learn.may_rearrange(flame) && learn.mobility > 0.0
}

impl Arranger {
    pub fn new(artwork: &Artwork, learn: &LearnSettings) -> Self {
        Self {
            guessed: Vec::new(),
            is_first_opening: false,
            first_background: artwork.composition.background,
            stream: Stream::new(learn.seed),
        }
    }

    /// Places the layers that are only a guess. Returns whether there were any.
    pub fn place_guesses(
        &mut self,
        artwork: &mut Artwork,
        target: &Target,
        context: Context,
    ) -> Result<bool> {
        let unplaced = start::take_unplaced(artwork, context.learn);
        self.guessed.resize(unplaced.len(), false);
        for depth in (0..unplaced.len()).filter(|&depth| unplaced[depth]) {
            (self.guessed[depth], self.is_first_opening) = (true, true);
            let spots = start::spots_of(target, artwork.composition.background);
            let start = Start::new(artwork, depth, target, &spots, &mut self.stream, context);
            artwork.flames[depth].kind_mut().place(start)?;
        }
        Ok(unplaced.contains(&true))
    }

    /// A layer that the user has replaced is no guess.
    pub fn note_edit(&mut self, old: &Artwork, new: &Artwork) {
        let generators =
            |artwork: &Artwork, depth: usize| artwork.flames.get(depth).map(|flame| flame.generators.len());
        for (depth, is_guessed) in self.guessed.iter_mut().enumerate() {
            *is_guessed &=
                old.flames.len() == new.flames.len() && generators(old, depth) == generators(new, depth);
        }
    }

    /// Places all that may be placed afresh, on the target of the `state`.
    pub fn cut(&mut self, artwork: &mut Artwork, state: &State, context: Context) -> Result<()> {
        let is_free = |(depth, flame): (usize, &Flame)| {
            may_move(flame, context.learn)
                && (flame.kind().is_replaceable() || self.guessed.get(depth) == Some(&true))
        };
        let free: Vec<bool> = artwork.flames.iter().enumerate().map(is_free).collect();
        self.first_background = state.suited_background(!free.contains(&false), context.learn);
        artwork.composition.background = self.first_background;
        let spots = start::spots_of(&state.target, self.first_background);
        for depth in (0..free.len()).filter(|&depth| free[depth]) {
            let start = Start::new(artwork, depth, &state.target, &spots, &mut self.stream, context);
            artwork.flames[depth].kind_mut().place_again(start)?;
        }
        Ok(())
    }

    /// `last_step` is what the flames made of `frame`, in that cycle of the `opening`.
    pub fn renew(
        &mut self,
        artwork: &mut Artwork,
        frame: &Observation,
        last_step: &Snapshot,
        opening: Option<usize>,
        learn: &LearnSettings,
    ) {
        self.is_first_opening &= opening.is_some_and(|cycle| cycle + 1 < OPENING.len());
        for depth in 0..artwork.flames.len() {
            let renewal = Renewal {
                last_step,
                opening,
                activity: &frame.activity,
                target: &frame.target,
                background: artwork.composition.background,
                layers_of_its_kind: layers_like(artwork, depth),
                learn,
                stream: &mut self.stream,
            };
            let flame = &artwork.flames[depth];
            if may_move(flame, learn) || (self.is_first_opening && learn.may_rearrange(flame)) {
                artwork.flames[depth].kind_mut().renew(renewal);
            }
        }
    }

    /// Carries the flames on to a `frame` of the same shot, which is the target of the `state`.
    pub fn carry(&self, artwork: &mut Artwork, frame: &Observation, state: &State, learn: &LearnSettings) {
        for flame in artwork.flames.iter_mut().filter(|flame| learn.may_rearrange(flame)) {
            frame.flow.iter().for_each(|flow| flame.kind_mut().carry(flow, learn.mobility));
        }
        let is_ours = artwork.composition.background.alpha >= 1.0
            && learn.fixed_background(artwork).is_none()
            && !ask_leader(artwork, |kind| kind.learns_background());
        if is_ours {
            self.follow_background(&mut artwork.composition.background, state, learn);
        }
    }

    /// A background that is not learned keeps to a plain ground. Without one, it darkens with the picture.
    fn follow_background(&self, background: &mut Srgba, state: &State, learn: &LearnSettings) {
        /// It would shimmer if it followed a smaller change.
        const LEAST_CHANGE: f32 = 0.01;
        if state.target.is_transparent() {
            return;
        }
        let ground = state.target.history.as_ref().and_then(|history| history.ground);
        let darkened = || state.suited_background(true, learn).to_vec4().min(self.first_background.to_vec4());
        let wanted = state.in_palette(Srgba::from_vec4(ground.unwrap_or_else(darkened).with_w(1.0)));
        if wanted.to_vec4().distance(background.to_vec4()) > LEAST_CHANGE {
            *background = wanted;
        }
    }
}
