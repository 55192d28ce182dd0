//! What a worker remembers of the frames that feedback reads.

use super::{GraphPlan, Layout, TIME, Texture};

/// A drawing that is later than the last by more seconds than this is no next frame.
const LONGEST_FRAME: f32 = 1.0;

/// How a worker goes on. It holds two frames: the last, which is read, and the next, which is written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Advance {
    /// The frame is drawn again, with more samples or in another tile.
    Same,
    /// What was the next frame becomes the last.
    Next,
    /// The last frame is emptied, and the graph is run so many times to fill it.
    Afresh(u32),
}

#[derive(Default)]
pub(super) struct History {
    /// Those of the latest run.
    vector: Vec<f32>,
    time: f32,
    /// With the last frames where they lay.
    layout: Option<Layout>,
}

impl History {
    /// Decides how to go on, and gives the layout with the last frames where they lie. `vector` is that of a drawing, or
    /// `None` for a step of learning.
    pub fn advance(
        &mut self,
        plan: &GraphPlan,
        layout: &Layout,
        vector: Option<&[f32]>,
    ) -> (Advance, Layout) {
        let mut layout = layout.clone();
        let loops = || {
            plan.textures.iter().enumerate().filter_map(|(last, texture)| match texture {
                &Texture::LastFrame(next) => Some((last, next)),
                _ => None,
            })
        };
        if !plan.has_feedback() {
            return (Advance::Same, layout);
        }
        let time = vector.map_or(0.0, |vector| plan.numbers(vector)[TIME as usize]);
        let is_same = |old: &Layout| {
            loops().all(|(_, next)| layout.sheets[next] == old.sheets[next])
                && layout.settling == old.settling
                && layout.sources == old.sources
        };
        let advance = match (vector, &self.layout) {
            (None, None) => Advance::Afresh(0),
            (None, _) => Advance::Next,
            (_, Some(_)) if time > self.time && time - self.time <= LONGEST_FRAME => Advance::Next,
            (Some(vector), Some(old)) if vector == self.vector && is_same(old) => Advance::Same,
            _ => Advance::Afresh(layout.settling),
        };
        for (last, next) in loops() {
            layout.sheets[last] = match (advance, &self.layout) {
                (Advance::Same, Some(old)) => old.sheets[last],
                (Advance::Next, Some(old)) => old.sheets[next],
                _ => layout.sheets[next],
            };
        }
        *self = Self { vector: vector.unwrap_or_default().into(), time, layout: Some(layout.clone()) };
        (advance, layout)
    }
}
