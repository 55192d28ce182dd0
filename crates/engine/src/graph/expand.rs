//! The layers that a graph needs drawn: the artwork's own, and then those of the compositions in it.

use bevy_math::{Affine2, Vec2};

use crate::model::{Artwork, Contribution, DensityTone, Flame, Tone, limits};

impl Artwork {
    /// Its layers, without those that [`expanded`](Self::expanded) has added.
    pub(crate) fn own_layers(&self) -> &[Flame] {
        &self.flames[..self.flames.partition_point(|flame| !flame.is_nested)]
    }

    /// The same with the layers of the compositions in its graph after its own. Those at the indices `toned` leave
    /// their sums unpainted, for a tone node. Doing this twice changes nothing more.
    pub(crate) fn expanded(&self, toned: &[usize]) -> Self {
        let mut expanded = self.clone();
        expanded.flames.truncate(self.own_layers().len());
        let (affine, scale) = (self.composition.frame().affine, self.composition.frame().scale());
        for nested in self.graph.nodes.iter().filter_map(|node| node.composition.as_deref()) {
            let mut nested = nested.clone().without_camera().expanded(&[]);
            nested.zoom(scale);
            nested.transform(affine * Affine2::from_scale(Vec2::splat(scale.recip())));
            nested.flames.iter_mut().take(1).for_each(|lowest| lowest.contribution.adds_to_below = false);
            expanded.flames.extend(nested.flames.into_iter().map(|flame| Flame { is_nested: true, ..flame }));
        }
        for &layer in toned {
            expanded.flames.get_mut(layer).into_iter().for_each(Flame::leave_sums);
        }
        expanded
    }

    /// Takes over what has been learned in its [`expanded`](Self::expanded) copy.
    pub(crate) fn take_learned(&mut self, expanded: Self) {
        for (own, learned) in self.flames.iter_mut().zip(expanded.flames) {
            let tone = if learned.leaves_sums { own.tone.clone() } else { learned.tone };
            *own = Flame { tone, contribution: own.contribution, leaves_sums: own.leaves_sums, ..learned };
        }
        (self.composition.background, self.graph) = (expanded.composition.background, expanded.graph);
    }
}

impl Flame {
    fn leave_sums(&mut self) {
        let exposure = if let Tone::Density(tone) = &self.tone { tone.exposure } else { 1.0 };
        // At this scale no picture is large enough to have its gain evened out, which suits that tone alone.
        self.tone = Tone::Density(DensityTone { exposure, scale: limits::PICTURE_SIDE as u32 });
        (self.contribution, self.leaves_sums) = (Contribution::default(), true);
    }
}
